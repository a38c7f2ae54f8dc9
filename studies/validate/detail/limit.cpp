#include "studies/validate/detail/limit.hpp"

#include "lib/expr/constant.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

// A solver takes more steps than a series of high order, so it may gather this many digits more of round-off.
constexpr double roundoff_margin = 2;

std::string type_text(int bits) {
    return bits == 24 ? "single precision" : bits == 53 ? "double" : std::to_string(bits) + " bits";
}

double digits_in(int bits) { return bits * std::log10(2.0); }

DoubleRun summary_of(const BaselineRun& run, const Comparison& comparison, double trusted_digits) {
    DoubleRun summary{{run.digits.back(), run.fewest}, std::nullopt, run.digits};
    std::size_t held = 0;
    while (held < run.digits.size() && run.digits[held] >= trusted_digits) ++held;
    if (held > 0) summary.trusted_until = value_text(comparison.kept[held - 1].time_cell);
    return summary;
}

// The most digits by which the table ever falls behind a run. Unlike the fewest digits, this still tells
// the two apart once both have lost all.
double lag_behind(const BaselineRun& run, const Validation& result, double ceiling) {
    double lag = -HUGE_VAL;
    for (std::size_t i = 0; i < run.digits.size(); ++i) {
        ceiling = std::min(ceiling, run.digits[i]);
        lag = std::max(lag, ceiling - result.history[i]);
    }
    return lag;
}

void check_single_precision(const Subject& subject, const BaselineRun& run, bool print_limited,
                            Validation& result) {
    if (print_limited || result.digits.min > 10) return;
    const std::string fact = "values are all single-precision numbers";
    if (result.diagnosis.empty() && lag_behind(run, result, digits_in(24)) > 3) {
        result.warnings.push_back("the " + fact + ", but the error is far larger than that would cause");
        return;
    }
    const bool says_so = subject.scan.formats[0].bits == 24;
    result.diagnosis.push_back(
        {Cause::single_precision, (says_so ? "The " : "However many digits they are written with, the ") +
                                      fact + ". A run in single precision with no truncation error keeps " +
                                      digits_text(run.fewest) + " digits."});
}

std::optional<std::string> explain_by_chaos(const Subject& subject, const Comparison& comparison,
                                            const BaselineRun& run, const Validation& result) {
    const int bits = subject.scan.solver_bits;
    const double lost = digits_in(bits) - run.fewest;
    const bool hopeless = run.fewest < 3 && lost > 6;
    if (!hopeless &&
        (lost < std::max(8.0, digits_in(bits) / 2) || result.digits.min < run.fewest - roundoff_margin))
        return std::nullopt;
    const ErrorGrowth growth = fit_growth(subject, comparison, run.digits, HUGE_VAL);
    if (growth.law != GrowthLaw::exponential) return std::nullopt;
    const double time_per_digit = std::log(10.0) / growth.rate;
    std::string text = "The problem itself multiplies any error by ten in each " +
                       number_text(time_per_digit, 2) +
                       (result.time_unit.empty() ? " units of time" : " " + result.time_unit) +
                       ", so even a run in " + type_text(bits) + " with no truncation error keeps " +
                       (run.fewest < 1 ? "no" : "only " + digits_text(run.fewest)) + " digits to the end.";
    const double ceiling = std::min<double>(digits_in(bits), result.print_digits - 1);
    return text + (lag_behind(run, result, ceiling) > roundoff_margin
                       ? " A smaller step or tolerance would put off the loss; more precision would, further."
                       : " Only more precision puts off the loss.");
}

std::optional<std::string> explain_by_input(const Subject& subject, const Comparison& comparison,
                                            const Validation& result) {
    // Rounding the inputs cannot cost much more than the whole of a double run does.
    if (!result.best_double || result.digits.min < result.best_double->digits.min - 1) return std::nullopt;
    RunSettings settings;
    settings.precision = Precision::parse("double-double");
    settings.input_bits = 53;
    const std::optional<BaselineRun> run = run_baseline(subject, comparison, subject.problem, settings);
    if (!run) return std::nullopt;
    const std::string text = "Rounding the problem's numbers to double leaves " + digits_text(run->fewest) +
                             " digits even to an exact solver";
    if (run->agreement > result.digits.min + 0.3)
        return text + ", and the file follows that solution to " + digits_text(run->agreement) + ".";
    // The user's program may have rounded other numbers than ours, to about the same effect.
    const bool alike =
        subject.scan.solver_bits == 53 && result.digits.min > run->fewest - 0.2 && run->fewest < 15;
    return alike ? std::optional(text + ".") : std::nullopt;
}

