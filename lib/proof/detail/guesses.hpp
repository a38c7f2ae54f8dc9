#pragma once

// Polynomials near a function of a model's polynomial, with no remainder. No proof rests on their being near.

#include "lib/proof/detail/model.hpp"

namespace ulpine::detail::proof {

Model guess_reciprocal(const ModelArithmetic& arithmetic, const Model& u);
Model guess_square_root(const ModelArithmetic& arithmetic, const Model& u);
Model guess_exponential(const ModelArithmetic& arithmetic, const Model& u);
std::pair<Model, Model> guess_sine_and_cosine(const ModelArithmetic& arithmetic, const Model& u,
                                              bool hyperbolic);

}  // namespace ulpine::detail::proof
