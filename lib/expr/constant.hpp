#pragma once

#include <map>
#include <unordered_map>

#include "lib/expr/expr.hpp"
#include "precision/interval.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// Evaluates constant expressions in interval arithmetic, and raises its own precision until the answer is
// certain. So cancellation inside a constant costs no digits. Parts that constants share are evaluated once.
class ConstantEvaluator {
public:
    // Beyond so many further bits it gives up.
    static constexpr long most_spare_bits = 65'536;

    // Rounded once, to nearest. A constant that even then lies within 2^-16384 of zero, on either side, is
    // zero; no part of one is. Throws InputError if it has no finite value, or if too much cancels.
    Mpfr operator()(const Expr& constant, long bits);

    // An interval that holds it, with `bits` correct bits if they can be had.
    Interval enclose(const Expr& constant, long bits);

private:
    const Interval& at_width(const Expr& constant, long bits, bool last);

    std::map<std::pair<long, bool>, std::unordered_map<const void*, std::pair<Expr, Interval>>> known_;
};

inline Mpfr evaluate(const Expr& constant, long bits) { return ConstantEvaluator()(constant, bits); }

// -1, 0 or +1.
int constant_sign(const Expr& constant);
// The same, but it follows the parameters.
Expr exact_sign(const Expr& value);

// The nearest double. For estimates and labels only: never on the way to a wider type.
double approximate(const Expr& constant);

// The exact value of a finite number.
Expr exactly(const Mpfr& value);

}  // namespace ulpine
