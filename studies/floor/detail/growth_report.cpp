#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "studies/common/proof_answer.hpp"
#include "studies/floor/detail/presentation.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

std::string verdict_text(GrowthKind kind) {
    constexpr const char* verdicts[] = {"unclear: try a later --until or a larger --ensemble",
                                        "bounded",
                                        "unbiased (Brouwer's law)",
                                        "partly biased",
                                        "biased",
                                        "truncation, not round-off",
                                        "faster than a power: chaotic or unstable"};
    return verdicts[static_cast<int>(kind)];
}

std::string curve_label(const GrowthResult& result, const RecipeLabels& labels, const Recipe& recipe) {
    const bool orders_vary = std::ranges::any_of(result.curves, [&](const GrowthCurve& other) {
        return other.recipe.method == recipe.method && other.recipe.order != recipe.order;
    });
    return joined(labels.of(recipe), orders_vary ? "order " + std::to_string(recipe.order) : "");
}

std::vector<std::string> point_row(const Recipe& recipe, const GrowthPoint& point) {
    return recipe_row(recipe, {to_decimal(point.elapsed), to_decimal(point.rms), to_decimal(point.mean),
                               point.truncation ? to_decimal(*point.truncation) : ""});
}

Json curve_json(const GrowthCurve& curve) {
    Json json = recipe_json(curve.recipe), points = Json::array();
    for (const GrowthPoint& point : curve.points) {
        Json values{{"elapsed", json_number(point.elapsed)},
                    {"rms", json_number(point.rms)},
                    {"mean", json_number(point.mean)}};
        if (point.truncation) values["truncation"] = json_number(*point.truncation);
        points.push_back(std::move(values));
    }
    json["exponent"] = curve.fit ? Json(curve.fit->slope) : Json();
    json["exponent_error"] = curve.fit ? Json(curve.exponent_error) : Json();
    json["kind"] = name_of(curve.kind);
    json["steps"] = curve.steps;
    if (!curve.failure.empty()) json["failure"] = curve.failure;
    json["points"] = std::move(points);
    return json;
}

void draw_growth(LinePlot& plot, const GrowthCurve& curve, const std::string& label, int color) {
    Curve measured{.label = label, .line = LineStyle::none, .color = color};
    for (const GrowthPoint& point : curve.points) {
        measured.x.push_back(log10_of(point.elapsed));
        measured.y.push_back(log10_of(point.rms));
    }
    plot.curves.push_back(std::move(measured));
    if (!curve.fit) return;
    plot.curves.push_back({.label = "fit: exponent " + fixed_text(curve.fit->slope, 2),
                           .x = {curve.fit_from, curve.fit_to},
                           .y = {curve.fit->at(curve.fit_from), curve.fit->at(curve.fit_to)},
                           .color = color});
}

}  // namespace

const std::vector<TableColumn> growth_columns =
    recipe_columns(ColumnType::estimate, {{"elapsed"}, {"rms"}, {"mean"}, {"truncation"}});

StudyReport growth_report(const std::string& name, const GrowthResult& result, Json& json) {
    std::vector<Recipe> recipes;
    recipes.reserve(result.curves.size());
    for (const GrowthCurve& curve : result.curves) recipes.push_back(curve.recipe);
    const RecipeLabels labels(recipes);
    const bool of_state = result.metric == state_metric;
    const std::string subject = of_state ? "the state" : result.metric;

    StudyReport report{.title = name + (of_state ? " (against wider runs" : " (against starting values") +
                                ", not proved): growth of the error of " + subject};
    LinePlot plot{.title = "Error against time",
                  .x = {.label = "time since the start", .log = true},
                  .y = {.label = "rms relative error of " + subject, .log = true}};
    TextTable table{{"precision", "steps", "last rms", "last mean", "exponent", "growth"}};
    Json curves = Json::array();
    const std::string scheme = labels.shared().empty() ? "" : " (" + labels.shared() + ")";
    report.passages.push_back(
        {fmt::format("Over {} starts a few units in the last place apart{}. The exponent of time is fitted "
                     "to the last two decades: unbiased round-off gives 0.5 and biased round-off 1{}",
                     result.members, scheme, of_state ? ", or one more where it shifts a frequency." : ".")});
    for (const GrowthCurve& curve : result.curves) {
        const std::string label = curve_label(result, labels, curve.recipe);
        draw_growth(plot, curve, label, static_cast<int>(curves.size()));
        curves.push_back(curve_json(curve));
        for (const GrowthPoint& point : curve.points) report.rows.push_back(point_row(curve.recipe, point));
        if (!curve.failure.empty())
            report.passages.push_back({"A run ended early for " + label + ": " + curve.failure});
        if (curve.points.empty()) continue;
        const GrowthPoint& last = curve.points.back();
        table.add_row(
            {label, std::to_string(curve.steps), error_text(last.rms),
             (last.mean < 0 ? "-" : "") + error_text(last.mean),
             curve.fit ? fixed_text(curve.fit->slope, 2) + " ± " + fixed_text(curve.exponent_error, 2) : "",
             verdict_text(curve.kind)});
    }
    report.passages[0].table = std::move(table);
    report.figures.push_back({"growth", std::move(plot)});
    json["metric"] = result.metric;
    json["members"] = result.members;
    flags::add_proof_fields(json, result.proof);
    json["growth"] = std::move(curves);
    return report;
}

}  // namespace ulpine::detail::inline of_floor
