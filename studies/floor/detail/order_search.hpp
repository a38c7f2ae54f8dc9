#pragma once

#include "studies/floor/cell.hpp"

namespace ulpine::detail::inline of_floor {

// The ladder is 2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 48, 64, 80 and so on.
bool is_on_ladder(int order);

// The PS orders to measure next, given those so far in rising order: up the ladder to the floor, then between
// two rungs for the lowest order on it. Empty when that is known, or when the series does not converge.
// A row that has reached its floor climbs on to `least_top`.
std::vector<int> next_orders(std::span<const FloorCell> cells, int lost_bits, int least_top);

}  // namespace ulpine::detail::inline of_floor
