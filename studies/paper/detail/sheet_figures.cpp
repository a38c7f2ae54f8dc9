// Figs. 1 to 5: the uniform field and the current sheet.

#include <fmt/format.h>

#include <algorithm>

#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

// Orders of PS take the colours after the methods' own; long double is dashed.
LinePlot energy_panel(RunCache& cache, const Case& problem, const std::vector<Solver>& methods,
                      PaperItem& item) {
    LinePlot plot = log_plot("(b) Energy");
    TextTable table{{"method", "energy error, last 1%"}};
    int orders = 0;
    for (const Solver& method : methods) {
        const Measurement& run = cache.measure(problem, method);
        Curve curve = error_curve(problem, method, run);
        if (method.method == Method::ps) {
            curve.color = orders == 0 ? 0 : 3 + (orders - 1) % 5;
            curve.line = !method.precision.empty()         ? LineStyle::dashed
                         : orders > 5 || method.order == 4 ? LineStyle::dotted
                                                           : LineStyle::solid;
            ++orders;
        }
        plot.curves.push_back(std::move(curve));
        table.add_row({method.label, scientific(run.energy.max)});
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back("A star means long double. An error of exactly 0 is not drawn.");
    return plot;
}

// An orbit that has ended far from that of PS gets a panel of its own.
void add_sheet_panels(RunCache& cache, const Case& problem, const std::vector<Solver>& methods,
                      PaperItem& item) {
    const Solver& best = methods.front();
    const Measurement& ps = cache.measure(problem, best);
    const Curve ps_orbit = orbit_curve(best, ps);
    const auto [left, right] = std::minmax_element(ps_orbit.x.begin(), ps_orbit.x.end());
    const double width = ps_orbit.x.empty() ? 0 : *right - *left;
    LinePlot orbits = orbit_plot("(a) The last orbits", "half-thicknesses");
    orbits.curves.push_back(ps_orbit);
    std::vector<Plot> far;
    for (const Solver& method : methods) {
        if (method.method == Method::ps) continue;
        const Measurement& run = cache.measure(problem, method);
        const double distance = distance_at_end(run, ps);
        item.notes.push_back(fmt::format("{} ends {} half-thicknesses from {}.", method.label,
                                         scientific(distance, 2), best.label));
        Curve curve = orbit_curve(method, run);
        if (method.method == Method::rk45) curve.line = LineStyle::dashed;
        if (distance > 3 * width) {
            LinePlot own =
                orbit_plot("The last orbits of " + method.label + ", far away", "half-thicknesses");
            own.curves.push_back(std::move(curve));
            far.emplace_back(std::move(own));
        } else {
            orbits.curves.push_back(std::move(curve));
        }
    }
    far.insert(far.begin(), {orbits, energy_panel(cache, problem, methods, item)});
    item.figure = {.panels = std::move(far)};
}

}  // namespace

void uniform_figure(RunCache& cache, PaperItem& item) {
    const Case& problem = find_case("uniform");
    LinePlot position = log_plot("(a) Position", "largest error so far (gyroradii)");
    TextTable table{{"method", "position error (gyroradii)"}};
    for (const Solver& method : solvers({"PS16", "RK4", "RK45"})) {
        const Measurement& run = cache.measure(problem, method);
        position.curves.push_back(error_curve(problem, method, run, &HistoryPoint::largest_position_error));
        table.add_row({method.label, scientific(run.at_end(&HistoryPoint::largest_position_error))});
    }
    item.tables.push_back(std::move(table));
    const auto methods =
        solvers({"PS16", "RK4", "RK45", "PS4", "PS5", "PS6", "PS7", "PS10", "PS10*", "PS19*"});
    item.figure = {.panels = {position, energy_panel(cache, problem, methods, item)}};
}

void sheet_figure(RunCache& cache, PaperItem& item, std::string_view sheet) {
    std::vector<Solver> methods{solver("PS15")};
    for (const PrintedSheetRun& printed : printed_sheet_runs()) {
        if (printed.sheet == sheet && printed.block <= 3 && printed.method != "PS15")
            methods.push_back(solver(printed));
    }
    add_sheet_panels(cache, sheet_case(sheet), methods, item);
}

void long_step_figure(RunCache& cache, PaperItem& item) {
    add_sheet_panels(cache, sheet_case("mild"), {solver("PS20").at(10), solver("RK4"), solver("RK45")}, item);
}

}  // namespace ulpine::paper
