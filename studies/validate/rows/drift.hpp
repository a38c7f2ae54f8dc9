#pragma once

#include "lib/kernels/state_functions.hpp"
#include "studies/validate/rows/scan.hpp"
#include "studies/validate/validate.hpp"

namespace ulpine::detail::validation {

// Follows those of a problem's invariants whose variables are all in the table.
class DriftMeter {
public:
    // `narrow` values, of at most double precision, need no more than long double between the kept rows.
    DriftMeter(const Problem& problem, const ColumnMap& columns, int bits, bool narrow);

    // `values` has one entry for each of ColumnMap::values.
    void add_row(const Mpfr& time, const std::vector<Mpfr>& values);
    // Adds a row that ends an entry of the histories.
    void keep_row(const Mpfr& time, const std::vector<Mpfr>& values, const std::vector<Mpfr>& reference);

    const std::vector<InvariantDrift>& drifts() const { return drifts_; }

private:
    void add_exactly(const Mpfr& time, const std::vector<Mpfr>& values);

    const ColumnMap& columns_;
    std::vector<InvariantDrift> drifts_;
    std::vector<Mpfr> recent_;  // the largest since the last entry
    std::vector<Mpfr> state_;
    std::optional<StateFunctions> errors_;
    std::optional<Functions<long double>> quick_errors_;  // ten times as fast
    std::vector<long double> quick_recent_, quick_state_;
};

}  // namespace ulpine::detail::validation
