#pragma once

#include "lib/models/field_model.hpp"

namespace ulpine::detail::inline of_models {

inline FieldModel dipole_field() {
    const Vector r = position_variables();
    const auto& [x, y, z] = r;
    // Grouped so that the field costs four products beside r^-5.
    const Expr over_r5 = pow(dot(r, r), Expr(-5) / 2);
    const Expr radial = 3 * (z * over_r5);
    const Vector potential = pow(dot(r, r), Expr(-3) / 2) * Vector{y, -x, 0};
    return {.name = "dipole",
            .magnetic = {-(radial * x), -(radial * y), (x * x + y * y - 2 * (z * z)) * over_r5},
            .potential = [potential](const Field&, auto) { return Vector(potential); },
            .theory = {.has_planet = true, .is_symmetric = true, .is_dipole = true}};
}

}  // namespace ulpine::detail::inline of_models
