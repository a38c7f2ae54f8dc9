#pragma once

#include "lib/integrate/system.hpp"

namespace ulpine {

// Which variables are positions: their derivatives depend only on the others, and those of the others only on
// them and the time. Throws InputError, with a variable that does not fit, if there is no such partition.
std::vector<bool> positions_of(const System& system);

}  // namespace ulpine
