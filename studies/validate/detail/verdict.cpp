#include "lib/base/text.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/detail/presentation.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

std::string count_text(double digits) { return digits < 0.1 ? "no" : digits_text(digits); }

std::string digits_sentences(const Validation& result, double trusted_digits) {
    std::string text = (result.rows == 1 ? "The row has " : "The last row has ") +
                       count_text(result.digits.last) + " correct digits";
    if (count_text(result.digits.min) != count_text(result.digits.last))
        text += ", and the worst has " + (result.digits.min < 0.1 ? "none" : digits_text(result.digits.min));
    if (result.rows == 1) return text + ".";
    const std::string needed = number_text(trusted_digits);
    if (result.digits.min >= trusted_digits) return text + ". Every row has at least " + needed + ".";
    if (!result.trusted_until) return text + ". Even the first has fewer than " + needed + ".";
    return text + ". Trust it to " + needed + " digits until " +
           time_text(*result.trusted_until, result.time_unit) + ".";
}

std::string growth_sentence(const ErrorGrowth& growth) {
    switch (growth.law) {
        case GrowthLaw::flat: return "The error does not grow.";
        case GrowthLaw::square_root: return "The error grows as the square root of the time.";
        case GrowthLaw::linear: return "The error grows in proportion to the time.";
        case GrowthLaw::quadratic: return "The error grows as the square of the time.";
        case GrowthLaw::exponential:
            return "The error grows exponentially, as exp(" + number_text(growth.rate, 2) + " t).";
        default:
            return growth.exponent > 0 ? "The error grows about as t^" + number_text(growth.exponent, 2) + "."
                                       : "";
    }
}

std::string double_sentence(const Validation& result, double trusted_digits) {
    if (!result.best_double) return "The problem is beyond the range of double.";
    const DoubleRun& best = *result.best_double;
    if (best.digits.min < trusted_digits && best.trusted_until) {
        return "The best run in double keeps " + number_text(trusted_digits) + " digits until " +
               time_text(*best.trusted_until, result.time_unit) + ".";
    }
    return "The best run in double keeps " + count_text(best.digits.min) + " digits.";
}

}  // namespace

std::string Presentation::heading() const {
    const std::string last = time_text(result.last_time, result.time_unit);
    return table.name + " against " + flags::with_proof_words(scenario.name(), result.proof) + ": " +
           counted(result.rows, "row") +
           (result.rows == 1 ? " at " + last
                             : " from " + time_text(result.first_time, "") + " to " + last.substr(4));
}

std::vector<std::string> Presentation::verdict() const {
    std::vector<std::string> paragraphs{digits_sentences(result, trusted_digits)};
    if (!result.unread.empty()) paragraphs.push_back("The rest was not judged: " + result.unread + ".");
    if (!result.unreached.empty()) paragraphs.push_back("The rest was not judged: " + result.unreached + ".");
    for (const Diagnosis& one : result.diagnosis)
        paragraphs.push_back("Likely cause: " + std::string(name_of(one.cause)) + ". " + one.detail);
    if (!result.diagnosis.empty() && result.limit == Limit::input) return paragraphs;
    paragraphs.push_back("Limit: " + std::string(name_of(result.limit)) + ". " + result.limit_detail);
    const std::string growth = growth_sentence(result.growth);
    paragraphs.push_back(growth + (growth.empty() ? "" : " ") + double_sentence(result, trusted_digits));
    return paragraphs;
}

TextTable Presentation::variable_table() const {
    TextTable rows{{"variable", "read from", "scale", "last digits", "fewest"}};
    for (const VariableDigits& one : result.variables) {
        rows.add_row({one.name, one.column + (one.unit.empty() ? "" : " [" + one.unit + "]"),
                      to_decimal(one.scale, 3), digits_text(one.digits.last), digits_text(one.digits.min)});
    }
    return rows;
}

TextTable Presentation::time_table() const {
    TextTable rows{
        {"up to t" + (result.time_unit.empty() ? "" : " [" + result.time_unit + "]"), "fewest digits"}};
    if (result.best_double) rows.header.emplace_back("best double");
    const std::size_t last = result.times.size() - 1;
    const std::size_t parts = std::min<std::size_t>(5, last);
    for (std::size_t part = 1, first = 0; part <= parts; ++part) {
        const std::size_t end = last * part / parts + 1;
        const auto fewest = [&](const std::vector<double>& history) {
            return digits_text(*std::min_element(history.data() + first, history.data() + end));
        };
        rows.add_row({number_text(result.times[end - 1]), fewest(result.history)});
        if (result.best_double) rows.rows.back().push_back(fewest(result.best_double->history));
        first = end;
    }
    return rows;
}

TextTable Presentation::invariant_table() const {
    TextTable rows{{"drift of", "final", "max", "in the true solution"}};
    for (const InvariantDrift& one : result.invariants) {
        const bool is_noise = log10_of(one.reference_max) < 4 - result.reference_digits;
        rows.add_row({one.name, size_text(one.final), size_text(one.max),
                      is_noise ? "0" : size_text(one.reference_max)});
    }
    return rows;
}

std::string Presentation::text() const {
    std::string all = printable(heading()) + "\n\n";
    for (const std::string& paragraph : verdict()) all += wrap_paragraph(paragraph);
    if (!result.proof.proved) all += wrap_paragraph(flags::why_unproved(result.proof));
    for (const TextTable& rows : {variable_table(), time_table(), invariant_table()}) {
        if (!rows.rows.empty()) all += "\n" + to_text(rows, 2);
    }
    return all;
}

}  // namespace ulpine::detail::validation
