#include <algorithm>
#include <cmath>
#include <map>

#include "studies/floor/detail/presentation.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

using Rows = std::vector<const FloorRow*>;

constexpr std::size_t most_curves = 16;

// Up to `most` of the rows. It keeps whole precisions, evenly spread, with the first and the last.
Rows thinned(const Rows& all, std::size_t most) {
    if (all.size() <= most) return all;
    std::vector<Rows> by_precision;
    for (const FloorRow* row : all) {
        const Precision& precision = row->floor.cell.recipe.precision;
        if (by_precision.empty() || by_precision.back()[0]->floor.cell.recipe.precision != precision)
            by_precision.emplace_back();
        by_precision.back().push_back(row);
    }
    const std::size_t count = std::clamp<std::size_t>(most / by_precision[0].size(), 1, by_precision.size());
    Rows some;
    for (std::size_t i = 0; i < count; ++i) {
        const Rows& rows = by_precision[i * (by_precision.size() - 1) / std::max<std::size_t>(count - 1, 1)];
        some.insert(some.end(), rows.begin(), rows.end());
    }
    some.resize(std::min(some.size(), most));
    return some;
}

// An error that the reference cannot resolve is noise, and is not drawn.
double plotted(const Mpfr& error, const FloorResult& result) {
    return log10_of(error) < unresolved_log10(result.reference_digits) ? -HUGE_VAL : log10_of(error);
}

// Numbers names in the order in which they first come.
int number_of(const std::string& name, std::map<std::string, int>& seen) {
    return seen.try_emplace(name, static_cast<int>(seen.size())).first->second;
}

// A run that has lost the solution has an error of any size, which would squeeze the rest of the plot.
PlotAxis error_axis(const FloorResult& result, const std::vector<Curve>& curves) {
    PlotAxis axis{.label = "relative error of " + metric_text(result.metric), .log = true};
    double lowest = HUGE_VAL, highest = -HUGE_VAL;
    for (const Curve& curve : curves) {
        for (const double value : curve.y) {
            if (!std::isfinite(value)) continue;
            lowest = std::min(lowest, value);
            highest = std::max(highest, value);
        }
    }
    if (highest > 3 && lowest < 0) axis.max = 3;
    return axis;
}

LinePlot order_plot(const FloorResult& result, const Rows& rows, const RecipeLabels& labels) {
    LinePlot plot{.title = "Error against order", .x = {.label = "order"}};
    std::map<std::string, int> precisions, schemes;
    for (const FloorRow* row : rows) number_of(labels.scheme_of(row->floor.cell.recipe), schemes);
    const bool by_dashes = schemes.size() <= 3;
    for (const FloorRow* row : rows) {
        const Recipe& recipe = row->floor.cell.recipe;
        Curve curve{.label = labels.of(recipe), .markers = true};
        if (by_dashes) {
            curve.line = static_cast<LineStyle>(schemes.at(labels.scheme_of(recipe)));
            curve.color = number_of(recipe.precision.name(), precisions);
        }
        for (const int order : shown_orders(std::span(&row, 1))) {
            curve.x.push_back(order);
            curve.y.push_back(plotted(cell_of_order(*row, order)->error, result));
        }
        plot.curves.push_back(std::move(curve));
    }
    plot.y = error_axis(result, plot.curves);
    return plot;
}

LinePlot step_plot(const FloorResult& result) {
    std::vector<Recipe> stepless;
    for (const FloorRow& row : result.rows) stepless.emplace_back(row.floor.cell.recipe).step.reset();
    const RecipeLabels labels(stepless);
    LinePlot plot{.title = "Error at the best order against step", .x = {.label = "step", .log = true}};
    std::map<std::string, int> numbers;
    for (std::size_t i = 0; i < stepless.size(); ++i) {
        const auto number = static_cast<std::size_t>(number_of(labels.of(stepless[i]), numbers));
        if (number >= most_curves) continue;
        if (number == plot.curves.size())
            plot.curves.push_back({.label = labels.of(stepless[i]), .markers = true});
        Curve& curve = plot.curves[number];
        const Floor& floor = result.rows[i].floor;
        const double step = floor.cell.recipe.step.value().log10();
        const auto place = curve.x.insert(std::ranges::upper_bound(curve.x, step), step);
        curve.y.insert(curve.y.begin() + (place - curve.x.begin()), plotted(floor.error, result));
    }
    plot.y = error_axis(result, plot.curves);
    return plot;
}

HeatMap source_map(const FloorResult& result, const Rows& rows, const RecipeLabels& labels) {
    HeatMap map{.title = "Largest source of error, and log10 of the error",
                .x_label = "order",
                .categories = {"truncation", "input rounding", "round-off"}};
    const std::vector<int> orders = shown_orders(rows);
    for (const int order : orders) map.columns.push_back(std::to_string(order));
    for (const FloorRow* row : rows) {
        map.rows.push_back(labels.of(row->floor.cell.recipe));
        std::vector<HeatCell>& line = map.cells.emplace_back(orders.size());
        for (std::size_t i = 0; i < orders.size(); ++i) {
            const FloorCell* cell = cell_of_order(*row, orders[i]);
            if (cell == nullptr) continue;
            const double size = plotted(cell->error, result);
            line[i].category = static_cast<int>(cell->source());
            if (std::isfinite(size)) line[i].text = std::to_string(std::lround(size));
            if (cell->source() == ErrorSource::failed) map.categories.resize(4, "failed");
        }
    }
    return map;
}

