#pragma once

// The flags that describe a problem, common to every study that takes one.

#include "lib/scenario/scenario.hpp"
#include "studies/common/options.hpp"

namespace ulpine::flags {

const std::vector<OptionSpec>& problem_options();

// Flags that are short for --set, and the value of --set that one stands for.
const std::vector<OptionSpec>& setting_options();
std::string as_setting(const std::string& flag, const std::string& value);

// The scenario that PROBLEM names, if given, with the flags above applied.
Scenario read_scenario(const Options& options);

// Applies the flags above to a scenario.
void apply(const Options& options, Scenario& scenario);

// Whether a key of [run] was set for this study, and not by the scenario's file.
bool is_overridden(const Scenario& scenario, const std::string& key);

}  // namespace ulpine::flags
