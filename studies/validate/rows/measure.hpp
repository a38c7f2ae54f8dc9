#pragma once

// What is judged in a row, and against what: the variables or quantities of them, over their scales or their
// own values, and a tolerance.

#include "lib/kernels/state_functions.hpp"
#include "studies/validate/rows/compare.hpp"

namespace ulpine::detail::validation {

// Whether the digits are those that a Comparison has already.
inline bool is_plain_measure(const ValidateOptions& options) {
    return options.norm == Norm::scale && options.quantities.empty();
}

struct RowReading {
    std::vector<double> digits;
    double over_tolerance = -HUGE_VAL;  // log10 of the largest error over what is allowed
    std::size_t worst = 0;              // which value that is
    double reference_lacks = 0;         // the digits that the reference would need to be sure of all that
};

// A particle's `gc_phi`, as the azimuth nearest to one more variable. A RowMeasure sets that to the value of
// the row before, so the guiding centre must go less than half a turn from row to row.
struct Azimuth {
    int variable;
    Expr value;
};
std::optional<Azimuth> azimuth_of(const Problem& problem);

// It must be given rows in order, and those of one run only.
class RowMeasure {
public:
    RowMeasure(const Subject& subject, const Comparison& comparison);

    // With their names, units and scales, and no digits yet.
    const std::vector<VariableDigits>& judged() const { return judged_; }

    // The reference's own error counts against the values, which are one for each of ColumnMap::values.
    void read(long index, const Mpfr& time, const std::vector<Mpfr>& values,
              const std::vector<Mpfr>& reference, RowReading& reading);

    // log10 of the largest error of one whole state against another.
    double error_between(const Mpfr& time, const std::vector<Mpfr>& state, const std::vector<Mpfr>& truth);

private:
    // With quantities, `values` ends with the azimuth, which it carries from row to row.
    void evaluate(const Mpfr& time, const std::vector<Mpfr>& state, std::vector<Mpfr>& values);
    void measure_quantities();
    double log_unit(std::size_t i, const Mpfr& truth) const;

    const Subject& subject_;
    const Comparison& comparison_;
    int bits_;
    std::vector<VariableDigits> judged_;
    std::optional<StateFunctions> quantities_;
    std::vector<double> log_scales_;
    std::vector<Mpfr> doubts_;     // the most that the reference may be off
    std::vector<Mpfr> absolutes_;  // atol, in the problem's units
    Mpfr relative_;
    std::size_t kept_ = 0;  // the first kept row that is not before the last one read
    std::optional<Azimuth> azimuth_;
    std::vector<Mpfr> state_, extended_, found_, truth_;
};

// Throws InputError if a quantity needs a variable that the table lacks.
void require_variables_of_quantities(const Problem& problem, const ColumnMap& columns,
                                     const ValidateOptions& options, const std::string& file);

}  // namespace ulpine::detail::validation
