#pragma once

#include "lib/scenario/job.hpp"

namespace ulpine::detail::inline of_run {

// Only equations that read the time can need a series for a singular start, which follows the initial values.
bool starts_regularly_anywhere(const System& system);

// Whether one job is a copy of the other, but for its initial values, its invariants and its end. Equal
// expressions that were made apart do not count.
bool has_same_equations(const Job& a, const Job& b);

}  // namespace ulpine::detail::inline of_run
