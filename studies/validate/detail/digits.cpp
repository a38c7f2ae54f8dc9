#include "studies/validate/detail/digits.hpp"

#include "lib/expr/constant.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr int most_refinements = 3;

// The law that the running maximum of the error follows, over the last nine tenths of the time before it
// saturates. Errors of `floor_digits` may be mere print rounding.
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

std::size_t rows_that_hold(const std::vector<double>& history, double digits) {
    return std::ranges::find_if(history, [&](double count) { return count < digits; }) - history.begin();
}

void count_compared_digits(const Subject& subject, const Comparison& comparison, Validation& result) {
    for (std::size_t i = 0; i < result.variables.size(); ++i) {
        VariableDigits& one = result.variables[i];
        for (const KeptRow& row : comparison.kept)
            one.history.push_back(comparison.digits_of(i, row.log_errors[i]));
        one.digits.last = comparison.last_digits_of(i, subject.columns.values[i].variable);
    }
}

// Returns the digits that the reference lacks.
double measure_every_row(const Subject& subject, const Comparison& comparison, Validation& result) {
    RowMeasure measure(subject, comparison);
    result.variables = measure.judged();
    for (VariableDigits& one : result.variables) one.history.assign(comparison.kept.size(), HUGE_VAL);
    ToleranceCheck check;
    RowReading reading;
    std::optional<Cell> trusted;
    bool holds = true;
    std::size_t kept = 0;
    double lacks = 0;
    revisit_rows(
        subject, comparison,
        [&](long index, const Cell& cell, const Mpfr& time, const auto& values, const auto& reference) {
            measure.read(index, time, values, reference, reading);
            lacks = std::max(lacks, reading.reference_lacks);
            if (index > comparison.kept[kept].index) ++kept;
            for (std::size_t i = 0; i < reading.digits.size(); ++i) {
                VariableDigits& one = result.variables[i];
                one.digits.last = reading.digits[i];
                one.history[kept] = std::min(one.history[kept], reading.digits[i]);
            }
            holds = holds && std::ranges::min(reading.digits) >= subject.options.trusted_digits;
            if (holds) trusted = cell;
            check.worst = std::max(check.worst, reading.over_tolerance);
            if (reading.over_tolerance > 0 && check.rows_outside++ == 0) {
                check.first_time = value_text(cell);
                check.first_name = result.variables[reading.worst].name;
            }
        });
    result.trusted_until = trusted ? std::optional(value_text(*trusted)) : std::nullopt;
    if (subject.options.rtol || subject.options.atol) result.tolerance = check;
    return lacks;
}

DoubleRun summary_of(const TableErrors& table, const TableRun& run) {
    const std::vector<KeptRow>& kept = table.comparison.kept;
    RowMeasure measure(table.subject, table.comparison);
    std::vector<double> history(kept.size());
    for (std::size_t row = 0; row < run.states.size(); ++row) {
        history[row] = std::min(table.comparison.reference_digits_at(row),
                                -measure.error_between(kept[row].time, run.states[row], kept[row].reference));
    }
    DoubleRun summary{{history.back(), std::ranges::min(history)}, std::nullopt, history};
    if (const std::size_t held = rows_that_hold(history, table.subject.options.trusted_digits); held > 0)
        summary.trusted_until = value_text(kept[held - 1].time_cell);
    return summary;
}

}  // namespace

void count_digits(const Subject& subject, Comparison& comparison, Validation& result) {
    const bool is_counted =
        is_plain_measure(subject.options) && !subject.options.rtol && !subject.options.atol;
    if (is_counted) {
        result.variables = RowMeasure(subject, comparison).judged();
        count_compared_digits(subject, comparison, result);
    }
    for (int round = 0; !is_counted; ++round) {
        const double lacks = measure_every_row(subject, comparison, result);
        if (lacks <= 0 || round == most_refinements) break;
        const double digits =
            std::min(comparison.accuracy.digits + lacks + 2, comparison.digits_asked + 1000.0);
        Comparison finer =
            compare_rows(subject, std::min(static_cast<int>(digits), ReferenceOptions::digit_limit));
        // A reference that is out of reach, or has lost its proof, leaves fewer digits and no wrong ones.
        if (finer.accuracy.rows < subject.scan.rows ||
            (comparison.accuracy.proof.proved && !finer.accuracy.proof.proved))
            break;
        comparison = std::move(finer);
    }
    result.history.assign(comparison.kept.size(), HUGE_VAL);
    result.digits = {HUGE_VAL, HUGE_VAL};
    for (VariableDigits& one : result.variables) {
        one.digits.min = std::ranges::min(one.history);
        result.digits = {std::min(result.digits.last, one.digits.last),
                         std::min(result.digits.min, one.digits.min)};
        std::ranges::transform(result.history, one.history, result.history.begin(), std::ranges::min);
    }
    const std::size_t held = rows_that_hold(result.history, subject.options.trusted_digits);
    if (!is_counted || held == 0) return;
    result.trusted_until = held == result.history.size() ? value_text(comparison.kept.back().time_cell)
                                                         : last_trusted_time(subject, comparison, held);
}

void describe_errors(const TableErrors& table, Validation& result) {
    const Subject& subject = table.subject;
    const Comparison& comparison = table.comparison;
    if (table.best_double().refusal.empty()) result.best_double = summary_of(table, table.best_double());
    result.orbit = measure_orbit(table);
    // Rounding in the coarsest column that shows it hides any smaller error.
    double floor = comparison.most_digits;
    const std::vector<double> printed = printed_digits(subject, comparison);
    const KeptRow& last = comparison.kept.back();
    for (std::size_t i = 0; i < printed.size() && is_plain_measure(subject.options); ++i) {
        if (result.variables[i].digits.min < printed[i] + 1) floor = std::min(floor, printed[i]);
        const Mpfr& truth = last.reference[subject.columns.values[i].variable];
        const double error = log10_of(last.values[i] - truth);
        if (result.digits.last >= 1 && truth != 0 && error > log10_of(truth) - 1 &&
            error > comparison.log_scales[i] - comparison.accuracy.digits + 2)
            result.insignificant.push_back(result.variables[i].name);
    }
    result.growth = fit_growth(subject, comparison, result.history, floor);
}

void send_row_digits(const Subject& subject, const Comparison& comparison, const RowDigitsSink& sink) {
    RowMeasure measure(subject, comparison);
    RowReading reading;
    revisit_rows(
        subject, comparison,
        [&](long index, const Cell& cell, const Mpfr& time, const auto& values, const auto& reference) {
            measure.read(index, time, values, reference, reading);
            sink(value_text(cell), std::ranges::min(reading.digits), reading.digits);
        });
}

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

}  // namespace ulpine::detail::validation
