#pragma once

#include "studies/common/study.hpp"
#include "studies/python/exact_values.hpp"

namespace ulpine::detail::inline of_python {

// Parameters by name, each with a value for every member.
using VariedParameters = std::vector<std::pair<std::string, ExactValues>>;

// Runs the request's scenario once for each member, on threads and vector lanes. It reads the flags
// --samples, --at, --units and --invariants. A member that fails gives a warning, not a status.
Answer ensemble_answer(const Request& request, const VariedParameters& varied);

}  // namespace ulpine::detail::inline of_python
