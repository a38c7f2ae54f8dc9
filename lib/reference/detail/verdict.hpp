#pragma once

#include "lib/reference/detail/planner.hpp"
#include "lib/reference/solution.hpp"

namespace ulpine::detail::reference {

// The most bits that the end, a row or an event of a complete pass lacks.
double shortfall_of(const Pass& pass, const std::vector<Point>& rows, int digits);

// The part of the last pass that can be believed. `breakdown` is what cut the span short, if anything.
ReferenceSolution verdict_on(const Pass& pass, const std::vector<Point>& rows, const Planner& planner,
                             int digits, const std::string& breakdown);

}  // namespace ulpine::detail::reference
