#pragma once

#include <algorithm>

#include "lib/proof/detail/fixed_polynomial.hpp"

namespace ulpine::detail::proof {

// A Taylor model. It holds each function u(s) for which |u(s) - polynomial(s)| <= remainder on all of [0, 1].
struct Model {
    FixedPolynomial polynomial{};
    Bound remainder{};

    static Model unknown() { return {.remainder = Bound::infinite()}; }

    long length() const { return polynomial.length(); }
    bool is_zero() const { return length() == 0 && remainder.is_zero(); }
    Bound norm(long first = 0) const { return polynomial.norm(first); }
    // Of any value of a member.
    Bound size() const { return norm() + remainder; }
    Ball coefficient(long k) const { return polynomial.coefficient(k); }
    Interval range() const;
    Interval at(const Interval& s) const;

    // Of the polynomial alone.
    Model slope() const { return {polynomial.slope()}; }
};

// Arithmetic on models. What lies beyond `order`, or about `bits` below the largest term, joins the
// remainder.
struct ModelArithmetic {
    int bits;
    int order;

    // A step of Newton's method doubles the bits and the order of a guess, and its correction is small.
    ModelArithmetic for_guesses() const { return {bits / 2 + 12, order * 9 / 16 + 2}; }
    ModelArithmetic for_corrections() const { return {std::min(bits, bits / 2 + 24), order}; }

    Model cut(Model a) const;
    Model number(long value) const;
    Model constant(const Ball& value) const { return from({&*static_cast<arb_srcptr>(value), 1}); }
    Model from(std::span<const arb_struct> coefficients) const;
    Model from(std::span<const BinaryNumber> coefficients) const;

    Model negated(const Model& a) const { return combined({}, a, -1); }
    Model sum(const Model& a, const Model& b) const { return combined(a, b, 1); }
    Model difference(const Model& a, const Model& b) const { return combined(a, b, -1); }
    Model combined(const Model& a, const Model& b, int sign_of_b) const;
    Model product(const Model& a, const Model& b) const;
    // From 0 to s.
    Model integral(const Model& a) const;
};

}  // namespace ulpine::detail::proof
