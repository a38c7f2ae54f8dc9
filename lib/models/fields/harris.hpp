#pragma once

#include <cmath>

#include "lib/models/field_model.hpp"

namespace ulpine::detail::inline of_models {

// Far from the sheet cosh overflows. The other form does not, but cuts a step at each crossing.
inline Vector harris_potential(const Field& /*field*/, std::span<const Expr> start) {
    const Expr y = Expr::variable(1);
    const double height =
        std::abs(approximate(start[1])) + 2 * std::hypot(approximate(start[3]), approximate(start[4]));
    return {height > 40 ? -abs(y) - log((1 + exp(-2 * abs(y))) / 2) : -log(cosh(y)), 0, 0};
}

// A current sheet in the plane y = 0. The motion across it is exactly periodic.
inline FieldModel harris_field() {
    return {.name = "harris",
            .magnetic = {0, 0, tanh(Expr::variable(1))},
            .potential = harris_potential,
            .theory = {.has_null = true,
                       .untrapped_drift = "the drift is along x, and never returns",
                       .gyration_signal = velocity_variables()[1]}};
}

}  // namespace ulpine::detail::inline of_models
