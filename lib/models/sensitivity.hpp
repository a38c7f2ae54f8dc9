#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

// The problem with further variables: for each name in turn, the derivative of each variable by that
// parameter, or by that variable's starting value. They are named "dy/dk", and are taken at a fixed time.
// They jump at resets, and where the equations jump, which adds events. The result is no particle, and its
// parameters are fixed. Throws InputError for an unknown name, or a jump that cannot be differentiated.
Problem with_sensitivities(const Problem& problem, const std::vector<std::string>& names, const Expr& until);

}  // namespace ulpine
