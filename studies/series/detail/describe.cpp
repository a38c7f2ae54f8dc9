// What is said about a series, whatever the markup.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/expr/latex.hpp"
#include "lib/expr/print.hpp"
#include "studies/series/detail/views.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

std::string marked_name(const std::string& name, const SeriesMarkup& markup) {
    return markup.math(name, latex_name(name));
}

std::string marked_number(const std::string& text, const SeriesMarkup& markup) {
    return markup.math(text, number_to_latex(text));
}

std::string marked_time(const Expr& time, const SeriesMarkup& markup) {
    const std::string text = series_time_text(time);
    return text == to_text(time) ? markup.math(text, to_latex(time)) : marked_number(text, markup);
}

std::string marked_size(double size, const SeriesMarkup& markup) {
    return std::isnan(size) ? "-" : marked_number(format_magnitude(size), markup);
}

std::string marked_error(const TrueError& error, const SeriesMarkup& markup) {
    return error.is_bound ? marked_number('<' + format_magnitude(error.size, 1), markup)
                          : marked_size(error.size, markup);
}

std::string marked_radius(const RadiusEstimate& radius, const SeriesMarkup& markup) {
    return marked_number(to_decimal(from_decimal(format_magnitude(radius.size), 53)), markup);
}

void list_formulas(const std::string& introduction, std::vector<Formula> formulas, SeriesMarkup& out) {
    constexpr std::size_t most = 200;
    const std::size_t count = formulas.size();
    if (count == 0) return;
    formulas.resize(std::min(count, most));
    out.paragraph(introduction);
    out.formulas(formulas);
    if (count > most) out.paragraph("The JSON output has the other " + std::to_string(count - most) + ".");
}

void describe_form(const SeriesResult& result, SeriesMarkup& out) {
    const WrittenForm& form = result.form;
    std::vector<Formula> definitions;
    std::vector<Formula> rules;
    for (const WrittenForm::Auxiliary& auxiliary : form.auxiliaries) {
        definitions.push_back(auxiliary.definition);
        rules.push_back(auxiliary.recurrence);
    }
    out.heading("Parker-Sochacki form");
    if (result.normalised) out.paragraph("Times, positions and velocities are normalised.");
    list_formulas("Constants:", form.constants, out);
    list_formulas("Auxiliary variables:", definitions, out);
    list_formulas(rules.empty() ? "The equations need no auxiliary variables:" : "The equations become:",
                  form.equations, out);

    const std::string& k = form.index;
    const std::string k_latex = latex_name(k);
    const std::string& first = result.names[0];
    const bool shifted = !result.start.is_number(0);
    const std::string indicator = '[' + k + "=0]";
    const bool uses_indicator = std::any_of(
        form.recurrences.begin(), form.recurrences.end(),
        [&](const Formula& rule) { return rule.text.right.find(indicator) != std::string::npos; });
    out.heading("Recurrences");
    out.paragraph(
        out.math(first + '[' + k + ']', latex_name(first) + "_{" + k_latex + '}') +
        " is the coefficient of " +
        out.math((shifted ? "(t - t0)^" : "t^") + k, (shifted ? "(t - t_0)^{" : "t^{") + k_latex + '}') +
        " in " + marked_name(first, out) + ".");
    if (uses_indicator)
        out.paragraph(out.math(indicator, "\\delta_{" + k_latex + ",0}") + " is 1 at order 0, and 0 after.");
    list_formulas("For " + out.math(k + " >= 0", k_latex + " \\ge 0") + ":", form.recurrences, out);
    list_formulas(
        "For " + out.math(k + " >= 1", k_latex + " \\ge 1") + ", with order 0 from the definitions:", rules,
        out);
}

