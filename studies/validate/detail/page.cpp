#include <fmt/format.h>

#include "lib/report/html.hpp"
#include "lib/report/plot.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/detail/presentation.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t most_curves = 8;

PlotAxis time_axis(const Validation& result) {
    return {.label = result.time_unit.empty() ? "t" : "t [" + result.time_unit + "]"};
}

// The first row is most often the initial state itself, and would squeeze the rest into a corner of the plot.
Curve history_curve(const Validation& result, const std::string& label, std::vector<double> history) {
    if (history.size() > 2 && result.history[0] > result.history[1] + 2) history[0] = NAN;
    return {.label = label, .x = result.times, .y = std::move(history), .markers = result.times.size() < 30};
}

LinePlot digits_plot(const Validation& result, double trusted_digits) {
    LinePlot plot{
        .x = time_axis(result),
        .y = {.label = "correct digits", .min = 0},
        .curves = {history_curve(result, "the file", result.history)},
        .references = {{.label = number_text(trusted_digits) + " digits", .value = trusted_digits}}};
    if (result.best_double)
        plot.curves.push_back(history_curve(result, "best run in double", result.best_double->history));
    if (result.trusted_until && result.digits.min < trusted_digits) {
        plot.references.push_back({.label = "trusted until",
                                   .value = static_cast<double>(from_decimal(*result.trusted_until, 53)),
                                   .vertical = true,
                                   .color = 0});
    }
    return plot;
}

LinePlot variables_plot(const Validation& result) {
    std::vector<const VariableDigits*> worst;
    worst.reserve(result.variables.size());
    for (const VariableDigits& one : result.variables) worst.push_back(&one);
    if (worst.size() > most_curves) {
        std::ranges::stable_sort(worst, [](auto* a, auto* b) { return a->digits.min < b->digits.min; });
        worst.resize(most_curves);
    }
    LinePlot plot{.x = time_axis(result), .y = {.label = "correct digits"}};
    for (const VariableDigits* one : worst)
        plot.curves.push_back(history_curve(result, one->name, one->history));
    return plot;
}

// On these axes a power of the time is a straight line.
LinePlot growth_plot(const Validation& result) {
    Curve errors = history_curve(result, "", result.history);
    for (double& time : errors.x) time = std::log10(std::abs(time - result.times[0]));
    for (double& digits : errors.y) digits = -digits;
    return {.x = {.label = time_axis(result).label + " since the first row", .log = true},
            .y = {.label = "error over scale", .log = true},
            .curves = {errors}};
}

LinePlot drift_plot(const Validation& result) {
    LinePlot plot{.x = time_axis(result), .y = {.label = "drift", .log = true}};
    for (const InvariantDrift& one : result.invariants)
        plot.curves.push_back(history_curve(result, one.name, one.history));
    return plot;
}

}  // namespace

std::string Presentation::html() const {
    HtmlPage page("How right is " + table.name + "?");
    const std::vector<std::string> paragraphs = verdict();
    page.paragraph(heading() + ".").callout(paragraphs[0]);
    for (std::size_t i = 1; i < paragraphs.size(); ++i) page.paragraph(paragraphs[i]);
    if (!result.warnings.empty()) page.heading("Warnings").list(result.warnings);

    const std::string thinned =
        std::ssize(result.times) < result.rows ? " Each point is the worst row since the one before." : "";
    page.heading("Digits against time")
        .figure(to_svg(digits_plot(result, options.trusted_digits)),
                std::string("A row's digits are -log10 of its largest error, each over its ") +
                    (options.norm == Norm::scale ? "variable's scale." : "own true value.") + thinned);
    if (result.rows > 2)
        page.figure(to_svg(growth_plot(result)),
                    "The same error on log axes, where a power of the time is straight.");
    page.heading("Variables").table(variable_table());
    page.figure(to_svg(variables_plot(result)),
                result.variables.size() > most_curves ? "The variables with the fewest digits." : "");
    if (!result.invariants.empty()) {
        page.heading("Invariants").table(invariant_table());
        page.figure(to_svg(drift_plot(result)),
                    "Relative to the starting value, or absolute if that is zero.");
    }
    page.heading("Method").paragraph(fmt::format(
        "The file was read as {}{}. The reference was computed at its times by ulpine {} in {} bits, and "
        "{} to {} digits{}",
        table.format, result.ignored_columns.empty() ? "" : ", leaving out " + listed(result.ignored_columns),
        version(), result.reference_bits, result.proof.proved ? "proved" : "checked",
        digits_text(result.reference_digits),
        result.proof.proved ? "." : " by a second run. " + flags::why_unproved(result.proof)));
    return page.details("The problem", scenario.to_toml()).str();
}

}  // namespace ulpine::detail::validation
