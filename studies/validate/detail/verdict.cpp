#include "lib/base/text.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/detail/presentation.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

std::string count_text(double digits) { return digits < 0.1 ? "no" : digits_text(digits); }

std::string digits_sentences(const Validation& result, const ValidateOptions& options) {
    const double trusted_digits = options.trusted_digits;
    std::string text = (result.rows == 1 ? "The row has " : "The last row has ") +
                       count_text(result.digits.last) +
                       (options.norm == Norm::scale ? " correct digits" : " correct significant digits");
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
    return std::string("The best run in double keeps ") + (result.reference_in_double ? "at least " : "") +
           count_text(best.digits.min) + " digits.";
}

std::string tolerance_sentence(const Validation& result) {
    const ToleranceCheck& check = result.tolerance.value();
    if (check.rows_outside == 0) return "Every value is within the tolerance.";
    return counted(check.rows_outside, "row is", "rows are") + " outside the tolerance, first " +
           check.first_name + " at " + time_text(check.first_time, result.time_unit) + ".";
}

std::string orbit_sentence(const Validation& result) {
    const OrbitErrors& orbit = result.orbit.value();
    const auto text = [](double error) { return number_text(error, 2); };
    // Nothing but the solver may be to blame, since a wrong field loses the phase first too.
    const bool keeps_orbit =
        result.limit == Limit::truncation && result.certainty == Certainty::shown && orbit.gyrophase > 0.1 &&
        std::max({orbit.guiding_centre, orbit.pitch, orbit.energy}) < orbit.gyrophase / 10;
    return "The gyrophase is off by up to " + text(orbit.gyrophase) + " rad, the guiding centre by " +
           text(orbit.guiding_centre) + " of the orbit's size, the pitch by " + text(orbit.pitch) +
           " rad and the energy by " + text(orbit.energy) + " of itself." +
           (keeps_orbit ? " So it is mainly the phase that is lost; --quantity judges the rest." : "");
}

std::string true_drift_text(const InvariantDrift& drift, const Validation& result) {
    const double size = log10_of(drift.reference_max), digits = result.reference_digits;
    if (!result.reference_in_double) return size < 4 - digits ? "0" : size_text(drift.reference_max);
    return size < -digits ? "under " + size_text(pow(Mpfr(10), Mpfr(-digits)))
                          : size_text(drift.reference_max);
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
    std::vector<std::string> paragraphs{digits_sentences(result, options)};
    if (!result.insignificant.empty()) {
        paragraphs[0] += " These are digits of the scale: the last value of " + listed(result.insignificant) +
                         " has no significant digit. To count those, give --norm relative.";
    }
    if (result.tolerance) paragraphs.push_back(tolerance_sentence(result));
    if (!result.unread.empty()) paragraphs.push_back("The rest was not judged: " + result.unread + ".");
    if (!result.unreached.empty()) paragraphs.push_back("The rest was not judged: " + result.unreached + ".");
    for (const std::string& clause : table.unreadable) paragraphs.push_back("Not judged: " + clause + ".");
    if (!table.solver_failure.empty())
        paragraphs.push_back("The solver reported a failure: " + table.solver_failure + ".");
    if (result.only_the_start) {
        paragraphs.emplace_back("Only the start was judged, which says nothing of the solver.");
        return paragraphs;
    }
    const bool is_other_problem = !result.diagnosis.empty() && result.limit == Limit::input;
    for (const Diagnosis& one : result.diagnosis) {
        const bool is_note = !is_other_problem && one.cause == Cause::single_precision;
        paragraphs.push_back((is_note                             ? "Arithmetic: "
                              : one.certainty == Certainty::shown ? "Cause: "
                                                                  : "Likely cause: ") +
                             std::string(name_of(one.cause)) + ". " + one.detail);
    }
    if (result.orbit) paragraphs.push_back(orbit_sentence(result));
    if (is_other_problem) return paragraphs;
    const bool is_hedged = result.certainty == Certainty::likely && result.limit != Limit::undecided;
    paragraphs.push_back("Limit: " + std::string(name_of(result.limit)) + (is_hedged ? " (likely). " : ". ") +
                         result.limit_detail);
    const std::string growth = growth_sentence(result.growth);
    paragraphs.push_back(growth + (growth.empty() ? "" : " ") +
                         double_sentence(result, options.trusted_digits));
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
        rows.add_row({one.name, size_text(one.final), size_text(one.max), true_drift_text(one, result)});
    }
    return rows;
}

std::string Presentation::text() const {
    std::string all = printable(heading()) + "\n\n";
    for (const std::string& paragraph : verdict()) all += wrap_paragraph(paragraph);
    if (!result.proof.proved) all += wrap_paragraph(flags::why_unproved(result.proof));
    if (result.reference_in_double) {
        all += wrap_paragraph("It is in double, and a second run leaves it " +
                              digits_text(result.reference_digits) +
                              " digits. That is enough for this file, against which its error counts.");
    }
    for (const TextTable& rows : {variable_table(), time_table(), invariant_table()}) {
        if (!rows.rows.empty()) all += "\n" + to_text(rows, 2);
    }
    return all;
}

}  // namespace ulpine::detail::validation
