#include "studies/floor/growth.hpp"

#include <algorithm>
#include <cmath>

#include "lib/base/growth_law.hpp"
#include "lib/expr/constant.hpp"
#include "lib/reference/error_meter.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/floor/detail/perturbed_runs.hpp"
#include "studies/floor/detail/stored.hpp"
#include "studies/floor/pilot_run.hpp"

namespace ulpine {
namespace {

Mpfr largest_in_size(const MetricValues& values) {
    return std::ranges::max(values, {}, [](const Mpfr& value) { return Mpfr(abs(value)); });
}

GrowthPoint statistics_at(std::span<const detail::ErrorHistory> histories, std::size_t time,
                          const Mpfr& elapsed) {
    Mpfr squares = mpfr_zero(53);
    MetricValues sums(histories[0].errors[time].size(), squares);
    for (const detail::ErrorHistory& history : histories) {
        const Mpfr error = largest_in_size(history.errors[time]);
        squares += error * error;
        for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += history.errors[time][i];
    }
    const long count = std::ssize(histories);
    return {rounded(elapsed, 53), rounded(sqrt(squares / count), 53),
            rounded(largest_in_size(sums) / count, 53)};
}

// Fits the last two decades before the error saturates.
ErrorGrowth fit_growth(GrowthCurve& curve, std::span<const detail::ErrorHistory> histories) {
    const auto saturated =
        std::ranges::find_if(curve.points, [](const auto& point) { return point.rms > 0.01; });
    if (saturated == curve.points.begin()) return {};
    curve.fit_to = log10_of(saturated[-1].elapsed);
    std::vector<std::size_t> used;
    std::vector<double> x, y;
    for (std::size_t i = 0; i < static_cast<std::size_t>(saturated - curve.points.begin()); ++i) {
        const GrowthPoint& point = curve.points[i];
        if (log10_of(point.elapsed) < curve.fit_to - 2.01 || point.rms == 0) continue;
        used.push_back(i);
        x.push_back(log10_of(point.elapsed));
        y.push_back(log10_of(point.rms));
    }
    if (x.size() < 5) return {};
    curve.fit = fit_line(x, y);
    curve.fit_from = x.front();
    const auto count = static_cast<double>(histories.size());
    double scatter = 0;
    for (const detail::ErrorHistory& history : histories) {
        std::vector<double> without = y;
        for (std::size_t j = 0; j < used.size(); ++j) {
            const auto ratio =
                static_cast<double>(largest_in_size(history.errors[used[j]]) / curve.points[used[j]].rms);
            without[j] += 0.5 * std::log10(std::max(count - ratio * ratio, 0.01) / (count - 1));
        }
        scatter += std::pow(fit_line(x, without).value().slope - curve.fit.value().slope, 2);
    }
    curve.exponent_error = std::sqrt(scatter * (count - 1) / count);
    return classify_growth(x, y);
}

// Whether the members err to one side, by more than three standard errors.
bool leans(const GrowthPoint& point, int members) {
    const auto share = static_cast<double>(abs(point.mean) / point.rms);
    return share * share * (members - 1) > 9 * (1 - share * share);
}

// What the law of growth says of its source.
GrowthKind growth_kind(const GrowthCurve& curve, const ErrorGrowth& growth, bool of_state, int members) {
    if (curve.points.empty()) return GrowthKind::unknown;
    const GrowthPoint& last = curve.points.back();
    const auto unsaturated = [](const GrowthPoint& point) { return point.rms <= 0.01; };
    const auto found = std::find_if(curve.points.rbegin(), curve.points.rend(), unsaturated);
    const GrowthPoint& judged = found == curve.points.rend() ? last : *found;
    // An adaptive run in more bits takes other steps, so it gives only the size of the truncation.
    if (judged.truncation && *judged.truncation > judged.rms / (curve.recipe.step ? 2 : 10))
        return GrowthKind::truncation;
    if (!curve.fit || last.rms < ldexp(Mpfr(4), -curve.recipe.precision.bits)) return GrowthKind::unknown;
    if (growth.is_faster_than_quadratic()) return GrowthKind::chaotic;
    if (growth.law == GrowthLaw::flat) return GrowthKind::bounded;
    // An error in a frequency adds up to one in the phase, whose exponent is higher by one.
    const double exponent = growth.exponent - (of_state && growth.exponent > 1.25 ? 1 : 0);
    if (exponent <= 0.65) return GrowthKind::unbiased;
    // A small ensemble can fit a high exponent by chance, but a true bias also moves its mean.
    if (!leans(judged, members)) return GrowthKind::unknown;
    return exponent < 0.85 ? GrowthKind::mixed : GrowthKind::biased;
}

void transfer_history(Archive& archive, detail::ErrorHistory& history) {
    archive.resize(history.errors);
    for (MetricValues& error : history.errors) detail::transfer_values(archive, error);
    archive(history.steps, history.failure);
}

GrowthCurve growth_curve(const Job& job, const Recipe& recipe, const GrowthOptions& options,
                         const std::vector<Mpfr>& scales, const Monitor& monitor) {
    const detail::PerturbedRuns runs(job, recipe, options.metric, scales, options.members);
    // Where truncation does not shrink with the precision, the first job follows it in far more bits.
    const long extra = (recipe.step && recipe.order > 0) || recipe.tolerance ? 1 : 0;
    const auto follow = [&](long index, const Monitor& watch) {
        watch(0);
        detail::ErrorHistory history =
            runs.history(static_cast<int>(std::max(index - extra, 0L)), index < extra, watch);
        return detail::to_stored(history, transfer_history);
    };
    const JobList list{.name = "growth" + digest_of(identity_of(recipe)),
                       .identity = identity_of(job, options.metric),
                       .count = options.members + extra,
                       .run = follow};
    std::vector<detail::ErrorHistory> all;
    for (const JobResult& result : collect_jobs(list, options.placement, monitor))
        all.push_back(detail::from_stored(result, transfer_history));
    const detail::ErrorHistory truncation = extra > 0 ? all.front() : detail::ErrorHistory{};
    const auto histories = std::span<const detail::ErrorHistory>(all).subspan(extra);
    const auto& shortest =
        *std::ranges::min_element(histories, {}, [](const auto& history) { return history.errors.size(); });
    GrowthCurve curve{.recipe = recipe, .steps = shortest.steps, .failure = shortest.failure};
    for (std::size_t i = 0; i < shortest.errors.size(); ++i) {
        curve.points.push_back(statistics_at(histories, i, runs.elapsed()[i]));
        if (i < truncation.errors.size())
            curve.points.back().truncation = abs(largest_in_size(truncation.errors[i]));
    }
    const ErrorGrowth growth = fit_growth(curve, histories);
    curve.kind = growth_kind(curve, growth, options.metric == state_metric, options.members);
    return curve;
}

std::vector<Recipe> growth_recipes(const Job& job, const GrowthOptions& options, const Progress& progress) {
    FloorGrid grid = options.grid;
    if (grid.precisions.empty()) grid.precisions = {Precision{}};
    if (grid.orders.empty()) grid.orders = {0};
    grid.require_fit(job);
    std::optional<StepSize> natural;
    std::vector<Recipe> recipes;
    for (Recipe& recipe : grid.rows()) {
        if (!recipe.step && !info_of(recipe.method).adapts) {
            if (!natural) natural = pilot_run_of(job, progress).step;
            recipe.step = natural;
        }
        recipe.tolerance = options.tolerance;
        if (recipe.method != Method::ps && !recipe.step && !recipe.tolerance) {
            // The default, spelt out so that the wide run has the same.
            recipe.tolerance = default_rk45_tolerance(recipe.precision.bits);
        }
        for (const int order : grid.orders_of(recipe.method)) {
            recipe.order = order;
            recipes.push_back(recipe);
        }
    }
    return recipes;
}

}  // namespace

std::string_view name_of(GrowthKind kind) {
    constexpr std::string_view names[] = {"unknown", "bounded",    "unbiased", "mixed",
                                          "biased",  "truncation", "chaotic"};
    return names[static_cast<int>(kind)];
}

GrowthResult study_growth(const Job& job, const GrowthOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    if (options.members < 2) throw InputError("--ensemble: must be at least 2");
    if (options.placement.shard.count > 1) throw InputError("--shard: does not go with --growth");
    if (job.problem.system.functor)
        throw InputError("growth needs the equations of a functor: use traced_problem()");
    span_of(job);
    const bool of_state = !metric_value(job.problem, options.metric);
    const ProofStatus proof{.failure = std::string("--growth measures each run against ") +
                                       (of_state ? "one wider run" : "its own starting value") +
                                       ", not against a reference"};
    if (options.proof == ProofMode::required) throw ProofError(proof.failure);
    const std::vector<Recipe> recipes = growth_recipes(job, options, progress);
    std::vector<Mpfr> scales;
    const ReferenceOptions rough{.digits = 3, .threads = options.placement.threads, .proof = ProofMode::off};
    if (of_state) scales = reference_end(job, rough, progress).accuracy.scales;

    GrowthResult result{.metric = options.metric, .members = options.members, .proof = proof};
    if (std::ranges::all_of(job.problem.system.initial,
                            [](const Expr& value) { return constant_sign(value) == 0; }))
        result.warnings.emplace_back(
            "every variable starts at zero, so the members of the ensemble are alike");
    for (const Recipe& recipe : recipes) {
        progress.stage("ensemble " + std::to_string(result.curves.size() + 1) + " of " +
                       std::to_string(recipes.size()));
        result.curves.push_back(growth_curve(job, recipe, options, scales, progress.monitor));
    }
    const auto is_short = [](const GrowthCurve& curve) {
        return curve.failure.empty() && curve.steps < 1000;
    };
    if (std::ranges::any_of(result.curves, is_short))
        result.warnings.emplace_back(
            "a run of under 1000 steps says little about growth; give a later --until");
    return result;
}

}  // namespace ulpine