void describe_coefficients(const SeriesResult& result, SeriesMarkup& out) {
    constexpr std::size_t page_width = 80;
    out.heading("Coefficients");
    TextTable orders{{"order"}, {}};
    for (int k = 0; k <= result.order; ++k) orders.add_row({std::to_string(k)});
    TextTable table = orders;
    std::size_t used = 0;
    bool any_rounded = false;
    for (const int variable : result.shown) {
        std::vector<std::string> cells;
        std::size_t width = result.names[variable].size();
        for (const SeriesNumber& number : result.coefficients[variable]) {
            width = std::max(width, cells.emplace_back(series_number_text(number, result.exact)).size());
            any_rounded = any_rounded || !number.exact;
        }
        if (used > 0 && used + width > page_width) {
            out.table(std::exchange(table, orders));
            used = 0;
        }
        used += width + 2;
        table.header.push_back(marked_name(result.names[variable], out));
        for (int k = 0; k <= result.order; ++k) table.rows[k].push_back(marked_number(cells[k], out));
    }
    out.table(table);
    if (result.exact && any_rounded) out.paragraph("Decimals stand where no fraction was found.");
    if (result.shown.size() < result.names.size()) {
        out.paragraph("Shown: " + std::to_string(result.shown.size()) + " of the " +
                      std::to_string(result.names.size()) + " variables.");
    }
}

std::string radius_sentence(const RadiusEstimate& radius, const SeriesMarkup& markup) {
    const std::string order = std::to_string(radius.order);
    switch (radius.kind) {
        case RadiusEstimate::Kind::finite:
            return "About " + marked_radius(radius, markup) + ", from the coefficients up to order " + order +
                   ".";
        case RadiusEstimate::Kind::growing:
            return "Perhaps infinite: the estimate is " + marked_radius(radius, markup) + " at order " +
                   order + ", and still growing.";
        case RadiusEstimate::Kind::polynomial:
            return "Perhaps infinite: up to order " + order + ", the series is a polynomial of degree " +
                   std::to_string(radius.degree) + ".";
        default:
            return radius.order == 0
                       ? "Unknown: enough orders of so large a system would take too long."
                       : "Unknown: too few coefficients up to order " + order + " differ from zero.";
    }
}

// Fractions double in length at every step; a long one gives way to its decimals.
std::string worked_number(const SeriesNumber& number, bool exact, std::size_t longest, int digits) {
    SeriesNumber shown = number;
    if (number.exact && number.exact->get_str().size() > longest)
        shown = {evaluate(Expr(*number.exact), bits_of(number.value))};
    if (shown.exact || digits == 0) return series_number_text(shown, exact);
    return to_decimal(shown.value == 0 ? abs(shown.value) : shown.value, digits);
}

std::string worked_sum(const WorkedStep::Sum& sum, const SeriesResult& result, const SeriesMarkup& markup) {
    std::string text;
    std::string latex;
    const auto append = [&](const std::string& joint, const std::string& number) {
        text += joint + number;
        latex += joint + number_to_latex(number);
    };
    for (const SeriesNumber& term : sum.first_terms) {
        const std::string number = worked_number(term, result.exact, 20, 4);
        const bool minus = !text.empty() && number[0] == '-';
        append(text.empty() ? "" : minus ? " - " : " + ", number.substr(minus ? 1 : 0));
    }
    if (static_cast<int>(sum.first_terms.size()) <= result.order) append(" + ", "...");
    append(" = ", worked_number(sum.total, result.exact, 40, 0));
    return markup.math(text, latex);
}

void describe_sums(const SeriesResult& result, SeriesMarkup& out) {
    for (const PartialSums& sums : result.sums) {
        out.heading("Partial sums of " + marked_name(result.names[sums.variable], out) + " over a step of " +
                    marked_time(*result.step, out));
        out.table(sums_table(sums, out));
        for (const std::string& finding : sums_findings(sums, *result.step, result.radius, out))
            out.paragraph(finding);
    }
}

void describe_steps(const SeriesResult& result, SeriesMarkup& out) {
    if (result.steps.empty()) return;
    out.heading("Steps of " + marked_time(*result.step, out) + ", tethered and untethered");
    if (result.worked_names.size() == result.shown.size()) {
        out.paragraph("With no auxiliary variable to reset, the two are the same.");
    } else {
        out.paragraph(
            "Tethered, each step starts an auxiliary from its definition; untethered, from its last sum.");
    }
    for (const WorkedStep& step : result.steps) {
        TextTable table{
            {"to " + out.math("t = ", "t = {}") + marked_time(step.end, out), "tethered", "untethered"}, {}};
        for (std::size_t i = 0; i < result.worked_names.size(); ++i) {
            table.add_row({marked_name(result.worked_names[i], out),
                           worked_sum(step.tethered.sums[i], result, out),
                           worked_sum(step.untethered.sums[i], result, out)});
        }
        table.add_row(
            {"true error", marked_error(step.tethered.error, out), marked_error(step.untethered.error, out)});
        out.table(table);
    }
}

}  // namespace

