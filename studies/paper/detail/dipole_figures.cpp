// Figs. 6 to 8, 10 to 12 and 14.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

LinePlot drift_panel(const Solver& method, const Measurement& run) {
    LinePlot plot = orbit_plot("The last drift period: " + method.label, "Earth radii");
    plot.equal_aspect = true;
    plot.curves.emplace_back(orbit_curve(method, run)).label.clear();
    return plot;
}

}  // namespace

void drift_figure(RunCache& cache, PaperItem& item, std::string_view species) {
    const Case& problem = featured_case(species);
    item.figure.emplace();
    // The methods whose orbits the paper shows.
    for (const Solver& method :
         species == "proton" ? solvers({"PS", "RK45", "RKG"}) : solvers({"PS", "RK4", "RK45"}))
        item.figure->panels.emplace_back(drift_panel(method, cache.measure(problem, method)));
    LinePlot energy = log_plot("Energy");
    energy.y.max = 2;
    TextTable table{{"method", "gyroperiods", "in the paper", "largest energy error", "growth exponent"}};
    for (const Solver& method : solvers({"PS", "RK4", "RK45", "RKG"})) {
        const Measurement& run = cache.long_run(problem, method);
        energy.curves.push_back(error_curve(problem, method, run));
        const double length = run.at_end(&HistoryPoint::t) / problem.gyroperiod;
        table.add_row(
            {method.label, scientific(length, 2), scientific(paper_gyroperiods(problem, method), 2),
             scientific(run.at_end(&HistoryPoint::largest_energy_error)),
             run.has_large_error() || length < 1e5 ? "-" : fmt::format("{:.2f}", growth_exponent(run))});
    }
    item.figure->panels.emplace_back(std::move(energy));
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(
        "The exponent is fitted over the last three decades. --extend lengthens the long runs.");
}

void moment_figure(RunCache& cache, PaperItem& item, std::string_view species) {
    const Case& problem = featured_case(species);
    item.figure.emplace();
    TextTable table{{"method", "energy error", "moment variation, least", "largest"}};
    for (const Solver& method : solvers({"PS", "RK4", "RK45", "RKG"})) {
        const Measurement& run = cache.measure(problem, method);
        Curve curve{.color = color_of(method)};
        Statistics variations;
        for (const auto& [t, variation] : run.moment_trace) {
            curve.x.push_back((t - run.at_end(&HistoryPoint::t)) / problem.gyroperiod);
            curve.y.push_back(variation);
            variations.add(variation);
        }
        table.add_row({method.label, scientific(run.energy.max), scientific(variations.least),
                       scientific(variations.most)});
        if (run.has_blown_up()) continue;
        item.figure->panels.emplace_back(LinePlot{.title = method.label,
                                                  .x = {.label = "gyroperiods from the end"},
                                                  .y = {.label = "|μ − μ₀| / μ₀", .min = 0},
                                                  .curves = {std::move(curve)}});
    }
    item.tables.push_back(std::move(table));
}

void cost_figure(RunCache& cache, PaperItem& item, std::string_view species) {
    LinePlot energy = log_plot("(a) Energy", "mean energy error", "CPU seconds");
    LinePlot moment = log_plot("(b) Magnetic moment", "mean variation", "CPU seconds");
    int failed = 0;
    for (const Solver& method : solvers({"PS", "RK4", "RK45", "RKG"})) {
        Curve errors{.label = method.label, .line = LineStyle::none, .color = color_of(method)};
        Curve variations = errors;
        for (const Case* problem : dipole_cases(species)) {
            const Measurement& run = cache.measure(*problem, method);
            failed += static_cast<int>(run.has_blown_up());
            if (run.has_blown_up()) continue;
            errors.x.push_back(std::log10(run.seconds));
            errors.y.push_back(std::log10(run.energy.mean));
            variations.y.push_back(std::log10(run.moment.mean));
        }
        variations.x = errors.x;
        energy.curves.push_back(std::move(errors));
        moment.curves.push_back(std::move(variations));
    }
    item.figure = {.panels = {energy, moment}};
    item.notes.push_back(
        fmt::format("The numbers are in {}. Runs that blew up or stalled, and are left out: {}.",
                    species == "proton" ? "a2" : "a3", failed));
}

void matched_drift_figure(RunCache& cache, PaperItem& item) {
    const TimedPair& pair = timed_pair("drift, matched");
    const Case& problem = find_case(pair.problem);
    item.figure.emplace();
    item.shortened = !cache.is_full_length(problem);
    LinePlot energy = log_plot("Energy");
    TextTable table{{"method", "steps", "energy error at the end"}};
    for (const Solver& method : {pair.second, pair.first}) {
        const Measurement& run = cache.measure(problem, method);
        item.figure->panels.emplace_back(drift_panel(method, run));
        energy.curves.push_back(error_curve(problem, method, run));
        table.add_row(
            {method.label, std::to_string(run.steps), scientific(run.at_end(&HistoryPoint::energy_error))});
    }
    energy.references.push_back({.label = "the paper's target", .value = -6});
    item.figure->panels.emplace_back(std::move(energy));
    item.tables.push_back(std::move(table));
}

}  // namespace ulpine::paper
