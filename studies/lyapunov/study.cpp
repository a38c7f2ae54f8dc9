#include <fmt/format.h>

#include <cmath>

#include "studies/common/flags.hpp"
#include "studies/floor/report.hpp"
#include "studies/lyapunov/lyapunov.hpp"

namespace ulpine {
namespace {

// To the second digit of the uncertainty.
std::string estimate_text(double value, double uncertainty) {
    if (uncertainty == 0) return "0";
    const int last = static_cast<int>(std::floor(std::log10(uncertainty))) - 1;
    if (last <= 0 && last > -10) return fmt::format("{:.{}f}", value, -last);
    const double rounded = std::round(value / std::pow(10, last)) * std::pow(10, last);
    return rounded == 0
               ? "0"
               : fmt::format("{:.{}e}", rounded,
                             std::max(0, static_cast<int>(std::floor(std::log10(std::abs(rounded)))) - last));
}

LinePlot convergence_plot(const LyapunovSpectrum& spectrum, std::size_t k) {
    const double value = spectrum.exponents[k], uncertainty = spectrum.uncertainties[k];
    LinePlot plot{.title = "Exponent " + std::to_string(k + 1),
                  .x = {.label = "time averaged over"},
                  .y = {.label = "mean rate of growth"},
                  .curves = {{.x = spectrum.elapsed, .y = spectrum.history[k]}},
                  .references = {{.label = "uncertainty", .value = value + uncertainty},
                                 {.value = value - uncertainty}}};
    if (uncertainty > 0)
        std::tie(plot.y.min, plot.y.max) = std::pair(value - 8 * uncertainty, value + 8 * uncertainty);
    return plot;
}

std::string verdict_of(const LyapunovSpectrum& spectrum) {
    const double largest = spectrum.exponents[0], uncertainty = spectrum.uncertainties[0];
    if (largest > 2 * uncertainty)
        return fmt::format("The largest is positive: an error grows tenfold in each {:.2g} units of time.",
                           std::log(10.0) / largest);
    if (largest < -2 * uncertainty) return "All are negative: nearby solutions draw together.";
    return "The largest cannot be told from zero. A later --until narrows the uncertainties.";
}

Answer answer_lyapunov(const Request& request) {
    const Job job = resolve(request.scenario);
    Answer answer{.json = json_header("lyapunov", &request.scenario), .warnings = job.warnings};
    std::vector<TableColumn> columns{{"elapsed", "", ColumnType::estimate}};
    for (int k = 1; k <= job.problem.system.size(); ++k)
        columns.push_back({"exponent_" + std::to_string(k), "", ColumnType::estimate});
    ReportFiles files(request, columns, {}, answer.json);
    const LyapunovSpectrum spectrum = lyapunov_spectrum(job, request.progress);
    answer.warnings.insert(answer.warnings.end(), spectrum.warnings.begin(), spectrum.warnings.end());

    StudyReport report{
        .title = request.scenario.name() +
                 fmt::format(": Lyapunov exponents over {:.4g} units of time (estimates, not proved)",
                             spectrum.elapsed.back())};
    TextTable table{{"", "exponent", "uncertainty"}};
    for (std::size_t k = 0; k < spectrum.exponents.size(); ++k) {
        const double uncertainty = spectrum.uncertainties[k];
        const std::string value = estimate_text(spectrum.exponents[k], uncertainty),
                          doubt = estimate_text(uncertainty, uncertainty);
        table.add_row({std::to_string(k + 1), value, doubt});
        answer.json["exponents"].push_back(json_decimal(value));
        answer.json["uncertainties"].push_back(json_decimal(doubt));
        if (k < 6) report.figures.push_back({std::to_string(k + 1), convergence_plot(spectrum, k)});
    }
    answer.json["elapsed"] = spectrum.elapsed.back();
    report.passages = {{verdict_of(spectrum), std::move(table)}};
    for (std::size_t point = 0; point < spectrum.elapsed.size(); ++point) {
        std::vector<std::string>& row =
            report.rows.emplace_back(1, fmt::format("{}", spectrum.elapsed[point]));
        for (const std::vector<double>& history : spectrum.history)
            row.push_back(fmt::format("{}", history[point]));
    }
    files.deliver(report, answer);
    return answer;
}

}  // namespace

Study lyapunov_study() {
    return {.name = "lyapunov",
            .summary = "How fast do nearby solutions part?",
            .examples = "Examples:\n  ulpine lyapunov lorenz --until 5000 --output convergence.svg\n",
            .options = {flags::report_output, flags::no_titles, flags::report},
            .answer = answer_lyapunov};
}

}  // namespace ulpine
