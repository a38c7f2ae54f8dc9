#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

// Zero unless the problem is stiff; and then about how many steps PS would need in double.
double steps_if_stiff(const Problem& problem, const Expr& until);

}  // namespace ulpine
