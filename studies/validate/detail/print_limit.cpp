#include "lib/expr/constant.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"
#include "studies/validate/rows/state_functions.hpp"

namespace ulpine::detail::validation {
namespace {

// log10 of the most that writing can have changed a value, all in the problem's units.
double log_rounding_of(const PrintFormat& format, const ColumnUse& use, const Mpfr& value) {
    const double log_factor = log10_of(evaluate(use.factor, 64));
    return format.log_rounding(log10_of(value) - log_factor) + log_factor;
}

std::string format_text(const PrintFormat& format) {
    return format.bits > 0 ? "stored in " + std::to_string(format.bits) + " bits"
                           : "printed with at most " + counted(format.digits, "significant digit");
}

// Whether the errors are those of right values at times that were then rounded in this way: each row is the
// solution a little earlier or later. A solver's phase error also looks so, but keeps one sign.
bool times_explain(const Subject& subject, const Comparison& comparison, const PrintFormat& format,
                   double digits) {
    const System& system = subject.problem.system;
    StateFunctions slopes(system.size(), system.derivatives, 64);
    const std::size_t count = subject.columns.values.size();
    std::vector<double> errors(count);
    std::vector<double> moves(count);  // in the time that rounding can hide
    double earliest = 0;
    double latest = 0;
    for (const KeptRow& row : comparison.kept) {
        slopes.evaluate(row.time, row.reference);
        const double log_shift = log_rounding_of(format, subject.columns.time, row.time);
        double along = 0;
        double norm = 0;
        for (std::size_t i = 0; i < count; ++i) {
            const int variable = subject.columns.values[i].variable;
            const auto in_worst_errors = [&](const Mpfr& value, double log_times) {
                const double size =
                    std::pow(10, log10_of(value) + log_times + digits - comparison.log_scales[i]);
                return value < 0 ? -size : size;
            };
            errors[i] = in_worst_errors(row.values[i] - row.reference[variable], 0);
            moves[i] = in_worst_errors(slopes[variable], log_shift);
            along += errors[i] * moves[i];
            norm += moves[i] * moves[i];
        }
        const double shift = norm > 0 ? std::clamp(along / norm, -1.0, 1.0) : 0;
        for (std::size_t i = 0; i < count; ++i) {
            if (!(std::abs(errors[i] - shift * moves[i]) < 0.5)) return false;
        }
        if (std::abs(shift) * std::sqrt(norm) < 0.1) continue;
        earliest = std::min(earliest, shift);
        latest = std::max(latest, shift);
    }
    return comparison.kept.size() < 8 ? latest - earliest > 0.1 : std::min(latest, -earliest) > 0.1;
}

// The digits of an exact run from the first row, if that were off by its rounding.
std::optional<double> digits_from_rounded_start(const Subject& subject, const Comparison& comparison) {
    Problem nudged = subject.problem;
    for (std::size_t i = 0; i < subject.columns.values.size(); ++i) {
        const ColumnUse& use = subject.columns.values[i];
        const double log_size = log_rounding_of(subject.scan.formats[i], use, comparison.kept[0].values[i]);
        nudged.system.initial[use.variable] += exactly(pow(Mpfr(10), Mpfr(log_size)) / (i % 2 == 0 ? 2 : -3));
    }
    const std::optional<BaselineRun> run = run_baseline(subject, comparison, nudged, {});
    return run ? std::optional(run->fewest) : std::nullopt;
}

}  // namespace

std::vector<double> printed_digits(const Subject& subject, const Comparison& comparison) {
    std::vector<double> digits;
    for (std::size_t i = 0; i < subject.columns.values.size(); ++i) {
        const ColumnUse& use = subject.columns.values[i];
        Mpfr largest;
        for (const KeptRow& row : comparison.kept)
            largest = std::max(largest, abs(row.reference[use.variable]));
        digits.push_back(comparison.digits_of(i, log_rounding_of(subject.scan.formats[i], use, largest)));
    }
    return digits;
}

std::optional<std::string> explain_by_print(const Subject& subject, const Comparison& comparison,
                                            const Validation& result) {
    const TableScan& scan = subject.scan;
    const std::vector<double> printed = printed_digits(subject, comparison);
    std::size_t worst = 0;
    while (result.variables[worst].digits.min > result.digits.min) ++worst;
    if (result.digits.min >= comparison.most_digits)
        return "No error shows in the digits that the file holds.";
    if (result.digits.min >= printed[worst] - 0.3) {
        return result.variables[worst].name + " is " + format_text(scan.formats[worst]) +
               ", and that rounding alone can leave as few as " + digits_text(printed[worst]) +
               " correct. Write more digits to see the solver's own error.";
    }
    // Short times may be rounded, or be as long as the values but for zeros, or stand for the nearest double.
    for (const PrintFormat& format : {scan.time_format, PrintFormat{.digits = scan.print_digits},
                                      PrintFormat{.bits = scan.solver_bits}}) {
        if (!times_explain(subject, comparison, format, result.digits.min)) continue;
        return "The times are " + format_text(format) +
               ", and the errors are those of right values at times off by that rounding. Write the times "
               "more exactly.";
    }
    if (!subject.options.start_from_file || scan.print_digits >= 15) return std::nullopt;
    const std::optional<double> left = digits_from_rounded_start(subject, comparison);
    if (!left || *left > result.digits.min + 0.5 || *left < result.digits.min - 1.5) return std::nullopt;
    return "The first row, taken as the exact start, is " + format_text(scan.formats[worst]) +
           ". If the solver had more, that alone leaves about " + digits_text(*left) + " correct.";
}

}  // namespace ulpine::detail::validation
