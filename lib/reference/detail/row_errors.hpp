#pragma once

#include "lib/reference/detail/estimate.hpp"
#include "lib/reference/reference.hpp"

namespace ulpine::detail::reference {

// Sums up the rows of a pass in constant memory, in the norm of ScaledAccuracy.
class RowErrors {
public:
    RowErrors(const Problem& problem, int digits);

    // A row with the errors of the last checked one.
    void add(const Sample& row);
    void add(const Sample& row, const Point& checked);

    long rows() const { return rows_; }
    double largest_error(std::size_t variable) const { return largest_errors_[group_of(variable)]; }
    // The most bits that a row lacks.
    double shortfall() const;
    ScaledAccuracy accuracy(const Widths& widths) const;

private:
    // A variable, or a particle's vector.
    std::size_t group_of(std::size_t variable) const {
        return variable < 3 * vectors_ ? variable / 3 : variable - 2 * vectors_;
    }
    Estimate group(std::size_t index) const;
    double scale_of(std::size_t index) const;
    double worst_error() const;

    std::size_t vectors_;  // the first groups, of three variables each
    int digits_;
    std::vector<Mpfr> largest_squares_;
    std::vector<double> largest_errors_;
    Mpfr square_ = mpfr_zero(128);
    long rows_ = 0;
    // The leading rows that have the digits even against the scales up to then.
    long leading_rows_ = 0;
    double leading_error_ = zero_log_size;
};

}  // namespace ulpine::detail::reference
