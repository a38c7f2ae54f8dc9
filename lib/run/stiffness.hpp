#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

// Zero unless the problem is stiff; and then about how many steps PS would need in double.
double steps_if_stiff(const Problem& problem, const Expr& until);

// Whether that is so many that a study does better with Radau.
inline bool needs_radau(const Problem& problem, const Expr& until) {
    return steps_if_stiff(problem, until) > 1e4;
}

}  // namespace ulpine
