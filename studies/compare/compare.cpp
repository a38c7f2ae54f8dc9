#include "studies/compare/compare.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/jobs/parallel.hpp"
#include "lib/reference/error_meter.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/floor/pilot_run.hpp"

namespace ulpine {
namespace {

constexpr std::size_t curve_limit = 1000;

FloorGrid grid_of(const Job& job, const CompareOptions& options) {
    FloorGrid grid{.precisions = options.precisions,
                   .arithmetics = options.arithmetics,
                   .methods = options.methods,
                   .orders = {0},
                   .stages = options.stages,
                   .numbers = options.numbers};
    if (job.problem.system.functor && grid.methods == CompareOptions().methods)
        std::erase(grid.methods, Method::ps);
    grid.require_fit(job);
    return grid;
}

std::vector<WorkCurve> empty_curves(const FloorGrid& grid) {
    std::vector<WorkCurve> curves;
    for (Recipe& recipe : grid.rows()) {
        for (const int order : grid.orders_of(recipe.method)) {
            recipe.order = order;
            curves.push_back({recipe});
        }
    }
    if (curves.empty() || curves.size() > curve_limit) {
        throw InputError("a comparison takes 1 to " + std::to_string(curve_limit) + " curves, not " +
                         std::to_string(curves.size()));
    }
    return curves;
}

// Evenly spread over the digits that the run can keep, but for the last three.
std::vector<Mpfr> default_targets(int bits) {
    std::vector<Mpfr> targets;
    long last = 0;
    for (int quarter = 1; quarter <= 4; ++quarter) {
        const long digits = std::max(1L, std::lround(quarter * std::floor(bits * std::log10(2.0) - 3) / 4));
        if (digits > last) targets.push_back(from_decimal("1e-" + std::to_string(digits), 53));
        last = digits;
    }
    return targets;
}

double control_of(const WorkPoint& point) {
    const Recipe& recipe = point.recipe;
    return recipe.step ? recipe.step->log10() : log10_of(evaluate(recipe.tolerance.value(), 53));
}

// Runs a curve's method ever more finely, and then closes in on each target with a few more runs. The
// `control` of a run is log10 of its tolerance or of its step.
struct CurveTracer {
    const ErrorMeter& meter;
    WorkCurve& curve;
    const Monitor& monitor;
    const Recipe& recipe = curve.recipe;
    std::vector<WorkPoint>& points = curve.points;

    bool is_adaptive() const { return info_of(recipe.method).adapts; }

    WorkPoint run_at(double control) const {
        // Two digits, so that a user can type it.
        const double exponent = std::floor(control) - 1;
        const std::string text = std::to_string(std::lround(std::pow(10, control - exponent))) + "e" +
                                 std::to_string(std::lround(exponent));
        Recipe chosen = recipe;
        if (is_adaptive()) {
            chosen.tolerance = Expr(text.c_str());
        } else {
            chosen.step = {Expr(text.c_str()), to_decimal(from_decimal(text, 128))};
        }
        const MeasuredRun measured = meter.timed_run(chosen, monitor);
        return {chosen,           meter.error_of(measured), measured.steps,
                measured.seconds, measured.failure,         measured.spread_from(meter.truth())};
    }

    // Two runs in a row have not halved an error that is small enough for round-off to explain.
    bool has_levelled() const {
        if (points.back().error == 0) return true;
        if (points.size() < 3) return false;
        const auto last = std::span(points).last(3);
        const double rounding = std::log10(100.0 * static_cast<double>(last[2].steps + 1)) +
                                (meter.lost_bits() - recipe.precision.bits) * std::log10(2.0);
        return log10_of(last[2].error) < rounding &&
               2 * std::min(last[1].error, last[2].error) > last[0].error;
    }

