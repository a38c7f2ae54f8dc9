#include "studies/compare/compare.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"
#include "studies/compare/detail/curve_tracer.hpp"
#include "studies/floor/survey.hpp"

namespace ulpine {
namespace {

constexpr std::size_t curve_limit = 1000;

std::vector<WorkCurve> empty_curves(const CompareOptions& options) {
    const FloorGrid grid{.precisions = options.precisions,
                         .arithmetics = options.arithmetics,
                         .methods = options.methods,
                         .orders = {0},
                         .stages = options.stages};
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

}  // namespace

CompareResult compare_methods(const Job& job, const CompareOptions& options, const Progress& progress) {
    CompareResult result{.metric = options.metric, .curves = empty_curves(options)};
    find_metric(job.problem, options.metric);
    for (const Expr& target : options.targets) {
        if (constant_sign(target) <= 0) throw InputError("--target: must be positive");
        result.targets.push_back(evaluate(target, 53));
    }
    const int bits = std::ranges::max(options.precisions, {}, &Precision::bits).bits;
    const Survey survey = survey_of(job, progress);
    const Yardstick yardstick(job, options.metric, Yardstick::resolution_for(bits), options.threads,
                              progress);
    result.end_time = yardstick.end_time();
    result.reference_digits = yardstick.digits();
    if (result.targets.empty()) result.targets = default_targets(bits - yardstick.lost_bits());

    progress.stage("timing the methods");
    for_each_job(
        std::ssize(result.curves), options.threads,
        [&](long index, const Monitor& monitor) {
            WorkCurve& curve = result.curves[index];
            detail::CurveTracer tracer(yardstick, curve.recipe, options.seconds, monitor);
            curve.out_of_time = !tracer.trace(survey.step);
            curve.points = tracer.points();
            for (const Mpfr& target : result.targets) curve.matched.push_back(tracer.match(target));
        },
        progress.monitor);
    return result;
}

}  // namespace ulpine
