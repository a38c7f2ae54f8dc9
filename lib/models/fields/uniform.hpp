#pragma once

#include "lib/models/field_model.hpp"

namespace ulpine::detail::inline of_models {

// In the plane of gyration, over the gyroradius. The time's remainder keeps the phase exact late in a run.
inline Expr distance_from_circle(const Expr& charge_sign, const Expr& start) {
    const auto first = [](int i) { return Expr::initial_value(i); };
    const Expr phase = Expr::time() - start;
    const Expr late = Expr::time_remainder();
    const Expr sine = sin(phase) + late * cos(phase);
    const Expr versine = charge_sign * (1 - cos(phase) + late * sin(phase));
    const Expr dx = Expr::variable(0) - first(0) - (first(3) * sine + first(4) * versine);
    const Expr dy = Expr::variable(1) - first(1) - (first(4) * sine - first(3) * versine);
    return sqrt((dx * dx + dy * dy) / (first(3) * first(3) + first(4) * first(4)));
}

inline Field read_uniform_field(const KeyReader& table, const FieldUnits& units) {
    const auto vector = [&](const std::string& key, Dimension dimension, const Expr& unit) {
        const auto [x, y, z] = table.vector(key, dimension);
        return Vector{x.in(unit), y.in(unit), z.in(unit)};
    };
    return {
        .magnetic = table.has("B") ? vector("B", Dimension::magnetic_field, units.magnetic) : Vector{0, 0, 1},
        .electric = table.has("E") ? vector("E", Dimension::electric_field, units.electric()) : Vector{}};
}

inline FieldModel uniform_field() {
    return {.name = "uniform",
            .magnetic = {0, 0, 1},
            .keys = {"B", "E"},
            .read = read_uniform_field,
            .potential = [](const Field& field,
                            auto) { return Expr(1) / 2 * cross(field.magnetic, position_variables()); },
            .theory = {.untrapped_drift = "no drift", .orbit_error = distance_from_circle}};
}

}  // namespace ulpine::detail::inline of_models
