#pragma once

#include <span>

#include "lib/proof/detail/bound.hpp"

namespace ulpine::detail::proof {

// A Taylor model. It holds each function u(s) for which |u(s) - 2^exponent polynomial(s)| <= remainder on all
// of [0, 1]. The coefficients are integers, so sums and products are exact before they are cut.
struct Model {
    IntegerPolynomial polynomial{};
    long exponent = 0;
    Bound remainder{};

    static Model unknown() { return {.remainder = Bound::infinite()}; }

    long length() const { return polynomial->length; }
    bool is_zero() const { return length() == 0 && remainder.is_zero(); }
    // The sum of the sizes of the terms from order `first` on.
    Bound norm(long first = 0) const;
    // Of any value of a member.
    Bound size() const { return norm() + remainder; }
    Ball coefficient(long k) const;
    Interval range() const;
    Interval at(const Interval& s) const;

    // Of the polynomial alone.
    Model slope() const;
};

// Arithmetic on models. Whatever lies beyond `order`, or `bits` below the largest term, joins the remainder.
struct ModelArithmetic {
    int bits;
    int order;

    Model cut(Model a) const;
    Model constant(const Ball& value) const { return from({&*static_cast<arb_srcptr>(value), 1}); }
    Model from(std::span<const arb_struct> coefficients) const;

    Model negated(Model a) const;
    Model sum(const Model& a, const Model& b) const { return combined(a, b, false); }
    Model difference(const Model& a, const Model& b) const { return combined(a, b, true); }
    Model combined(const Model& a, const Model& b, bool subtracts) const;
    Model product(const Model& a, const Model& b) const;
    // From 0 to s.
    Model integral(const Model& a) const;
};

}  // namespace ulpine::detail::proof
