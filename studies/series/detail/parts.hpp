#pragma once

// The parts of series(), one source file each.

#include "studies/series/detail/expander.hpp"
#include "studies/series/series.hpp"

namespace ulpine::detail::inline of_series_study {

// A "wide" value has this many more bits than the working precision.
inline constexpr int series_guard_bits = 64;

RadiusEstimate estimate_radius(const Expander& expander);

struct TruePoint {
    std::vector<Mpfr> state;
    std::vector<double> uncertainty;  // sizes

    TrueError error_of(int variable, const Mpfr& value) const;
};
struct TrueSolution {
    std::vector<TruePoint> points;  // at the times asked for, as far as they are known
    std::string shortfall;          // why there are fewer than asked for

    const TruePoint* after(std::size_t count) const {
        return count <= points.size() ? &points[count - 1] : nullptr;
    }
};

// A reference with more digits than `bits` hold. Unlike the series, it holds past the radius and across
// kinks. The offsets lead away from the start.
TrueSolution true_solution(const Problem& problem, const Expander& expander, std::vector<Expr> offsets,
                           int bits, const Monitor& monitor);

// A variable's series in a wide precision, some way beyond the order that is summed.
struct WideSeries {
    std::vector<Mpfr> coefficients;
    std::vector<bool> is_noise;  // a zero, or next to one, that rounding has hidden
};
std::vector<WideSeries> wide_series(const Expander& expander, int order, int bits);

// `working` reaches one order beyond the last row. `truth` may be null.
PartialSums partial_sums(int variable, const std::vector<Mpfr>& working, const WideSeries& wide,
                         const Expr& step, const TruePoint* truth);

// Fills in result.steps and result.worked_names.
void work_steps(const Expander& expander, int count, const TrueSolution& truth, SeriesResult& result);

}  // namespace ulpine::detail::inline of_series_study
