#pragma once

// The parts of resolve(). Each reads some tables into the job.

#include "lib/scenario/job.hpp"

namespace ulpine::detail::inline of_scenario {

// Adds the parameters and definitions to a scope that already holds the variables, and returns the
// parameters.
std::vector<Parameter> read_names(const Scenario& scenario, Scope& scope);

void read_equations(const Scenario& scenario, Job& job);
void read_particle(const Scenario& scenario, Job& job);
void read_settings(const Scenario& scenario, EndTime end_time, Job& job);

}  // namespace ulpine::detail::inline of_scenario
