#pragma once

#include "studies/floor/cell.hpp"
#include "studies/floor/detail/budget_meter.hpp"
#include "studies/floor/floor.hpp"

namespace ulpine::detail::inline of_floor {

// The ladder is 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80 and so on.
bool is_on_ladder(int order);

// The PS orders to measure next, given those so far in rising order: up the ladder to the floor, then between
// two rungs for the lowest order on it. Empty when that is known, or when the series does not converge.
// A row that has reached its floor climbs on to `least_top`.
std::vector<int> next_orders(std::span<const FloorCell> cells, int lost_bits, int least_top);

// The cheapest way to meet the target: a cell of the grid, or one found by trying other orders, steps and
// widths along the axes that options.grid leaves empty.
TargetAdvice advise(std::span<const FloorRow> rows, const FloorOptions& options, const ErrorMeter& meter,
                    BudgetMeter& budgets, const Progress& progress);

}  // namespace ulpine::detail::inline of_floor
