#include "studies/compare/compare.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/jobs/parallel.hpp"
#include "precision/errors.hpp"
#include "studies/compare/detail/curve_tracer.hpp"
#include "studies/floor/pilot_run.hpp"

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
    const PilotRun pilot = pilot_run_of(job, progress);
    const ErrorMeter meter(job, options.metric, ErrorMeter::resolution_for(bits), options.threads, progress);
    result.end_time = meter.end_time();
    result.reference_digits = meter.digits();
    if (result.targets.empty()) result.targets = default_targets(bits - meter.lost_bits());

    progress.stage("timing the methods");
    for_each_job(
        std::ssize(result.curves), options.threads,
        [&](long index, const Monitor& monitor) {
            detail::trace_curve(result.curves[index], meter, pilot.step, result.targets, options.seconds,
                                monitor);
        },
        progress.monitor);
    return result;
}

}  // namespace ulpine
