#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

enum class Dimension {
    time,
    length,
    speed,
    energy,
    angle,
    mass,
    charge,
    magnetic_field,
    electric_field,
    vector_potential,
    rigidity
};

// The unit's exact size in SI, if it is one of that dimension.
std::optional<Expr> find_unit(std::string_view name, Dimension dimension);
std::vector<std::string> unit_names(Dimension dimension);

// In SI; CODATA 2022, taken as exact.
const Expr& light_speed();

struct Species {
    std::string name;
    Expr mass;
    Expr charge;
};
const std::vector<Species>& known_species();

}  // namespace ulpine
