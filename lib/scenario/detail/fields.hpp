#pragma once

#include <deque>

#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {

// [field], and then each [[field.add]].
std::deque<TableReader> field_tables(const Scenario& scenario, const Scope& scope);

// Their sum, in the particle's units.
Field read_field(const std::deque<TableReader>& tables, const Particle& particle);

// Warns of typed components that no real field has.
void check_field(Job& job);

}  // namespace ulpine::detail::inline of_scenario
