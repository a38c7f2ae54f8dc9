#include "studies/compare/detail/report.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "precision/scalar.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/floor/labels.hpp"

namespace ulpine::detail::inline of_compare {
namespace {

template <class Value>
bool varies(const CompareResult& result, Value Recipe::*member) {
    return std::ranges::any_of(result.curves, [&](const WorkCurve& curve) {
        return curve.recipe.*member != result.curves.front().recipe.*member;
    });
}

std::string work_label(const CompareResult& result, const Recipe& recipe) {
    std::string label = recipe.method_label();
    if (varies(result, &Recipe::precision)) label = joined(label, recipe.precision.name());
    if (varies(result, &Recipe::arithmetic)) label = joined(label, std::string(name_of(recipe.arithmetic)));
    return varies(result, &Recipe::numbers) ? joined(label, numbers_label(recipe.numbers, true)) : label;
}

// Infinite if the method does not get there.
double log10_cost(const MatchedCost& cost) {
    return cost.run ? std::log10(std::max(cost.run->seconds, 1e-9))
                    : cost.estimated_log10_seconds.value_or(HUGE_VAL);
}

// Null if no run met the target.
const WorkCurve* cheapest_curve(const CompareResult& result, std::size_t target) {
    const WorkCurve* best = nullptr;
    for (const WorkCurve& curve : result.curves) {
        const MatchedCost& cost = curve.matched[target];
        if (cost.run && (best == nullptr || log10_cost(cost) < log10_cost(best->matched[target])))
            best = &curve;
    }
    return best;
}

std::string cost_text(const MatchedCost& cost, const WorkCurve& curve, const MatchedCost* cheapest) {
    constexpr double log10_year = 7.4991;
    const double size = log10_cost(cost);
    if (size == HUGE_VAL) return curve.out_of_time ? "out of time" : "not reached";
    std::string text =
        (cost.run ? "" : "~") + (size < log10_year ? format_duration(std::pow(10, size))
                                                   : format_magnitude(size - log10_year, 1) + " years");
    if (cheapest == nullptr) return text;
    const double ratio = size - log10_cost(*cheapest);
    return text + " (" +
           (ratio < 4 ? fixed_text(std::pow(10, ratio), ratio < 1 ? 1 : 0) : format_magnitude(ratio, 1)) +
           "x)";
}

std::vector<StudyReport::Passage> work_passages(const CompareResult& result, const RunSettings& given) {
    TextTable costs{{"method"}}, winners{{"error", "cheapest", "its error", "flags for `ulpine run`"}};
    std::vector<const MatchedCost*> least;
    for (std::size_t i = 0; i < result.targets.size(); ++i) {
        const WorkCurve* best = cheapest_curve(result, i);
        costs.header.push_back(error_text(result.targets[i]));
        least.push_back(best == nullptr ? nullptr : &best->matched[i]);
        if (best == nullptr) continue;
        const WorkPoint& run = best->matched[i].run.value();
        winners.add_row({costs.header.back(), run.recipe.method_label(),
                         measured_text(run.error, result.reference_digits), run.recipe.flags(given)});
    }
    costs.header.emplace_back("least error");
    std::vector<StudyReport::Passage> failures;
    bool estimates = false;
    for (const WorkCurve& curve : result.curves) {
        std::vector<std::string> line{work_label(result, curve.recipe)};
        for (std::size_t i = 0; i < least.size(); ++i) {
            line.push_back(cost_text(curve.matched[i], curve, least[i]));
            estimates = estimates || (!curve.matched[i].run && curve.out_of_time);
        }
        const WorkPoint& best = *std::ranges::min_element(curve.points, {}, &WorkPoint::error);
        if (!best.failure.empty())
            failures.push_back({"Every run failed for " + line[0] + ": " + best.failure});
        line.push_back(measured_text(best.error, result.reference_digits));
        costs.add_row(std::move(line));
    }
    std::vector<StudyReport::Passage> passages{
        {"The time to reach each relative error, and its ratio to the least. Errors are measured against a "
         "reference of " +
             std::to_string(result.reference_digits) + " digits.",
         std::move(costs)}};
    if (!result.proof.proved) passages[0].text += " " + flags::why_unproved(result.proof);
    if (estimates) {
        passages.push_back(
            {"Runs that would take longer than --seconds were not made. A ~ marks an estimate from the "
             "method's order, which leaves out round-off."});
    }
    if (!winners.rows.empty()) passages.push_back({"The cheapest run for each error:", std::move(winners)});
    passages.insert(passages.end(), failures.begin(), failures.end());
    return passages;
}

LinePlot work_plot(const CompareResult& result, bool of_steps) {
    LinePlot plot{.title = of_steps ? "Error against steps" : "Error against time taken",
                  .x = {.label = of_steps ? "steps" : "processor time (s)", .log = true},
                  .y = {.label = "relative error of " + metric_text(result.metric), .log = true}};
    for (const WorkCurve& curve : result.curves) {
        Curve& line =
            plot.curves.emplace_back(Curve{.label = work_label(result, curve.recipe), .markers = true});
        for (const WorkPoint& point : curve.points) {
            if (!(point.error < 100)) continue;
            line.x.push_back(std::log10(of_steps ? static_cast<double>(point.steps) : point.seconds));
            line.y.push_back(log10_of(point.error));
        }
    }
    return plot;
}

std::vector<std::string> point_row(const WorkPoint& point) {
    const std::optional<Expr>& tolerance = point.recipe.tolerance;
    return recipe_row(point.recipe,
                      {tolerance ? to_decimal(evaluate(*tolerance, 128)) : "", to_decimal(point.error),
                       std::to_string(point.steps), to_decimal(to_mpfr(point.seconds))});
}

Json point_json(const WorkPoint& point) {
    const Recipe& recipe = point.recipe;
    Json json = recipe_json(recipe);
    json["tolerance"] = recipe.tolerance ? json_number(evaluate(*recipe.tolerance, 128)) : Json();
    json["error"] = json_number(point.error);
    if (recipe.numbers.rounding == Rounding::stochastic) json["spread"] = json_number(point.spread);
    json["steps"] = point.steps;
    json["seconds"] = point.seconds;
    if (!point.failure.empty()) json["failure"] = point.failure;
    return json;
}

Json matched_json(const WorkCurve& curve, const MatchedCost& cost, const Mpfr& target,
                  const RunSettings& given) {
    Json json{{"target", json_number(target)}, {"met", cost.run.has_value()}};
    json.update(cost.run ? point_json(*cost.run) : recipe_json(curve.recipe));
    if (cost.run) json["flags"] = cost.run->recipe.flags(given);
    if (!cost.run) json["out_of_time"] = curve.out_of_time;
    if (cost.estimated_log10_seconds) json["estimated_log10_seconds"] = *cost.estimated_log10_seconds;
    return json;
}

}  // namespace

const std::vector<TableColumn> work_columns = recipe_columns(
    ColumnType::estimate,
    {{"tolerance"}, {"error"}, {"steps", "", ColumnType::count}, {"seconds", "", ColumnType::estimate}});

StudyReport compare_report(const std::string& name, const RunSettings& given, const CompareResult& result,
                           Json& json) {
    const Recipe& first = result.curves.front().recipe;
    const std::string end_time = to_decimal(rounded(result.end_time, 53));
    std::string title = flags::with_proof_words(name, result.proof) + ": work against the error of " +
                        metric_text(result.metric) + " at t = " + end_time;
    if (!varies(result, &Recipe::precision)) title = joined(title, first.precision.name());
    if (!varies(result, &Recipe::arithmetic))
        title = joined(title, std::string(name_of(first.arithmetic)) + " arithmetic");
    if (!varies(result, &Recipe::numbers)) title = joined(title, numbers_label(first.numbers, false));
    StudyReport report{.title = title,
                       .passages = work_passages(result, given),
                       .figures = {{"time", work_plot(result, false)}, {"steps", work_plot(result, true)}}};
    Json cells = Json::array(), matched = Json::array();
    for (const WorkCurve& curve : result.curves) {
        std::ranges::transform(curve.points, std::back_inserter(report.rows), point_row);
        for (const WorkPoint& point : curve.points) cells.push_back(point_json(point));
        for (std::size_t i = 0; i < result.targets.size(); ++i)
            matched.push_back(matched_json(curve, curve.matched[i], result.targets[i], given));
    }
    json["metric"] = result.metric;
    json["norm"] = name_of(result.norm);
    json["t"] = json_number(rounded(result.end_time, 53));
    json["reference_digits"] = result.reference_digits;
    flags::add_proof_fields(json, result.proof);
    json["cells"] = std::move(cells);
    json["matched"] = std::move(matched);
    return report;
}

}  // namespace ulpine::detail::inline of_compare
