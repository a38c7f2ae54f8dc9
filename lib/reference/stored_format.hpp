#pragma once

#include "lib/base/json.hpp"
#include "lib/reference/solution.hpp"

namespace ulpine {

// What read_reference() needs, to be added to the answer of `ulpine reference` under the key "stored".
Json stored_json(const Problem& problem, const ReferenceSolution& solution);

}  // namespace ulpine
