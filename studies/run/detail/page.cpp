#include "lib/report/html.hpp"
#include "studies/run/detail/plots.hpp"

namespace ulpine::detail::inline of_run_study {

std::string run_page(const Scenario& scenario, const std::string& summary, const RunPlots& plots,
                     const PictureFiles& files, const Answer& answer) {
    HtmlPage page("ulpine run: " + scenario.name());
    if (!answer.failure.empty()) page.callout(answer.failure);
    for (const std::string& warning : answer.warnings) page.callout("Warning: " + warning);
    page.preformatted(summary);

    const std::vector<LinePlot> orbits = plots.orbits();
    if (!orbits.empty()) page.heading("Trajectory");
    for (const LinePlot& orbit : orbits) page.figure(files.svg({.panels = {orbit}}));
    const PlotGrid history = plots.history();
    const bool all_shown = answer.json.at("state").size() == history.panels.size();
    page.heading("Variables")
        .figure(files.svg(history),
                (all_shown ? "" : "The first " + std::to_string(history.panels.size()) + " variables. ") +
                    "Motion too fast to draw as a line is shaded, as the band that it covers.");
    if (const LinePlot errors = plots.invariants(); !errors.curves.empty()) {
        page.heading("Invariants")
            .figure(files.svg({.panels = {errors}}),
                    "Relative to the starting value, or absolute if that is zero. An error of zero is not "
                    "drawn.");
    }
    page.heading("To repeat the run").details("The scenario", scenario.to_toml());
    return page.details("The build", json_text(answer.json.at("build"))).str();
}

}  // namespace ulpine::detail::inline of_run_study
