#pragma once

#include "lib/reference/yardstick.hpp"
#include "studies/compare/compare.hpp"

namespace ulpine::detail::inline of_compare {

// Runs one method ever more finely. Its `knob` is log10 of the tolerance or of the step.
class CurveTracer {
public:
    CurveTracer(const Yardstick& yardstick, Recipe recipe, double seconds, const Monitor& monitor)
        : yardstick_(yardstick), recipe_(std::move(recipe)), seconds_(seconds), monitor_(monitor) {}

    // Goes down to the floor. False if the time for a run ended it first.
    bool trace(const StepSize& natural_step);
    const std::vector<WorkPoint>& points() const { return points_; }

    // After trace(): closes in on the target with a few more runs.
    MatchedCost match(const Mpfr& target) const;

private:
    bool is_adaptive() const { return recipe_.method == Method::ps || recipe_.method == Method::rk45; }
    WorkPoint run_at(double knob) const;
    bool has_levelled() const;
    std::optional<double> extrapolate(const Mpfr& target) const;

    const Yardstick& yardstick_;
    Recipe recipe_;
    double seconds_;
    const Monitor& monitor_;
    std::vector<WorkPoint> points_;
    bool out_of_time_ = false;
};

}  // namespace ulpine::detail::inline of_compare
