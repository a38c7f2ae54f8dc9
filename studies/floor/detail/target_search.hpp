#pragma once

#include "studies/floor/detail/budget_meter.hpp"
#include "studies/floor/floor.hpp"

namespace ulpine::detail::inline of_floor {

// The cheapest way to meet the target: a cell of the grid, or one found by trying other orders, steps and
// widths along the axes that options.grid leaves empty.
TargetAdvice advise(std::span<const FloorRow> rows, const FloorOptions& options, const ErrorMeter& meter,
                    BudgetMeter& budgets, const Progress& progress);

}  // namespace ulpine::detail::inline of_floor
