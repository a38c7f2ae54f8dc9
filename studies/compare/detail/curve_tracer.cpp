#include "studies/compare/detail/curve_tracer.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"

namespace ulpine::detail::inline of_compare {
namespace {

double knob_of(const WorkPoint& point) {
    const Recipe& recipe = point.recipe;
    return recipe.step ? recipe.step->log10() : log10_of(evaluate(recipe.tolerance.value(), 53));
}

}  // namespace

WorkPoint CurveTracer::run_at(double knob) const {
    // Two digits, so that a user can type it.
    const double exponent = std::floor(knob) - 1;
    const std::string text = std::to_string(std::lround(std::pow(10, knob - exponent))) + "e" +
                             std::to_string(std::lround(exponent));
    Recipe recipe = recipe_;
    if (is_adaptive()) {
        recipe.tolerance = Expr(text.c_str());
    } else {
        recipe.step = {Expr(text.c_str()), to_decimal(from_decimal(text, 128))};
    }
    const Trial trial = yardstick_.timed_run(recipe, monitor_);
    return {recipe, yardstick_.error_of(trial), trial.steps, trial.seconds, trial.failure};
}

// Two runs in a row have not halved an error that is small enough for round-off to explain.
bool CurveTracer::has_levelled() const {
    if (points_.back().error == 0) return true;
    if (points_.size() < 3) return false;
    const auto last = std::span(points_).last(3);
    const double rounding = std::log10(100.0 * static_cast<double>(last[2].steps + 1)) +
                            (yardstick_.lost_bits() - recipe_.precision.bits) * std::log10(2.0);
    return log10_of(last[2].error) < rounding && 2 * std::min(last[1].error, last[2].error) > last[0].error;
}

bool CurveTracer::trace(const StepSize& natural_step) {
    const double digits = recipe_.precision.bits * std::log10(2.0);
    double knob = std::min(natural_step.log10() + std::log10(4.0), yardstick_.log10_span());
    double stride = std::log10(2.0), tightest = knob - digits;
    if (recipe_.method == Method::ps) {
        knob = -1;
        stride = std::ceil(digits / 16);
        tightest = -std::ceil(digits) - 2;
    } else if (recipe_.method == Method::rk45) {
        knob = -1;
        stride = 1;
        tightest = 0.35 - digits;  // just above epsilon
    }
    for (;; knob = std::max(knob - stride, tightest)) {
        const WorkPoint& point = points_.emplace_back(run_at(knob));
        // An adaptive method may take the same steps at several loose tolerances, so it goes on to the end.
        if (knob <= tightest || (is_adaptive() ? point.error == 0 : has_levelled())) return true;
        // A fixed step that fails sixteen times running will not work at all.
        if (points_.size() >= 16 && !is_adaptive() &&
            std::ranges::none_of(points_, [](const WorkPoint& tried) { return tried.failure.empty(); }))
            return true;
        out_of_time_ = 2 * point.seconds > seconds_;
        if (out_of_time_) return false;
    }
}

// Only a curve that has begun to fall as its order says is followed further, and not below its precision.
std::optional<double> CurveTracer::extrapolate(const Mpfr& target) const {
    if (!out_of_time_ || recipe_.method == Method::ps || points_.size() < 2) return std::nullopt;
    const WorkPoint &before = points_[points_.size() - 2], &last = points_.back();
    if (!(before.error < 0.1) || last.steps <= before.steps) return std::nullopt;
    if (target < ldexp(Mpfr(1), yardstick_.lost_bits() - recipe_.precision.bits)) return std::nullopt;
    const double order = log10_of(before.error / last.error) /
                         std::log10(static_cast<double>(last.steps) / static_cast<double>(before.steps));
    if (!(order > 0.75 * recipe_.order)) return std::nullopt;
    // An invariant's error may fall one order faster than the method's.
    const double power = std::clamp<double>(std::round(order), recipe_.order, recipe_.order + 1);
    return std::log10(last.seconds) + log10_of(last.error / target) / power;
}

MatchedCost CurveTracer::match(const Mpfr& target) const {
    // A run that meets the target by luck is told by the next one, which misses it by far.
    std::size_t first = 0;
    const auto holds = [&](std::size_t i) {
        return points_[i].error <= target && (i + 1 == points_.size() || points_[i + 1].error <= 4 * target);
    };
    while (first < points_.size() && !holds(first)) ++first;
    if (first == points_.size()) return {.estimated_log10_seconds = extrapolate(target)};
    WorkPoint meeting = points_[first], cheapest = meeting;
    // A tighter tolerance raises the order of PS, and may cost less.
    for (std::size_t i = first; i < points_.size(); ++i) {
        if (holds(i) && points_[i].seconds < cheapest.seconds) cheapest = points_[i];
    }
    if (first == 0) return {cheapest};
    WorkPoint missing = points_[first - 1];
    for (int round = 0; round < 3 && 2 * meeting.error < target; ++round) {
        double share = log10_of(0.8 * target / meeting.error) / log10_of(missing.error / meeting.error);
        if (!(share > 0 && share < 1)) share = 0.5;
        WorkPoint tried = run_at(std::lerp(knob_of(meeting), knob_of(missing), share));
        if (tried.error <= target && tried.seconds < cheapest.seconds) cheapest = tried;
        WorkPoint& side = tried.error <= target ? meeting : missing;
        side = std::move(tried);
    }
    return {cheapest};
}

}  // namespace ulpine::detail::inline of_compare