std::string truncation_text(const std::optional<BaselineRun>& run, int bits, const Validation& result) {
    const std::string text =
        run ? "Round-off in " + type_text(bits) + " would leave " + digits_text(run->fewest) + " digits, so a"
            : "A";
    const bool wrong_at_once = result.history[std::min<std::size_t>(1, result.history.size() - 1)] < 3;
    return text + " smaller step or tolerance should give more." +
           (wrong_at_once
                ? " If it does not, the program's equations or parameters differ from the problem's."
                : "");
}

}  // namespace

void find_limit(const Subject& subject, const Comparison& comparison, Validation& result) {
    const std::optional<BaselineRun> best = run_baseline(subject, comparison, subject.problem, {});
    if (best) result.best_double = summary_of(*best, comparison, subject.options.trusted_digits);
    const int bits = subject.scan.solver_bits;
    const bool other_problem = !result.diagnosis.empty();
    const std::optional<std::string> print = explain_by_print(subject, comparison, result);
    const auto settle = [&](Limit limit, const std::optional<std::string>& detail) {
        if (detail) std::tie(result.limit, result.limit_detail) = std::pair(limit, *detail);
        return detail.has_value();
    };
    std::optional<BaselineRun> textbook;
    if (bits == 53 && best && result.digits.min < best->fewest - 2 * roundoff_margin) {
        textbook = best;  // so far behind that the slower, plain run would tell nothing more
    } else if (bits == 24 || (!print && !other_problem)) {
        textbook = run_baseline(subject, comparison, subject.problem, textbook_settings(bits));
    }
    if (bits == 24 && textbook) check_single_precision(subject, *textbook, print.has_value(), result);

    if (other_problem) {
        settle(Limit::input,
               "The file does not hold the stated problem's solution, so its solver is not what counts.");
        return;
    }
    if (settle(Limit::print, print)) return;
    if (textbook && settle(Limit::chaos, explain_by_chaos(subject, comparison, *textbook, result))) return;
    if (settle(Limit::input, explain_by_input(subject, comparison, result))) return;
    // A random walk is the mark of round-off, over however many steps.
    const double margin = roundoff_margin + (result.growth.law == GrowthLaw::square_root ? 1 : 0);
    if (textbook && result.digits.min >= std::min(textbook->fewest, digits_in(bits)) - margin) {
        settle(Limit::roundoff, "A run in " + type_text(bits) + " with no truncation error keeps " +
                                    digits_text(textbook->fewest) +
                                    " digits, so a smaller step would gain little; more precision would.");
        return;
    }
    settle(Limit::truncation, truncation_text(textbook, bits, result));
}

ErrorGrowth fit_growth(const Subject& subject, const Comparison& comparison, std::span<const double> digits,
                       double floor_digits) {
    const Mpfr start = evaluate(subject.problem.system.start, bits_of(comparison.kept[0].time));
    const Mpfr unit = evaluate(subject.columns.time.factor, 64);
    std::vector<double> elapsed;   // in the table's unit
    std::vector<double> envelope;  // log10 of the largest error so far, while a digit is left
    for (std::size_t i = 0; i < digits.size() && digits[i] > 1; ++i) {
        elapsed.push_back(static_cast<double>(abs(comparison.kept[i].time - start) / unit));
        envelope.push_back(i == 0 ? -digits[i] : std::max(envelope.back(), -digits[i]));
    }
    if (envelope.empty()) return {};
    // Growth that rises out of the print rounding is measured from there.
    const double lowest = envelope.back() > 1.5 - floor_digits ? 0.3 - floor_digits : -HUGE_VAL;
    std::vector<double> log_times, log_errors;
    for (std::size_t i = 0; i < envelope.size(); ++i) {
        if (elapsed[i] < elapsed.back() / 10 || envelope[i] < lowest) continue;
        log_times.push_back(std::log10(elapsed[i] / elapsed.back()));
        log_errors.push_back(envelope[i]);
    }
    if (log_times.empty() || !(log_times.front() < std::log10(0.95))) return {};
    ErrorGrowth growth = classify_growth(log_times, log_errors);
    growth.rate /= elapsed.back();
    return growth;
}

}  // namespace ulpine::detail::validation
