#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

struct NamedQuantity {
    std::string name;
    Expr value;  // of the state and the time
};

// A particle's `pitch` (rad), `energy` (v^2), `moment` (v_perp^2 / B), `kinetic_energy` (eV), `gc_x`, `gc_y`,
// `gc_z` and `L`, less those that its field does not define. Empty for a problem that is no particle.
std::vector<NamedQuantity> particle_quantities(const Problem& problem);

}  // namespace ulpine
