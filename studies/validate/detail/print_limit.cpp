#include "lib/expr/constant.hpp"
#include "lib/kernels/state_functions.hpp"
#include "studies/validate/detail/digits.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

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

// The error of an exact run from the first row, if that were off by its rounding.
Real error_from_rounded_start(const TableErrors& table) {
    Problem nudged = table.problem;
    for (std::size_t i = 0; i < table.width(); ++i) {
        const ColumnUse& use = table.subject.columns.values[i];
        const double log_size =
            log_rounding_of(table.subject.scan.formats[i], use, table.comparison.kept[0].values[i]);
        nudged.system.initial[use.variable] += exactly(pow(Mpfr(10), Mpfr(log_size)) / (i % 2 == 0 ? 2 : -3));
    }
    return largest(table.errors_of(nudged, table.exact_settings({})));
}

}  // namespace

std::optional<Finding> explain_by_print(const TableErrors& table) {
    const Subject& subject = table.subject;
    const Comparison& comparison = table.comparison;
    const TableScan& scan = subject.scan;
    // Of all rows, not only those that were kept.
    std::size_t worst = 0;
    double digits = HUGE_VAL;
    for (const KeptRow& row : comparison.kept) {
        for (std::size_t i = 0; i < table.width(); ++i) {
            const double own = comparison.digits_of(i, row.log_errors[i]);
            if (own < digits) std::tie(digits, worst) = std::pair(own, i);
        }
    }
    const auto found = [](bool is_shown, const std::string& text) {
        return Finding{Limit::print, shown_if(is_shown), text};
    };
    if (digits >= comparison.most_digits)
        return found(true, "No error shows in the digits that the file holds.");
    const double printed = printed_digits(subject, comparison)[worst];
    if (digits >= printed - 0.3 && table.is_rounding(table.errors())) {
        return found(true, subject.problem.system.names[subject.columns.values[worst].variable] + " is " +
                               format_text(scan.formats[worst]) +
                               ", and that rounding alone can leave as few as " + digits_text(printed) +
                               " correct. Write more digits to see the solver's own error.");
    }
    // Short times may be rounded, or be as long as the values but for zeros, or stand for the nearest double.
    for (const PrintFormat& format : {scan.time_format, PrintFormat{.digits = scan.print_digits},
                                      PrintFormat{.bits = std::max(scan.solver_bits, 24)}}) {
        // Even times that are short may be exact, and in one variable any error looks like a shift in time.
        const bool must_be_even = format.bits == 0 && format.digits < 15 && table.row_interval();
        if ((must_be_even && !table.is_clock(table.errors())) ||
            !times_explain(subject, comparison, format, digits))
            continue;
        return found(
            comparison.kept.size() >= 8 &&
                (must_be_even || table.width() > 1 || format.digits == scan.print_digits || format.bits > 0),
            "The times are " + format_text(format) +
                ", and the errors are those of right values at times off by that rounding. Write the times "
                "more exactly.");
    }
    if (!subject.options.start_from_file || scan.print_digits >= 15) return std::nullopt;
    const Real effect = error_from_rounded_start(table), error = largest(table.errors());
    if (effect < error / 3 || effect > 30 * error) return std::nullopt;
    return found(false, "The first row, taken as the exact start, is " + format_text(scan.formats[worst]) +
                            ". If the solver had more, that alone gives an error of about " +
                            error_text(effect) + ". To decide, write more digits.");
}

}  // namespace ulpine::detail::validation
