#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace ulpine::detail::inline of_scenario {

// A key whose value is still text.
struct TomlList {
    std::string key;
    std::string place;
    int depth = 0;                                 // 0 for one value, 1 for a list, 2 for a list of lists
    std::vector<std::vector<std::string>> rows{};  // just one, below depth 2
};

// A file with no tables. Throws InputError.
std::vector<TomlList> read_toml_lists(std::string_view text, const std::string& name);

}  // namespace ulpine::detail::inline of_scenario