// Parts under a thousandth of the largest are left out: they would take most of a log axis.
void add_stack(BarChart& chart, const std::string& name, const FloorCell& cell, double log10_unit) {
    const std::array parts{cell.truncation_resolved ? log10_of(cell.truncation) : -HUGE_VAL,
                           log10_of(cell.input), log10_of(cell.roundoff)};
    chart.groups.push_back(name);
    for (std::size_t i = 0; i < parts.size(); ++i)
        chart.parts[i].values.push_back(parts[i] > std::ranges::max(parts) - 3 ? parts[i] - log10_unit
                                                                               : -HUGE_VAL);
}

BarChart budget_chart(const FloorResult& result, const Rows& rows, const RecipeLabels& labels) {
    BarChart chart{.y_label = "relative error",
                   .parts = {{"truncation"}, {"input rounding"}, {"round-off"}},
                   .stacked = true};
    if (result.rows.size() == 1) {
        chart.title = "Stacked error budget against order";
        chart.x_label = "order";
        const FloorRow* row = &result.rows[0];
        for (const int order : shown_orders(std::span(&row, 1)))
            add_stack(chart, std::to_string(order), *cell_of_order(*row, order), 0);
        return chart;
    }
    // In units of the last place, the floors of all precisions fit on one scale.
    const bool in_last_places =
        std::ranges::all_of(result.rows, [](const FloorRow& row) { return row.floor.reached; });
    chart.title = in_last_places ? "Stacked error budget where the floor begins"
                                 : "Stacked error budget of the best order";
    if (in_last_places) chart.y_label = "relative error × 2^bits";
    for (const FloorRow* row : rows) {
        const FloorCell& cell = row->floor.cell;
        add_stack(chart, labels.of(cell.recipe), cell,
                  in_last_places ? -cell.recipe.precision.bits * std::log10(2.0) : 0);
    }
    return chart;
}

LinePlot law_plot(const FloorResult& result, const RecipeLabels& labels) {
    LinePlot plot{.title = "Floor against precision", .x = {.label = "bits of the significand"}};
    for (const FloorLaw& law : std::span(result.laws).first(std::min(result.laws.size(), most_curves / 2))) {
        const int color = static_cast<int>(plot.curves.size() / 2);
        Curve floors{.label = joined("measured", labels.scheme_of(law.recipe)),
                     .line = LineStyle::none,
                     .color = color};
        for (const FloorRow& row : result.rows) {
            if (!row.floor.reached || !same_scheme(row.floor.cell.recipe, law.recipe)) continue;
            floors.x.push_back(row.floor.cell.recipe.precision.bits);
            floors.y.push_back(plotted(row.floor.error, result));
        }
        Curve line{.label = "fit: " + fixed_text(-law.log2_floor.slope, 3) + " bits gained per bit",
                   .x = {std::ranges::min(floors.x), std::ranges::max(floors.x)},
                   .line = LineStyle::dashed,
                   .color = color};
        for (const double bits : line.x) line.y.push_back(law.log2_floor.at(bits) * std::log10(2.0));
        plot.curves.push_back(std::move(floors));
        plot.curves.push_back(std::move(line));
    }
    plot.y = error_axis(result, plot.curves);
    return plot;
}

}  // namespace

std::vector<StudyReport::Figure> floor_figures(const FloorResult& result, const RecipeLabels& labels) {
    std::vector<StudyReport::Figure> figures;
    const bool one_scheme = labels.scheme_of(result.rows[0].floor.cell.recipe).empty();
    Rows all, with_orders;
    for (const FloorRow& row : result.rows) {
        all.push_back(&row);
        if (row.cells.size() > 1) with_orders.push_back(&row);
    }
    with_orders = thinned(with_orders, one_scheme ? most_curves / 2 : most_curves);
    if (!with_orders.empty()) figures.push_back({"order", order_plot(result, with_orders, labels)});
    const auto step_of = [](const FloorRow& row) { return row.floor.cell.recipe.step.value().text; };
    if (std::ranges::count(result.rows, step_of(result.rows[0]), step_of) < std::ssize(result.rows))
        figures.push_back({"step", step_plot(result)});
    if (!result.laws.empty()) figures.push_back({"law", law_plot(result, labels)});
    figures.push_back({"map", source_map(result, thinned(all, 32), labels)});
    figures.push_back({"budget", budget_chart(result, thinned(all, 20), labels)});
    return figures;
}

}  // namespace ulpine::detail::inline of_floor
