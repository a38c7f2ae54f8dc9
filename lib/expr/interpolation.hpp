#pragma once

#include "lib/expr/expr.hpp"

namespace ulpine {

enum class Interpolation { hold, linear, spline };

// The function of `at` through the points, which is constant beyond their ends. The x must rise. A spline is
// the natural cubic one. The expression is linear in their number, and its switches are a binary search.
Expr interpolate(std::span<const Expr> x, std::span<const Expr> y, Interpolation kind, const Expr& at);

}  // namespace ulpine
