#pragma once

// The parts of resolve(). Each reads some tables into the job.

#include <set>

#include "lib/scenario/detail/names.hpp"

namespace ulpine::detail::inline of_scenario {

// `complex` has the stems of the variables that are known to be so. False if it has found more; all must then
// be read again. The job may already have a particle's variables. `define_names` is called once all variables
// are in the scope, and before any equation is read.
bool read_equations(const Scenario& scenario, Names& names, std::set<std::string>& complex, Job& job,
                    const std::function<void()>& define_names);
// With its field, and any further equations.
bool read_particle(const Scenario& scenario, Names& names, std::set<std::string>& complex, Job& job);
void read_events(const Scenario& scenario, Names& names, Job& job);
void read_settings(const Scenario& scenario, EndTime end_time, Job& job);

}  // namespace ulpine::detail::inline of_scenario
