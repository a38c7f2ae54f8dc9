#include "studies/common/study.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "lib/report/text_table.hpp"
#include "studies/common/json.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/periods/periods.hpp"

namespace ulpine {
namespace {

// Above this gyroradius over L the formulas are off by more than their own half a percent.
constexpr double small_gyroradius = 0.01;

Json number_or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json period_json(const Period& period) {
    return {{"seconds", number_or_null(period.seconds)},
            {"theory_seconds", number_or_null(period.theory_seconds)},
            {"uncertainty_seconds", number_or_null(period.uncertainty_seconds)},
            {"note", period.note}};
}

std::vector<std::string> period_row(const std::string& name, const Period& period, int theory_digits) {
    std::vector<std::string> row{name, "-", "", "-", "", period.note};
    if (period.seconds) {
        const double relative = period.uncertainty_seconds.value_or(0) / *period.seconds;
        const auto digits = static_cast<int>(std::clamp(std::ceil(-std::log10(relative)), 1.0, 6.0));
        row[1] = fmt::format("{:.{}g}", *period.seconds, digits);
    }
    if (period.uncertainty_seconds) row[2] = fmt::format("{:.1g}", *period.uncertainty_seconds);
    if (period.theory_seconds) row[3] = fmt::format("{:.{}g}", *period.theory_seconds, theory_digits);
    if (period.seconds && period.theory_seconds)
        row[4] = fmt::format("{:+.2f}%",
                             std::round(1e4 * (*period.seconds / *period.theory_seconds - 1)) / 100 + 0.0);
    return row;
}

std::string periods_summary(const PeriodsResult& result) {
    std::string text = result.answer + "\n\n";
    text +=
        to_text(TextTable{{"period", "measured (s)", "uncertainty", "formula (s)", "difference", ""},
                          {period_row("gyration", result.gyration, 6), period_row("bounce", result.bounce, 4),
                           period_row("drift", result.drift, 4)}});
    if (!result.shell) return text;
    const double ratio = result.gyroradius_over_shell.value_or(0);
    text += fmt::format(
        "\nThe bounce and drift formulas are Walt's, at L = {:.4g}. The gyroradius is {:.2g} L{}.\n",
        *result.shell, ratio, ratio > small_gyroradius ? "; they assume that it is much smaller" : "");
    return text;
}

Json periods_json(const PeriodsResult& result) {
    return {{"fate", name_of(result.fate)},
            {"answer", result.answer},
            {"gyration", period_json(result.gyration)},
            {"bounce", period_json(result.bounce)},
            {"drift", period_json(result.drift)},
            {"mirror_points", result.mirror_points},
            {"seconds_followed", result.seconds_followed},
            {"energy_error", number_or_null(result.energy_error)},
            {"shell", number_or_null(result.shell)},
            {"gyroradius_over_shell", number_or_null(result.gyroradius_over_shell)}};
}

Answer answer_periods(const Request& request) {
    const Job job = resolve(request.scenario, EndTime::optional);
    PeriodsOptions options;
    options.surface = request.options.estimate("--surface", 0, 1e6).value_or(options.surface);
    options.surface_is_given = request.options.has("--surface");
    const std::optional<double> gyroperiods = request.options.estimate("--gyroperiods", 1, 1e12);
    options.gyroperiods = gyroperiods.value_or(options.gyroperiods);
    // A scenario's own end time is chosen for `run`, and is often shorter than a bounce.
    if (flags::is_overridden(request.scenario, "until")) {
        options.limit = job.settings.until;
        if (!gyroperiods) options.gyroperiods = std::numeric_limits<double>::infinity();
    }
    const PeriodsResult result = measure_periods(job, options, request.progress);
    Answer answer{json_header("periods", &request.scenario), periods_summary(result), job.warnings};
    answer.json.update(periods_json(result));
    answer.warnings.insert(answer.warnings.end(), result.warnings.begin(), result.warnings.end());
    return answer;
}

}  // namespace

Study periods_study() {
    return {
        .name = "periods",
        .summary = "What are the gyration, bounce and drift periods?",
        .examples =
            "The run lasts until the periods are measured, or to --until; a scenario's own end time is not "
            "used.\n\n"
            "Examples:\n"
            "  ulpine periods dipole-proton\n"
            "  ulpine periods dipole-electron --set \"particle.energy=1 MeV\" --json\n",
        .options = {{"--gyroperiods", "N",
                     "Follow the particle for a bounce and at least this long (default 1e4)"},
                    {"--surface", "R",
                     "The planet's radius (default: that of a dipole or the IGRF; 0 for no planet)"}},
        .answer = answer_periods};
}

}  // namespace ulpine
