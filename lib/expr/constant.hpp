#pragma once

#include <map>
#include <unordered_map>

#include "lib/expr/expr.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// Rounds constant expressions once, to nearest. It raises its own precision until the rounding is
// certain, so cancellation inside a constant costs no digits. A part that cannot be told from zero with
// 16,384 extra bits is zero. Parts that constants share are evaluated once.
class ConstantEvaluator {
public:
    // Throws InputError if the constant has no finite value.
    Mpfr operator()(const Expr& constant, long bits);

private:
    struct Ball {
        Mpfr middle;
        Mpfr radius;
    };
    struct Level {
        long bits;
        bool last;
        auto operator<=>(const Level&) const = default;
    };

    const Ball& enclose(const Expr& constant, Level level);
    static Ball of_operation(Op op, const Ball& a, const Ball& b);

    std::map<Level, std::unordered_map<const void*, std::pair<Expr, Ball>>> known_;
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
