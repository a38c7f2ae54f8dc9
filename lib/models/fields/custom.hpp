#pragma once

#include <algorithm>

#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"

namespace ulpine::detail::inline of_models {

// From a typed component and the field's own time.
inline std::vector<Expr> normalised_component(const std::vector<Expr>& operands) {
    Substitution normalise([&](const Expr& leaf) {
        if (leaf.kind() == Expr::Kind::variable && leaf.index() >= 3 && leaf.index() < 6)
            throw InputError("a field depends on x, y, z and t, not on the velocity");
        return leaf.kind() == Expr::Kind::time ? operands[1] : leaf;
    });
    return {normalise(operands[0])};
}

inline Field read_custom_field(const KeyReader& table, const Particle& particle) {
    Expr time = Expr::time();
    if (table.has("time")) time /= table.positive("time", Dimension::time).in(particle.time_unit());
    const Expr electric_unit =
        table.has("E0")
            ? table.measure("E0", Dimension::electric_field).in(particle.field_unit * particle.speed_unit())
            : 1;
    const auto component = [&](const std::string& key) -> Expr {
        const Expr typed = table.has(key) ? table.expression(key) : 0;
        return table.at(key, [&] { return Expr::deferred(normalised_component, {typed, time})[0]; });
    };
    if (std::ranges::none_of(std::array{"Bx", "By", "Bz", "Ex", "Ey", "Ez"},
                             [&](auto key) { return table.has(key); }))
        table.fail("Bz", "is missing; a custom field needs at least one of Bx, By, Bz, Ex, Ey and Ez");
    return {.magnetic = {component("Bx"), component("By"), component("Bz")},
            .electric = electric_unit * Vector{component("Ex"), component("Ey"), component("Ez")}};
}

inline FieldModel custom_field() {
    return {.name = "custom",
            .keys = {"Bx", "By", "Bz", "Ex", "Ey", "Ez", "E0", "time"},
            .read = read_custom_field,
            .is_typed = true};
}

}  // namespace ulpine::detail::inline of_models