    // Goes down to the floor, unless the time for a run ends it first.
    void trace(const StepSize& natural_step, double seconds) {
        const double digits = recipe.precision.bits * std::log10(2.0);
        double control = std::min(natural_step.log10() + std::log10(4.0), meter.log10_span());
        double stride = std::log10(2.0), tightest = control - digits;
        if (recipe.method == Method::ps) {
            control = -1;
            stride = std::ceil(digits / 16);
            tightest = -std::ceil(digits) - 2;
        } else if (is_adaptive()) {
            control = -1;
            stride = 1;
            tightest = 0.35 - digits;  // just above epsilon
        }
        for (; !curve.out_of_time; control = std::max(control - stride, tightest)) {
            const WorkPoint& point = points.emplace_back(run_at(control));
            // An adaptive method may take the same steps at several loose tolerances, so it goes on.
            if (control <= tightest || (is_adaptive() ? point.error == 0 : has_levelled())) return;
            // A fixed step that fails sixteen times running will not work at all.
            if (points.size() >= 16 && !is_adaptive() &&
                std::ranges::none_of(points, [](const WorkPoint& tried) { return tried.failure.empty(); }))
                return;
            const int runs = recipe.numbers.rounding == Rounding::stochastic ? ErrorMeter::seeds : 1;
            curve.out_of_time = 2 * runs * point.seconds > seconds;
        }
    }

    // Only a curve that has begun to fall as its order says is followed further, and not below its precision.
    std::optional<double> extrapolate(const Mpfr& target) const {
        if (!curve.out_of_time || recipe.method == Method::ps || points.size() < 2) return std::nullopt;
        const WorkPoint &before = points[points.size() - 2], &last = points.back();
        if (!(before.error < 0.1) || last.steps <= before.steps) return std::nullopt;
        if (target < ldexp(Mpfr(1), meter.lost_bits() - recipe.precision.bits)) return std::nullopt;
        const double order = log10_of(before.error / last.error) /
                             std::log10(static_cast<double>(last.steps) / static_cast<double>(before.steps));
        if (!(order > 0.75 * recipe.order)) return std::nullopt;
        // An invariant's error may fall one order faster than the method's.
        const double power = std::clamp<double>(std::round(order), recipe.order, recipe.order + 1);
        return std::log10(last.seconds) + log10_of(last.error / target) / power;
    }

    MatchedCost match(const Mpfr& target) const {
        // A run that meets the target by luck is told by the next one, which misses it by far.
        std::size_t first = 0;
        const auto holds = [&](std::size_t i) {
            return points[i].error <= target && (i + 1 == points.size() || points[i + 1].error <= 4 * target);
        };
        while (first < points.size() && !holds(first)) ++first;
        if (first == points.size()) return {.estimated_log10_seconds = extrapolate(target)};
        WorkPoint meeting = points[first], cheapest = meeting;
        // A tighter tolerance raises the order of PS, and may cost less.
        for (std::size_t i = first; i < points.size(); ++i) {
            if (holds(i) && points[i].seconds < cheapest.seconds) cheapest = points[i];
        }
        if (first == 0) return {cheapest};
        WorkPoint missing = points[first - 1];
        for (int round = 0; round < 3 && 2 * meeting.error < target; ++round) {
            double share = log10_of(0.8 * target / meeting.error) / log10_of(missing.error / meeting.error);
            if (!(share > 0 && share < 1)) share = 0.5;
            WorkPoint tried = run_at(std::lerp(control_of(meeting), control_of(missing), share));
            if (tried.error <= target && tried.seconds < cheapest.seconds) cheapest = tried;
            WorkPoint& side = tried.error <= target ? meeting : missing;
            side = std::move(tried);
        }
        return {cheapest};
    }
};

}  // namespace

CompareResult compare_methods(const Job& job, const CompareOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    const FloorGrid grid = grid_of(job, options);
    CompareResult result{.metric = options.metric, .curves = empty_curves(grid)};
    metric_value(job.problem, options.metric);
    for (const Expr& target : options.targets) {
        if (constant_sign(target) <= 0) throw InputError("--target: must be positive");
        result.targets.push_back(evaluate(target, 53));
    }
    const int bits = grid.widest_bits();
    const PilotRun pilot = pilot_run_of(job, progress);
    const ErrorMeter meter(job, options.metric, ErrorMeter::resolution_for(bits), options.threads, progress,
                           options.proof, options.norm);
    result.norm = options.norm;
    result.proof = meter.proof();
    result.end_time = meter.end_time();
    result.reference_digits = meter.digits();
    if (result.targets.empty()) result.targets = default_targets(bits - meter.lost_bits());

    progress.stage("timing the methods");
    for_each_job(
        std::ssize(result.curves), options.threads,
        [&](long index, const Monitor& monitor) {
            CurveTracer tracer{meter, result.curves[index], monitor};
            tracer.trace(pilot.step, options.seconds);
            for (const Mpfr& target : result.targets) tracer.curve.matched.push_back(tracer.match(target));
        },
        progress.monitor);
    return result;
}

}  // namespace ulpine