std::string series_number_text(const SeriesNumber& number, bool among_fractions) {
    if (number.exact) return number.exact->get_str();
    const std::string text = number.value == 0 ? "0" : to_decimal(number.value);
    return among_fractions && text.find_first_not_of("-0123456789") == std::string::npos ? text + ".0" : text;
}

std::string true_value_text(const PartialSums& sums) {
    return to_decimal(sums.truth.value(), static_cast<int>(bits_of(sums.rows[0].value) * std::log10(2)) + 3);
}

std::string series_time_text(const Expr& time) {
    const std::string typed = to_text(time);
    const std::string decimal = to_decimal(evaluate(time, 53));
    const bool is_small_fraction =
        time.is_number() && time.value().get_den() < 10 && abs(time.value().get_num()) < 10;
    return typed.size() <= 20 && (is_small_fraction || typed.size() < decimal.size()) ? typed : decimal;
}

std::string series_subject(const SeriesResult& result, const SeriesMarkup& markup) {
    return "order " + std::to_string(result.order) + " in " + result.precision.name() + ", at " +
           (result.start.is_number(0) ? markup.math("t = ", "t = {}") : markup.math("t0 = ", "t_0 = {}")) +
           marked_time(result.start, markup);
}

TextTable sums_table(const PartialSums& sums, const SeriesMarkup& markup) {
    TextTable table{{"order", "partial sum", "true error", "next term", "round-off"}, {}};
    for (const PartialSums::Row& row : sums.rows) {
        table.add_row({std::to_string(table.rows.size()),
                       marked_number(series_number_text({row.value}, false), markup),
                       marked_error(row.error, markup), marked_size(row.next_term, markup),
                       marked_size(row.roundoff, markup)});
    }
    if (sums.roundoff_from) table.rows[*sums.roundoff_from].emplace_back("round-off takes over");
    if (sums.cancelled_digits && sums.roundoff_from != sums.largest_order)
        table.rows[sums.largest_order].emplace_back("largest term");
    if (table.column_count() > table.header.size()) table.header.emplace_back("note");
    return table;
}

std::vector<std::string> sums_findings(const PartialSums& sums, const Expr& step,
                                       const RadiusEstimate& radius, const SeriesMarkup& markup) {
    std::vector<std::string> findings;
    const PartialSums::Row& last = sums.rows.back();
    const double digits = bits_of(last.value) * std::log10(2);
    if (sums.truth) {
        findings.push_back("The true value is " + marked_number(true_value_text(sums), markup) + ".");
    }
    if (radius.is_reached_by(step)) {
        findings.push_back("The step is near or beyond the radius of convergence, about " +
                           marked_radius(radius, markup) + "; beyond it, more terms do harm.");
    }
    if (std::isnan(last.error.size)) {
        findings.emplace_back(
            "The true error is unknown: no reference solution reaches the end of this step.");
    } else if (sums.roundoff_from) {
        findings.push_back("From order " + std::to_string(*sums.roundoff_from) +
                           " on, round-off exceeds truncation: only more bits would help.");
    } else if (!last.error.is_bound && std::isfinite(last.error.size)) {
        findings.push_back("Truncation still sets the error at the highest order, " +
                           std::to_string(sums.rows.size() - 1) + ".");
    }
    if (sums.cancelled_digits) {
        const long lost = std::lround(*sums.cancelled_digits);
        const long held = std::lround(digits);
        findings.push_back(fmt::format(
            "Cancellation: the largest term, {}, is {} times the true value. That costs {} of the {} digits.",
            marked_size(sums.largest_term, markup), marked_size(*sums.cancelled_digits, markup),
            lost >= held ? "all" : "about " + std::to_string(lost), held));
    }
    return findings;
}

void describe_series(const SeriesResult& result, SeriesMarkup& out) {
    describe_form(result, out);
    describe_coefficients(result, out);
    out.heading("Radius of convergence");
    out.paragraph(radius_sentence(result.radius, out));
    describe_sums(result, out);
    describe_steps(result, out);
}

}  // namespace ulpine::detail::inline of_series_study
