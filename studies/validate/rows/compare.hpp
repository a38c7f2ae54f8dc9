#pragma once

// The passes over a table that set each row beside the reference.

#include "studies/validate/rows/scan.hpp"
#include "studies/validate/validate.hpp"

namespace ulpine::detail::validation {

// A table with all that is known before its rows are compared.
struct Subject {
    const Problem& problem;
    RowSource& rows;
    const ColumnMap& columns;
    const TableScan& scan;
    const ValidateOptions& options;
    const Progress& progress;
};

// In the problem's units. `values`, `log_errors` and `doubts` have an entry for each of ColumnMap::values.
struct KeptRow {
    long index = 0;
    Cell time_cell;
    Mpfr time;
    std::vector<Mpfr> values;
    std::vector<Mpfr> reference;     // every variable
    std::vector<double> log_errors;  // of the largest since the previous kept row, plus the doubt
    std::vector<Mpfr> doubts;        // the largest errors so far of a reference in double; else zero
};

struct Comparison {
    std::vector<KeptRow> kept;  // evenly spread, the first and the last among them
    std::vector<InvariantDrift> invariants;
    ScaledAccuracy accuracy;
    std::vector<double> log_scales;  // for each of ColumnMap::values
    double most_digits = 0;
    int digits_asked = 0;
    int passes = 0;
    bool used_stored = false;
    bool in_double = false;
    long steps = 0;  // of a reference in double

    double digits_of(std::size_t value, double log_error) const {
        return std::min(most_digits, log_scales[value] - log_error);
    }
    double last_digits_of(std::size_t value, int variable) const {
        const KeptRow& last = kept.back();
        return digits_of(value,
                         log10_of(abs(last.values[value] - last.reference[variable]) + last.doubts[value]));
    }
    // The digits that its doubts leave the reference at a kept row.
    double reference_digits_at(std::size_t row) const;
};

// Three more than the table can have, so that its own count is right to 0.001.
int ample_digits(const Subject& subject);

// With a reference of at least these digits. Only if accuracy.rows is all of the scan's rows is the rest to
// be believed.
Comparison compare_rows(const Subject& subject, int digits);

struct DoubleTrial {
    bool suits = false;                      // the problem does: it is not stiff, and is within range
    std::optional<Comparison> comparison{};  // if the reference's errors are well below the table's
};

// With a reference in double. A stretch that needs a second look gets one of `later_digits`.
DoubleTrial compare_in_double(const Subject& subject, int later_digits);

// The time of the last row before the first with too few digits, which is known to come after the kept row
// before `failing`, and no later than that.
std::string last_trusted_time(const Subject& subject, const Comparison& comparison, std::size_t failing);

// One more pass over every row. `values` has one entry for each of ColumnMap::values.
using RowVisitor = std::function<void(long index, const Cell& time_cell, const Mpfr& time,
                                      const std::vector<Mpfr>& values, const std::vector<Mpfr>& reference)>;
void revisit_rows(const Subject& subject, const Comparison& comparison, const RowVisitor& visit);

}  // namespace ulpine::detail::validation
