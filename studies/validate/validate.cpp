#include "studies/validate/validate.hpp"

#include "lib/expr/constant.hpp"
#include "lib/reference/error_meter.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/columns.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine {
namespace detail::validation {
namespace {

Problem starting_at_first_row(const Problem& problem, RowSource& rows, const ColumnMap& columns,
                              std::vector<std::string>& warnings) {
    const TableScan scan = scan_rows(rows, columns, {.start = problem.system.start, .max_rows = 1}, {});
    const ProbeRow& first = scan.probes[0];
    std::vector<Expr> initial = problem.system.initial;
    std::vector<std::string> missing = problem.system.names;
    try {
        for (std::size_t i = 0; i < columns.values.size(); ++i) {
            const ColumnUse& use = columns.values[i];
            initial[use.variable] = exact_value(first.values[i]) * use.factor;
            missing[use.variable].clear();
        }
        std::erase(missing, "");
        if (!missing.empty() && !scan.first_is_start)
            throw InputError("it lacks " + listed(missing) + ", and is not at the problem's own start");
        if (!missing.empty())
            warnings.push_back("the start of " + listed(missing) + " is the problem's, not the file's");
        return restarted(problem, exact_value(first.time) * columns.time.factor, initial,
                         !columns.time.unit.empty());
    } catch (const InputError& error) {
        throw InputError(rows.layout().name + ": row 1 cannot be the start: " + error.what());
    }
}

void count_digits(const Subject& subject, const Comparison& comparison, Validation& result) {
    result.history.assign(comparison.kept.size(), HUGE_VAL);
    result.digits = {HUGE_VAL, HUGE_VAL};
    for (std::size_t i = 0; i < subject.columns.values.size(); ++i) {
        const ColumnUse& use = subject.columns.values[i];
        const Mpfr& scale = comparison.accuracy.scales[use.variable];
        VariableDigits one{subject.problem.system.names[use.variable], use.heading, use.unit,
                           (scale == 0 ? Mpfr(1) : scale) / evaluate(use.factor, 64)};
        for (std::size_t row = 0; row < comparison.kept.size(); ++row) {
            one.history.push_back(comparison.digits_of(i, comparison.kept[row].log_errors[i]));
            result.history[row] = std::min(result.history[row], one.history.back());
        }
        one.digits = {comparison.last_digits_of(i, use.variable), std::ranges::min(one.history)};
        result.digits = {std::min(result.digits.last, one.digits.last),
                         std::min(result.digits.min, one.digits.min)};
        result.variables.push_back(std::move(one));
    }
}

void describe_rows(const Subject& subject, const Comparison& comparison, Validation& result) {
    result.rows = subject.scan.rows;
    result.first_time = value_text(comparison.kept.front().time_cell);
    result.last_time = value_text(comparison.kept.back().time_cell);
    result.time_unit = subject.columns.time.unit;
    result.print_digits = subject.scan.print_digits;
    result.invariants = comparison.invariants;
    result.reference_digits = comparison.most_digits;
    result.reference_bits = comparison.accuracy.bits;
    result.used_stored = comparison.used_stored;
    result.proof = comparison.accuracy.proof;
    for (const KeptRow& row : comparison.kept) result.times.push_back(row.time_cell.approximate());
    count_digits(subject, comparison, result);

    std::size_t held = 0;
    while (held < result.history.size() && result.history[held] >= subject.options.trusted_digits) ++held;
    if (held > 0)
        result.trusted_until =
            held == result.history.size() ? result.last_time : last_trusted_time(subject, comparison, held);
    // Rounding in the coarsest column that shows it hides any smaller error.
    double floor = comparison.most_digits;
    const std::vector<double> printed = printed_digits(subject, comparison);
    for (std::size_t i = 0; i < printed.size(); ++i) {
        if (result.variables[i].digits.min < printed[i] + 1) floor = std::min(floor, printed[i]);
    }
    result.growth = fit_growth(subject, comparison, result.history, floor);
}

// Over a long run errors grow, the table's with the reference's, so fewer digits of reference are likely to
// do. Those can often be had in double-double, at a tenth of the cost.
int first_digits_for(const Subject& subject) {
    const TableScan& scan = subject.scan;
    if (scan.solver_bits > 53) return ample_digits(subject);
    const double end = scan.probes.back().time.approximate() * approximate(subject.columns.time.factor);
    const bool is_long =
        scan.rows > 20'000 || states_at(subject.problem.system, {end}, 5000, subject.progress).empty();
    return is_long ? std::max(14, static_cast<int>(subject.options.trusted_digits) + 3)
                   : ample_digits(subject);
}

bool resolves_last_row(const Subject& subject, const Comparison& comparison) {
    for (std::size_t i = 0; i < subject.columns.values.size(); ++i) {
        if (comparison.last_digits_of(i, subject.columns.values[i].variable) + 2 <= comparison.most_digits)
            return true;
    }
    return comparison.most_digits >= ample_digits(subject);
}

// Shortens the scan to the rows that the reference reaches, and says why in `result`.
Comparison compare_in_reach(const Subject& subject, ScanRange range, TableScan& scan, Validation& result) {
    for (int digits = std::min(first_digits_for(subject), ample_digits(subject));;) {
        Comparison comparison = compare_rows(subject, digits);
        const ScaledAccuracy& accuracy = comparison.accuracy;
        const bool must_prove = subject.options.proof == ProofMode::required;
        if (accuracy.rows == scan.rows) {
            if (must_prove && !accuracy.proof.proved) throw ProofError(accuracy.proof.failure);
            if (digits == ample_digits(subject) || resolves_last_row(subject, comparison)) return comparison;
            digits = ample_digits(subject);
            continue;
        }
        if (accuracy.rows == 0 && must_prove) throw ProofError(accuracy.failure);
        if (accuracy.rows == 0)
            throw IntegrationError(subject.rows.layout().name +
                                   ": no row can be judged: " + accuracy.failure);
        result.unreached = std::string("there is no ") + (must_prove ? "proof" : "reference") + " from row " +
                           std::to_string(accuracy.rows + 1) + " on: " + accuracy.failure;
        result.unread.clear();
        range.max_rows = accuracy.rows;
        scan = scan_rows(subject.rows, subject.columns, range, subject.progress);
        digits = std::min(digits, ample_digits(subject));
    }
}

}  // namespace
}  // namespace detail::validation

