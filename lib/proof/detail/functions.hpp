#pragma once

#include "lib/proof/detail/model.hpp"

namespace ulpine::detail::proof {

// Elementary functions of models. Each takes a polynomial as a guess, and bounds its error
// by a residual; docs/proofs.md derives the bounds. Where an argument may come too near a singularity the
// result is unknown(). `range` holds the values of u, and may be tighter than the model shows.
struct ModelFunctions : ModelArithmetic {
    Model reciprocal(const Model& u, const Interval& range) const;

    // Any operation but arithmetic, a switch or an angle. `exponent` counts only for a power, whose result is
    // taken as positive; so is a cube root's.
    Model apply(Op op, const Model& u, const Interval& range, const Model& exponent) const;

private:
    Model square_root(const Model& u, const Interval& range) const;
    Model exponential(const Model& u) const;
    std::pair<Model, Model> sine_and_cosine(const Model& u, bool hyperbolic) const;
    Model bessel(const Model& u, const Ball& index) const;
    Model from_slope(Op op, const Model& u, const Model& slope) const;
    Model quotient(const Model& a, const Model& b) const { return product(a, reciprocal(b, b.range())); }
};

}  // namespace ulpine::detail::proof
