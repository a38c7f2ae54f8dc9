#include "lib/base/text.hpp"
#include "lib/report/html.hpp"
#include "lib/report/plot.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/detail/presentation.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {

std::vector<std::string> ConvergencePresentation::verdict() const {
    const std::string order = study.order ? fixed_text(*study.order, 1) : "";
    const double digits = study.finest().digits.min;
    std::string text;
    switch (study.verdict) {
        case Trend::converging:
            text = "The files converge" +
                   (order.empty() ? "."
                                  : ": the error goes as the " + size_name + " to the power " + order + ".");
            break;
        case Trend::floor:
            text = (order.empty() ? "The error does not fall with the " + size_name + ": the files stay at "
                                  : "The error falls as the " + size_name + " to the power " + order +
                                        ", down to a floor of ") +
                   digits_text(std::max(0.0, digits)) + " digits.";
            break;
        case Trend::elsewhere:
            text = "The files converge to another solution" +
                   (order.empty() ? "." : ", with order " + order + ".");
    }
    const std::string needed = number_text(finest().options.trusted_digits) + " digits";
    if (is_required && study.size_needed) {
        text += " For " + needed + ", take a " + size_name + " of " + number_text(*study.size_needed, 2) +
                " or less.";
    } else if (is_required && digits < finest().options.trusted_digits) {
        text += " No " + size_name + " is known to give " + needed + ".";
    }
    std::vector<std::string> paragraphs = finest().verdict();
    paragraphs[0] = "The finest is " + finest().table.name + ". " + paragraphs[0];
    paragraphs.insert(paragraphs.begin(), text);
    return paragraphs;
}

TextTable ConvergencePresentation::file_table() const {
    TextTable rows{{"file", size_name, "fewest digits", "limit", "certainty"}};
    for (const std::size_t i : study.coarse_to_fine) {
        const Validation& one = study.files[i];
        rows.add_row({files[i].table.name, number_text(sizes[i]), digits_text(one.digits.min),
                      std::string(name_of(one.limit)), std::string(name_of(one.certainty))});
    }
    return rows;
}

std::string ConvergencePresentation::text() const {
    std::string all = counted(std::ssize(files), "file") + " against " +
                      printable(flags::with_proof_words(finest().scenario.name(), study.finest().proof)) +
                      "\n\n";
    for (const std::string& paragraph : verdict()) all += wrap_paragraph(paragraph);
    return all + "\n" + to_text(file_table(), 2);
}

Json ConvergencePresentation::json() const {
    Json all = finest().json();
    all["verdict"] = verdict();
    all["convergence"] = {
        {"order", study.order ? Json(*study.order) : Json()},
        {"verdict", name_of(study.verdict)},
        {"step_needed",
         is_required && study.size_needed ? json_decimal(number_text(*study.size_needed, 4)) : Json()}};
    for (std::size_t i = 0; i < files.size(); ++i) {
        Json one = files[i].json();
        one[size_name == "step" ? "step" : "solver_tolerance"] = json_decimal(number_text(sizes[i], 15));
        all["files"].push_back(std::move(one));
    }
    return all;
}

std::string ConvergencePresentation::html() const {
    LinePlot by_size{.x = {.label = size_name, .log = true}, .y = {.label = "largest error", .log = true}};
    LinePlot by_time{.x = {.label = "t"}, .y = {.label = "correct digits"}};
    Curve errors{.label = "the files", .markers = true};
    for (const std::size_t i : study.coarse_to_fine) {
        const Validation& one = study.files[i];
        errors.x.push_back(std::log10(sizes[i]));
        errors.y.push_back(-one.digits.min);
        by_time.curves.push_back({.label = files[i].table.name, .x = one.times, .y = one.history});
        by_time.curves.back().y[0] = NAN;  // the start would squeeze the rest into a corner
    }
    by_size.curves.push_back(errors);
    if (study.order && study.verdict != Trend::elsewhere) {
        const std::size_t from = study.verdict == Trend::converging ? errors.x.size() - 1 : 0;
        Curve slope{
            .label = "order " + fixed_text(*study.order, 1), .x = errors.x, .line = LineStyle::dashed};
        for (const double size : errors.x)
            slope.y.push_back(errors.y[from] + *study.order * (size - errors.x[from]));
        by_size.curves.push_back(std::move(slope));
    }
    HtmlPage page("Do these files converge?");
    const std::vector<std::string> paragraphs = verdict();
    page.callout(paragraphs[0]);
    for (std::size_t i = 1; i < paragraphs.size(); ++i) page.paragraph(paragraphs[i]);
    page.table(file_table())
        .figure(to_svg(by_size), "The slope is the observed order.")
        .figure(to_svg(by_time), "The digits of each file against time.");
    return page.details("The problem", finest().scenario.to_toml()).str();
}

}  // namespace ulpine::detail::validation
