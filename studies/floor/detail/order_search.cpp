#include <algorithm>
#include <bit>
#include <cmath>

#include "studies/floor/detail/search.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

int rung_above(int order) {
    if (order < 16) return order < 8 ? order / 2 * 2 + 2 : order / 4 * 4 + 4;
    const auto base = static_cast<int>(std::bit_floor(static_cast<unsigned>(order)));
    for (const int quarters : {5, 6}) {
        if (base / 4 * quarters > order) return base / 4 * quarters;
    }
    return 2 * base;
}

// The order at which truncation is `level`, on the line through two cells. Empty unless it falls there.
std::optional<double> order_at(const FloorCell& low, const FloorCell& high, const Mpfr& level) {
    if (!(low.truncation < 1 && high.truncation < low.truncation && high.truncation_resolved && level > 0))
        return std::nullopt;
    const double share = log10_of(level / low.truncation) / log10_of(high.truncation / low.truncation);
    return low.recipe.order + share * (high.recipe.order - low.recipe.order);
}

std::vector<int> climb(std::span<const FloorCell> cells, int lost_bits) {
    const FloorCell& top = cells.back();
    const int order = top.recipe.order, bits = top.recipe.precision.bits;
    const int highest = std::min(2 * (bits + lost_bits) + 40, StepSettings::order_limit);
    // In a chaotic run, truncation stays near 1 until the order makes up for the lost bits.
    const bool stalled =
        order >= 32 + lost_bits && !(top.truncation < cells[cells.size() - 4].truncation / 10);
    if (stalled || rung_above(order) > highest) return {};
    const Mpfr level = top.truncation < 0.01 ? Mpfr(top.input + top.roundoff) : ldexp(Mpfr(1), -bits);
    const double expected = order_at(cells[cells.size() - 2], top, level).value_or(order);
    std::vector<int> orders{rung_above(order)};
    while (orders.back() < expected && rung_above(orders.back()) <= std::min(4 * order, highest))
        orders.push_back(rung_above(orders.back()));
    return orders;
}

// The orders on both sides of where the floor should begin.
std::vector<int> narrow_down(std::span<const FloorCell> cells, const Floor& floor) {
    const auto first = std::ranges::find(cells, floor.cell.recipe.order,
                                         [](const FloorCell& cell) { return cell.recipe.order; });
    const int high = first->recipe.order, low = first == cells.begin() ? 0 : first[-1].recipe.order;
    if (high - low < 2) return {};
    const auto expected = low == 0 ? std::nullopt : order_at(first[-1], *first, 2 * floor.error);
    if (!expected || high - low == 2) return {(low + high) / 2};
    const auto above = static_cast<int>(std::clamp<double>(std::ceil(*expected), low + 1, high));
    if (above == low + 1) return {above};
    return above == high ? std::vector{high - 1} : std::vector{above - 1, above};
}

}  // namespace

bool is_on_ladder(int order) { return rung_above(order - 1) == order; }

std::vector<int> next_orders(std::span<const FloorCell> cells, int lost_bits, int least_top) {
    if (cells.empty()) return {2, 4, 6, 8, 12, 16};
    if (!cells.back().truncation_within(0.125)) {
        std::vector<int> higher = climb(cells, lost_bits);
        if (!higher.empty()) return higher;
    }
    const Floor floor = floor_of(cells);
    if (!floor.reached) return {};
    // One more order shows that the floor is flat.
    const int top = cells.back().recipe.order;
    if (std::ranges::count_if(cells, &FloorCell::on_floor) < 2 && cells.back().truncation_within(0.125))
        least_top = std::max(least_top, std::min(rung_above(top), StepSettings::order_limit));
    std::vector<int> orders;
    for (int order = rung_above(top); order <= least_top; order = rung_above(order)) orders.push_back(order);
    return orders.empty() ? narrow_down(cells, floor) : orders;
}

}  // namespace ulpine::detail::inline of_floor
