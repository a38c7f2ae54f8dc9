// Near a singularity at distance R, log |c_k| is about a - k log R + b log k. The slope of its upper
// envelope ignores coefficients that vanish by symmetry or oscillate, and the slopes over two ranges of k,
// one twice the other, eliminate b. For an entire function the slope never settles.

#include <algorithm>
#include <cmath>

#include "studies/series/detail/parts.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

using RadiusKind = RadiusEstimate::Kind;

struct OrderSize {
    int order;
    double size;
};

double slope_between(const OrderSize& a, const OrderSize& b) {
    return (b.size - a.size) / (b.order - a.order);
}

// The slope of the upper hull, midway between two orders.
std::optional<double> envelope_slope(const std::vector<OrderSize>& points, int low, int high) {
    std::vector<OrderSize> hull;
    for (const OrderSize& point : points) {
        if (point.order < low || point.order > high) continue;
        while (hull.size() > 1 &&
               slope_between(hull.end()[-2], point) >= slope_between(hull.end()[-2], hull.back()))
            hull.pop_back();
        hull.push_back(point);
    }
    if (hull.size() < 2) return std::nullopt;
    std::size_t edge = 1;
    while (edge + 1 < hull.size() && 2 * hull[edge].order < low + high) ++edge;
    return slope_between(hull[edge - 1], hull[edge]);
}

// A coefficient on which the two precisions disagree is rounding noise.
RadiusEstimate radius_of_one(const std::vector<Mpfr>& coarse, const std::vector<Mpfr>& fine) {
    const int order = static_cast<int>(fine.size()) - 1;
    std::vector<OrderSize> points;
    int last = 0;
    int gap = 1;
    for (int k = 1; k <= order; ++k) {
        if (!(log10_of(coarse[k] - fine[k]) < log10_of(fine[k]) - 6)) continue;
        points.push_back({k, log10_of(fine[k])});
        gap = std::max(gap, k - last);
        last = k;
    }
    const bool ended = order - last > 2 * gap;
    const bool all_zero =
        std::all_of(fine.begin() + last + 1, fine.end(), [](const Mpfr& c) { return c == 0; });
    // A series that sinks into noise gradually has lost half its digits by its last good coefficient.
    const bool abrupt = last == 0 || !(log10_of(coarse[last] - fine[last]) > log10_of(fine[last]) - 30);
    if (ended && (all_zero || abrupt)) return {RadiusKind::polynomial, unknown_size, order, last};

    const auto early = envelope_slope(points, last / 4, last / 2);
    const auto late = envelope_slope(points, last / 2, last);
    if (last < 16 || !early || !late) return {RadiusKind::unknown, unknown_size, order};
    const double drift = *early - *late;
    const double settled = std::max(0.03, 2.5 / last);
    if (drift > settled) return {RadiusKind::growing, -*late, order};
    // A strong drift the other way is a weak singularity that only the late orders show.
    return {RadiusKind::finite, drift < -settled ? -*late : drift - *late, order};
}

}  // namespace

RadiusEstimate estimate_radius(const Expander& expander) {
    constexpr int bits = 256;
    int order = 200;
    while (order >= 24 && expander.work(order, bits) > 2e7) order -= 8;
    if (order < 24) return {};
    const SeriesRows<Mpfr> coarse = expander.expand_at_start(order, bits - series_guard_bits);
    const SeriesRows<Mpfr> fine = expander.expand_at_start(order, bits);

    // The nearest singularity of any variable counts; without one, the least that is known.
    const auto rank = [](const RadiusEstimate& estimate) {
        constexpr int ranks[] = {0, 2, 3, 1};
        return std::pair(ranks[static_cast<int>(estimate.kind)],
                         std::isnan(estimate.size) ? -estimate.degree : estimate.size);
    };
    RadiusEstimate least = radius_of_one(coarse[0], fine[0]);
    for (int i = 1; i < expander.system().size(); ++i) {
        const RadiusEstimate next = radius_of_one(coarse[i], fine[i]);
        if (rank(next) < rank(least)) least = next;
    }
    return least;
}

}  // namespace ulpine::detail::inline of_series_study
