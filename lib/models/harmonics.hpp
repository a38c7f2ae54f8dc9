#pragma once

#include <span>

#include "lib/models/field.hpp"

namespace ulpine {

// Gauss coefficients are Schmidt semi-normalised, and listed as g10, g11, h11, g20, g21, h21, g22, h22, ...
// This is the place of g(n, m), or for a negative m of h(n, -m).
constexpr int gauss_index(int n, int m) { return n * n - 1 + (m > 0 ? 2 * m - 1 : -2 * m); }

// The field of sources inside the sphere r = 1, in the unit of the coefficients, which fill whole degrees.
// It is a polynomial in x, y, z and 1/r, so the poles are ordinary points.
Vector harmonic_field(std::span<const Expr> coefficients);

// A vector potential of that field, with no radial part.
Vector harmonic_potential(std::span<const Expr> coefficients);

}  // namespace ulpine
