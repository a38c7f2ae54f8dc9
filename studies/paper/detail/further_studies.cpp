// What the paper does not have: wider precisions, RKG on electrons, and the error of the orbit itself.

#include <cmath>

#include "studies/paper/detail/agreement.hpp"
#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

constexpr std::string_view figure_cases[] = {"uniform",       "harris-mild",      "harris-strong",
                                             "harris-proton", "proton-100kev-30", "electron-100mev-60"};

// The largest distance from the reference so far, in gyroradii. One that the reference cannot resolve is
// a gap.
Curve distance_curve(const Case& problem, const Solver& method, const Measurement& run,
                     const Measurement& reference) {
    Curve curve{.label = method.label, .color = color_of(method)};
    double largest = 0;
    for (std::size_t i = 0; i < std::min(run.history.size(), reference.history.size()); ++i) {
        largest = std::max(largest, distance_between(run.history[i], reference.history[i]));
        curve.x.push_back(std::log10(run.history[i].t / problem.gyroperiod));
        curve.y.push_back(largest > 100 * reference.resolution ? std::log10(largest / problem.gyroradius)
                                                               : no_value);
    }
    return curve;
}

std::string distance_text(const Case& problem, const Curve& distances, const Measurement& reference) {
    if (distances.y.empty() || distances.y.size() < reference.history.size()) return "-";
    if (std::isnan(distances.y.back()))
        return "< " + scientific(200 * reference.resolution / problem.gyroradius, 1);
    return format_magnitude(distances.y.back());
}

std::string gyroperiods_text(const Measurement& reference, const Case& problem) {
    return scientific(reference.at_end(&HistoryPoint::t) / problem.gyroperiod, 2);
}

}  // namespace

void precision_study(RunCache& cache, PaperItem& item) {
    const long divisor = cache.full() ? 100 : 10;
    TextTable table{{"case", "gyroperiods", "precision", "order", "steps", "energy error", "position error",
                     "CPU seconds"}};
    item.figure.emplace();
    for (const std::string_view name : figure_cases) {
        const Case& problem = find_case(name);
        const Measurement& reference = cache.reference(problem, 82, divisor);
        LinePlot plot = log_plot(problem.name, "largest position error so far (gyroradii)");
        for (const char* precision : {"double", "long-double", "double-double", "float128", "mpfr:256"}) {
            const Solver method{.label = precision, .step = "adaptive", .precision = precision};
            const Measurement& run = cache.measure(problem, method, divisor);
            plot.curves.emplace_back(distance_curve(problem, method, run, reference)).color = -1;
            table.add_row({problem.name, gyroperiods_text(reference, problem), precision,
                           std::to_string(run.highest_order), std::to_string(run.steps),
                           scientific(run.at_end(&HistoryPoint::largest_energy_error), 2),
                           distance_text(problem, plot.curves.back(), reference), cpu_time(run.seconds)});
        }
        item.figure->panels.emplace_back(std::move(plot));
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(
        "PS with adaptive steps. Errors are the largest over the run; that of the position is in gyroradii, "
        "against a checked reference.");
}

void electron_rkg_study(RunCache& cache, PaperItem& item) {
    TextTable table{{"case", "printed energy error", "predicted for the wrong sign", "with the right sign",
                     "moment mean", "that of PS"}};
    LinePlot plot = log_plot("RKG with p = v − A");
    for (const PrintedDipoleRun& printed : printed_dipole_runs()) {
        if (!printed.name.starts_with("electron") || printed.method != "RKG") continue;
        const Case& problem = find_case(printed.name);
        const Measurement& run = cache.measure(problem, solver("RKG"));
        table.add_row({problem.name, scientific(printed.energy_mean),
                       scientific(wrong_sign_errors(problem).energy), scientific(run.energy.mean),
                       scientific(run.moment.mean),
                       scientific(cache.measure(problem, solver("PS")).moment.mean)});
        plot.curves.push_back(error_curve(problem, solver("RKG"), run));
        plot.curves.back().label = problem.name;
        plot.curves.back().color = -1;
    }
    item.tables.push_back(std::move(table));
    item.figure = {.panels = {plot}, .columns = 1};
    item.notes.emplace_back(
        "An electron started from p = v + A has the velocity v + 2A, and leaves the dipole. The prediction "
        "is |v + 2A|^2 / |v|^2 - 1 at the start (erratum 1).");
}

void trajectory_study(RunCache& cache, PaperItem& item) {
    const long divisor = cache.full() ? 10 : 3;
    std::vector<Solver> methods = solvers({"PS", "RK4", "RK45", "RKG"});
    methods.push_back({"RKG, velocity form", Method::rkg});
    TextTable table{{"case", "gyroperiods", "method", "energy error", "position error"}};
    item.figure.emplace();
    for (const char* name : {"harris-mild", "proton-100kev-30", "electron-100mev-60"}) {
        const Case& problem = find_case(name);
        const Measurement& reference = cache.reference(problem, 20, divisor);
        LinePlot energy = log_plot(problem.name + ": energy", "largest error so far");
        LinePlot position = log_plot(problem.name + ": position", "largest error so far (gyroradii)");
        for (const Solver& method : methods) {
            const Measurement& run = cache.measure(problem, method, divisor);
            energy.curves.push_back(error_curve(problem, method, run));
            position.curves.push_back(distance_curve(problem, method, run, reference));
            table.add_row({problem.name, gyroperiods_text(reference, problem), method.label,
                           scientific(run.at_end(&HistoryPoint::largest_energy_error), 2),
                           distance_text(problem, position.curves.back(), reference)});
        }
        item.figure->panels.insert(item.figure->panels.end(), {energy, position});
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(
        "Errors are the largest over the run; that of the position is in gyroradii, against a checked "
        "reference. On the velocity, Gauss-Legendre keeps |v|^2 to round-off however wrong the orbit is.");
}

}  // namespace ulpine::paper
