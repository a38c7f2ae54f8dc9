#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "lib/base/text.hpp"

namespace ulpine::detail::inline of_scenario {

// "place: ", or nothing for no place.
inline std::string lead(const std::string& place) { return place.empty() ? "" : place + ": "; }

}  // namespace ulpine::detail::inline of_scenario