Validation validate(const Problem& stated, RowSource& rows, const ValidateOptions& options,
                    const Progress& progress, const RowDigitsSink& sink) {
    using namespace detail::validation;
    const WorkingBits width(128);
    if (options.stored != nullptr && options.start_from_file)
        throw InputError(
            "--reference and --start-from-file: a stored reference has its own start; give one or the other");
    const ColumnMap columns = map_columns(stated, rows, options);
    Validation result;
    result.warnings = columns.warnings;
    result.ignored_columns = columns.ignored;
    const Problem problem =
        options.start_from_file ? starting_at_first_row(stated, rows, columns, result.warnings) : stated;
    if (std::ranges::any_of(stated.system.events, [](const Event& e) { return e.stop; }))
        result.warnings.emplace_back(
            "stopping events are ignored: the reference goes on to the file's last time");

    progress.stage("reading");
    ScanRange range{.start = problem.system.start, .until = options.until};
    TableScan scan = scan_rows(rows, columns, range, progress);
    result.unread = scan.unread;
    const Subject subject{problem, rows, columns, scan, options, progress};

    progress.stage("testing causes");
    const LikelyCauses causes = diagnose(subject);
    result.diagnosis = causes.diagnosis;
    result.warnings.insert(result.warnings.end(), causes.warnings.begin(), causes.warnings.end());
    if (causes.rows_in_reach) {
        range.max_rows = *causes.rows_in_reach;
        scan = scan_rows(rows, columns, range, progress);
        result.unread = "row " + std::to_string(scan.rows + 1) +
                        " is too far off to be worth a reference, as its time is in another unit";
    }

    const Comparison comparison = compare_in_reach(subject, range, scan, result);
    if (options.stored != nullptr && !comparison.used_stored)
        result.warnings.push_back(options.stored->path +
                                  (options.proof == ProofMode::required && !options.stored->proved
                                       ? " is not proved"
                                       : " does not give the digits needed") +
                                  ", so a reference was computed");
    describe_rows(subject, comparison, result);
    progress.stage("finding the limit");
    find_limit(subject, comparison, result);
    if (sink) send_row_digits(subject, comparison, sink);
    return result;
}

std::string_view name_of(Limit limit) {
    constexpr std::string_view names[] = {"print", "input", "roundoff", "chaos", "truncation"};
    return names[static_cast<int>(limit)];
}

std::string_view name_of(Cause cause) {
    constexpr std::string_view names[] = {"charge-sign",  "missing-gamma", "staggered-velocity", "unit-scale",
                                          "column-order", "initial-state", "single-precision"};
    return names[static_cast<int>(cause)];
}

std::string_view name_of(GrowthLaw law) {
    constexpr std::string_view names[] = {"unknown", "flat",      "square-root",
                                          "linear",  "quadratic", "exponential"};
    return names[static_cast<int>(law)];
}

}  // namespace ulpine
