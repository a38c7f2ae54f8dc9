#pragma once

#include <string_view>
#include <vector>

#include "studies/common/study.hpp"

namespace ulpine {

// Every study, in the order of --help. The build makes it from the rows of studies/CMakeLists.txt.
const std::vector<Study>& all_studies();

}  // namespace ulpine
