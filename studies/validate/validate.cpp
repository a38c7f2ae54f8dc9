#include "studies/validate/validate.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/tape.hpp"
#include "lib/reference/error_meter.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/validate/detail/columns.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/digits.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"
#include "studies/validate/rows/measure.hpp"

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

void describe_rows(const Subject& subject, const Comparison& comparison, Validation& result) {
    result.rows = subject.scan.rows;
    result.first_time = value_text(comparison.kept.front().time_cell);
    result.last_time = value_text(comparison.kept.back().time_cell);
    result.time_unit = subject.columns.time.unit;
    result.print_digits = subject.scan.print_digits;
    result.invariants = comparison.invariants;
    result.reference_digits = comparison.reference_digits_at(comparison.kept.size() - 1);
    result.reference_in_double = comparison.in_double;
    result.reference_bits = comparison.accuracy.bits;
    result.used_stored = comparison.used_stored;
    result.proof = comparison.accuracy.proof;
    for (const KeptRow& row : comparison.kept) result.times.push_back(row.time_cell.approximate());
    result.only_the_start =
        comparison.kept.back().time == comparison.kept[0].time && subject.scan.first_is_start;
}

double last_time(const Subject& subject) {
    return subject.scan.probes.back().time.approximate() * approximate(subject.columns.time.factor);
}

// Whether PS in double is still under way after so many steps.
bool outlasts(const Subject& subject, long steps) try {
    if (!std::isfinite(last_time(subject))) return false;
    Problem problem{subject.problem.system, {}, {}};
    problem.system.keep_only_resets();
    RunSettings settings;
    settings.until = exactly(Mpfr(last_time(subject)));
    return start_integration(problem, settings, {.monitor = subject.progress.monitor})->advance(steps);
} catch (const InputError&) {
    return false;  // beyond double's range
}

// A reference in double is tried only where a proof would take far longer than ProofMode::automatic waits.
// That goes by a count of the proof's work, so that it is the same on every machine.
bool is_worth_trying_in_double(const Subject& subject) {
    constexpr long most_proved_operations = 1'000'000;
    const System& system = subject.problem.system;
    const ValidateOptions& options = subject.options;
    if (options.proof == ProofMode::required || options.stored != nullptr || !is_plain_measure(options) ||
        system.has_resets() || system.functor)
        return false;
    Tape tape(system.size());
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    const long for_rows = subject.scan.rows * system.size() / 4;
    return outlasts(subject,
                    (most_proved_operations - for_rows) / (std::ssize(tape.instructions()) + system.size()));
}

int long_run_digits(const Subject& subject) {
    return std::min(std::max(14, static_cast<int>(subject.options.trusted_digits) + 3),
                    ample_digits(subject));
}

// Over a long run errors grow, the table's with the reference's, so fewer digits of reference are likely to
// do. Those can often be had in double-double, at a tenth of the cost.
int first_digits_for(const Subject& subject) {
    const TableScan& scan = subject.scan;
    if (scan.solver_bits > 53) return ample_digits(subject);
    return scan.rows > 20'000 ||
                   states_at(subject.problem.system, {last_time(subject)}, 5000, subject.progress).empty()
               ? long_run_digits(subject)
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
    for (int digits = first_digits_for(subject);;) {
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

Comparison compare_as_needed(const Subject& subject, const ScanRange& range, TableScan& scan,
                             Validation& result) {
    constexpr int digits_of_double_double = 20;
    DoubleTrial trial;
    if (is_worth_trying_in_double(subject)) trial = compare_in_double(subject, long_run_digits(subject));
    if (trial.comparison) return std::move(*trial.comparison);
    if (!trial.suits || subject.options.proof == ProofMode::off ||
        ample_digits(subject) > digits_of_double_double)
        return compare_in_reach(subject, range, scan, result);
    // Beside a pair in double-double this proof would be given up, but only after some seconds.
    ValidateOptions options = subject.options;
    options.proof = ProofMode::off;
    Comparison comparison =
        compare_in_reach({subject.problem, subject.rows, subject.columns, scan, options, subject.progress},
                         range, scan, result);
    comparison.accuracy.proof.failure = "the run is long; `--proof required` waits for it";
    return comparison;
}

}  // namespace

Judgement judge(const Problem& stated, RowSource& rows, const ValidateOptions& options,
                const Progress& progress, const RowDigitsSink& sink) {
    const DefaultFloatMode mode;
    const WorkingBits width(128);
    if (options.stored != nullptr && options.start_from_file)
        throw InputError(
            "--reference and --start-from-file: a stored reference has its own start; give one or the other");
    const ColumnMap columns = map_columns(stated, rows, options);
    require_variables_of_quantities(stated, columns, options, rows.layout().name);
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
    if (options.precision) range.solver_bits = options.precision->bits;
    TableScan scan = scan_rows(rows, columns, range, progress);
    result.unread = scan.unread;
    const Subject subject{problem, rows, columns, scan, options, progress};

    progress.stage("testing causes");
    const LikelyCauses causes = diagnose(subject);
    if (causes.rows_in_reach) {
        range.max_rows = *causes.rows_in_reach;
        scan = scan_rows(rows, columns, range, progress);
        result.unread = "row " + std::to_string(scan.rows + 1) +
                        " is too far off to be worth a reference, as its time is in another unit";
    }

    Comparison comparison = compare_as_needed(subject, range, scan, result);
    count_digits(subject, comparison, result);
    if (options.stored != nullptr && !comparison.used_stored)
        result.warnings.push_back(options.stored->path +
                                  (options.proof == ProofMode::required && !options.stored->proved
                                       ? " is not proved"
                                       : " does not give the digits needed") +
                                  ", so a reference was computed");
    describe_rows(subject, comparison, result);
    progress.stage("finding the limit");
    const TableErrors table(subject, comparison);
    describe_errors(table, result);
    LimitSigns signs = find_limit(table, causes, result);
    if (result.diagnosis.empty()) std::ranges::copy(causes.warnings, std::back_inserter(result.warnings));
    if (sink) send_row_digits(subject, comparison, sink);
    return {std::move(result), std::move(signs)};
}

}  // namespace detail::validation

Validation validate(const Problem& problem, RowSource& rows, const ValidateOptions& options,
                    const Progress& progress, const RowDigitsSink& sink) {
    return detail::validation::judge(problem, rows, options, progress, sink).result;
}

std::string_view name_of(Limit limit) {
    constexpr std::string_view names[] = {"print",      "input",     "roundoff",    "chaos",
                                          "truncation", "equations", "instability", "undecided"};
    return names[static_cast<int>(limit)];
}

std::string_view name_of(Certainty certainty) { return certainty == Certainty::shown ? "shown" : "likely"; }

std::string_view name_of(Cause cause) {
    constexpr std::string_view names[] = {"charge-sign",  "missing-gamma", "staggered-velocity", "unit-scale",
                                          "column-order", "initial-state", "single-precision",   "parameter",
                                          "time-offset",  "jump"};
    return names[static_cast<int>(cause)];
}

std::string_view name_of(GrowthLaw law) {
    constexpr std::string_view names[] = {"unknown", "flat",      "square-root",
                                          "linear",  "quadratic", "exponential"};
    return names[static_cast<int>(law)];
}

}  // namespace ulpine
