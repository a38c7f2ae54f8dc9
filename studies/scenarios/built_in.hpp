#pragma once

#include <span>
#include <string>
#include <string_view>

#include "lib/scenario/scenario.hpp"

namespace ulpine {

// One of the .toml files of this folder, or a template filled in by its CMakeLists.txt.
struct BuiltInScenario {
    std::string_view name;
    std::string_view text;
    std::string_view topic = {};

    // The comment on its first line.
    std::string_view description() const { return text.substr(2, text.find('\n') - 2); }
};

std::span<const BuiltInScenario> built_in_scenarios();

// The scenarios' topics, in the order in which they are listed.
std::span<const std::string_view> built_in_topics();

// Throws an InputError that suggests the nearest name.
const BuiltInScenario& find_built_in(const std::string& name);

// The file of that path if there is one, else the built-in scenario of that name.
Scenario load_scenario(const std::string& path_or_name);

}  // namespace ulpine
