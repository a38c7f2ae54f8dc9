#pragma once

// Binary floating-point formats of any width, and correct rounding into them.

#include "precision/mpfr.hpp"
#include "precision/operation.hpp"
#include "precision/precision.hpp"

namespace ulpine::detail::inline of_precision {

struct Format {
    Format() = default;
    // Without subnormals, a result is rounded to all its bits, and is then zero if it is below the normal
    // range.
    Format(const Precision& precision, bool keeps_subnormals);

    bool fits_double() const { return bits <= 53 && max_exponent <= 1023; }

    int bits = 53;
    long min_exponent = -1022;  // of a normal number's leading bit
    long max_exponent = 1023;
    bool subnormals = true;
};

// How one result is rounded. Stochastic rounding goes away from zero if `draw`, which is in [0, 1), is less
// than the share of the gap that the exact result has covered.
struct RoundingRule {
    const Format& format;
    Rounding rounding = Rounding::nearest;
    double draw = 0;
    bool* overflowed = nullptr;  // set if the result does
};

// op(a, b), rounded once. A unary operation ignores b. The first needs a format that fits a double.
double rounded_result(Op op, double a, double b, const RoundingRule& rule);
Mpfr rounded_result(Op op, const Mpfr& a, const Mpfr& b, const RoundingRule& rule);

double rounded_into(double value, const RoundingRule& rule);
Mpfr rounded_into(const Mpfr& value, const RoundingRule& rule);

}  // namespace ulpine::detail::inline of_precision
