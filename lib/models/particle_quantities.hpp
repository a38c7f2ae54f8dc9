#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

struct NamedQuantity {
    std::string name;
    Expr value;  // of the state and the time
};

// A particle's `pitch` (rad), `energy` (v^2), `moment` (v_perp^2 / B), `kinetic_energy` (eV), `gc_x`, `gc_y`,
// `gc_z`, `L` and `gc_phi`, less those that its field does not define. `gc_phi` is there only if the particle
// has an azimuth_variable. Empty for a problem that is no particle.
std::vector<NamedQuantity> particle_quantities(const Problem& problem);

// Gives the particle's azimuth_variable, if it has one, its equation and its start, from those of the
// particle. `gc_phi` is the azimuth of the guiding centre that lies within half a turn of that variable. So
// it has the error of the state alone, and the variable only counts the turns. Throws InputError if the
// guiding centre starts on the z axis.
void write_azimuth_equation(Problem& problem);

}  // namespace ulpine
