#pragma once

// Interval arithmetic. Every result is rounded outward to the WorkingBits, so it holds the exact result for
// all operands in its operands.

#include "precision/mpfr.hpp"
#include "precision/operation.hpp"
#include "precision/rational.hpp"

namespace ulpine {

// Its ends may be infinite. They are NaN if it is empty: the operation has no value for any of its operands.
struct Interval {
    Mpfr low{};
    Mpfr high{};
    // Some operand may have been outside its function's domain. It was taken at the domain's edge.
    bool doubtful = false;

    static Interval of(const Mpfr& value) { return {value, value}; }
    static Interval of(const Rational& value);
    static Interval around(const Mpfr& middle, const Mpfr& radius);
    static Interval pi();

    bool is_empty() const { return mpfr_nan_p(raw(low)) || mpfr_nan_p(raw(high)); }
    bool is_bounded() const { return mpfr_number_p(raw(low)) && mpfr_number_p(raw(high)); }
    bool is_point() const { return mpfr_equal_p(raw(low), raw(high)) != 0; }
    bool is_zero() const { return mpfr_zero_p(raw(low)) && mpfr_zero_p(raw(high)); }
    // +1 or -1 if every member has that sign, else 0.
    int sign() const;
    Mpfr middle() const;
    // Of a ball about `centre` that holds the interval.
    Mpfr radius(const Mpfr& centre) const;
};

// A unary operation ignores b. Pass one object twice to get a square, which is never negative. A quotient by
// an interval that holds zero covers the values at its other members.
Interval enclose(Op op, const Interval& a, const Interval& b);

inline Interval operator+(const Interval& a, const Interval& b) { return enclose(Op::add, a, b); }
inline Interval operator-(const Interval& a, const Interval& b) { return enclose(Op::subtract, a, b); }
inline Interval operator*(const Interval& a, const Interval& b) { return enclose(Op::multiply, a, b); }
inline Interval operator/(const Interval& a, const Interval& b) { return enclose(Op::divide, a, b); }
inline Interval operator-(const Interval& a) { return enclose(Op::negate, a, a); }

// The absolute values.
Interval magnitudes(const Interval& a);

// These two pass over an empty operand.
Interval hull(const Interval& a, const Interval& b);
Interval intersection(const Interval& a, const Interval& b);

}  // namespace ulpine
