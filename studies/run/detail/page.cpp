#include <algorithm>
#include <cmath>

#include "lib/report/html.hpp"
#include "lib/report/plot.hpp"
#include "studies/run/detail/trace.hpp"
#include "studies/run/summary.hpp"

namespace ulpine::detail::inline of_run_study {
namespace {

// About eight points to a turn or more. A line through fewer would show a path that was never taken.
bool follows_the_motion(const std::vector<double>& values) {
    double travel = 0, bending = 0;
    for (std::size_t i = 2; i < values.size(); ++i) {
        travel += std::abs(values[i] - values[i - 1]);
        bending += std::abs(values[i] - 2 * values[i - 1] + values[i - 2]);
    }
    return !(bending > 0.75 * travel);
}

class RunPlots {
public:
    RunPlots(const Job& job, const RunResult& result, const OutputUnits& units, const Trace& trace)
        : problem_(job.problem), result_(result), units_(units), trace_(trace) {}

    // A particle's projections, or the first variables against each other.
    PlotGrid orbit() const {
        PlotGrid grid{.columns = 3};
        for (const auto& [across, up] : {std::pair{0, 1}, {0, 2}, {1, 2}}) {
            if (up >= shown() || (grid.panels.size() == 2 && !problem_.particle)) break;
            if (problem_.particle && (is_fixed(across) || is_fixed(up)) && moving_coordinates() == 2)
                continue;
            LinePlot plot{
                .x = {label(across)}, .y = {label(up)}, .equal_aspect = problem_.particle.has_value()};
            const std::vector<double>&x = trace_.variables()[across], &y = trace_.variables()[up];
            plot.curves = {{.x = x, .y = y, .line = style_of(x, y)},
                           {.label = "start", .x = {x[0]}, .y = {y[0]}, .line = LineStyle::none}};
            add_events(plot, across, up);
            grid.panels.emplace_back(std::move(plot));
        }
        return grid;
    }

    PlotGrid history() const {
        PlotGrid grid;
        for (int panel = 0; panel < shown(); ++panel) {
            const int i = problem_.particle ? panel / 2 + panel % 2 * 3 : panel;  // x beside vx
            const std::vector<double>& values = trace_.variables()[i];
            LinePlot plot{.x = {time_label()}, .y = {label(i)}};
            plot.curves = {{.x = trace_.times(), .y = values, .line = style_of(trace_.times(), values)}};
            add_events(plot, -1, i);
            grid.panels.emplace_back(std::move(plot));
        }
        return grid;
    }

    LinePlot invariants() const {
        LinePlot plot{.x = {time_label()}, .y = {.label = "error", .log = true}};
        for (std::size_t i = 0; i < trace_.errors().size(); ++i) {
            plot.curves.push_back({.label = problem_.invariants[i].name,
                                   .x = trace_.times(),
                                   .y = trace_.errors()[i],
                                   .line = LineStyle::none});
        }
        plot.references = {{.label = "epsilon", .value = (1 - result_.bits) * std::log10(2.0)}};
        return plot;
    }

private:
    int shown() const { return static_cast<int>(trace_.variables().size()); }

    bool is_fixed(int variable) const {
        const std::vector<double>& values = trace_.variables()[variable];
        return std::all_of(values.begin(), values.end(), [&](double value) { return value == values[0]; });
    }

    int moving_coordinates() const {
        return (is_fixed(0) ? 0 : 1) + (is_fixed(1) ? 0 : 1) + (is_fixed(2) ? 0 : 1);
    }

    static LineStyle style_of(const std::vector<double>& x, const std::vector<double>& y) {
        return follows_the_motion(x) && follows_the_motion(y) ? LineStyle::solid : LineStyle::none;
    }

    std::string with_unit(const std::string& name, const std::string& si,
                          const std::string& normalised) const {
        return problem_.particle ? name + " [" + (units_.si() ? si : normalised) + "]" : name;
    }
    std::string time_label() const { return with_unit("t", units_.time_unit(), "\u03c4\u2080"); }
    std::string label(int variable) const {
        return with_unit(problem_.system.names[variable], units_.unit(variable),
                         variable < 3 ? "length" : "length/\u03c4\u2080");
    }

    // `across` is -1 for the time.
    void add_events(LinePlot& plot, int across, int up) const {
        std::vector<Curve> marks;
        marks.reserve(problem_.system.events.size());
        for (const Event& event : problem_.system.events)
            marks.push_back({.label = "event " + event.name,
                             .line = LineStyle::none,
                             .color = static_cast<int>(marks.size()) + 2});
        for (const EventRecord& record : result_.events) {
            marks[record.event].x.push_back(
                static_cast<double>(across < 0 ? record.t : record.state[across]));
            marks[record.event].y.push_back(static_cast<double>(record.state[up]));
        }
        for (Curve& curve : marks) {
            if (!curve.x.empty()) plot.curves.push_back(std::move(curve));
        }
    }

    const Problem& problem_;
    const RunResult& result_;
    const OutputUnits& units_;
    const Trace& trace_;
};

}  // namespace

std::string run_page(const Scenario& scenario, const Job& job, const RunResult& result,
                     const OutputUnits& units, const Trace& trace, const Answer& answer) {
    HtmlPage page("ulpine run: " + scenario.name());
    if (!answer.failure.empty()) page.callout(answer.failure);
    for (const std::string& warning : answer.warnings) page.callout("Warning: " + warning);
    page.preformatted(run_summary(scenario.name(), job, result, units));

    const RunPlots plots(job, result, units, trace);
    const std::string points =
        std::to_string(trace.times().size()) + " evenly spaced times" +
        (result.counts.steps > std::ssize(trace.times())
             ? ", fewer than the steps: faster motion is not resolved, and may show as a false pattern."
             : ".");
    if (const PlotGrid orbit = plots.orbit(); !orbit.panels.empty())
        page.heading("Trajectory").figure(to_svg(orbit), points);
    const bool all_shown = job.problem.system.size() <= Trace::most_variables;
    page.heading("Variables")
        .figure(to_svg(plots.history()), all_shown ? points
                                                   : "The first " + std::to_string(Trace::most_variables) +
                                                         " variables, at " + points);
    if (!trace.errors().empty()) {
        page.heading("Invariants")
            .figure(to_svg(plots.invariants()),
                    "Relative to the starting value, or absolute if that is zero. An error of zero is not "
                    "drawn.");
    }
    page.heading("To repeat the run").details("The scenario", scenario.to_toml());
    return page.details("The build", json_text(answer.json.at("build"))).str();
}

}  // namespace ulpine::detail::inline of_run_study
