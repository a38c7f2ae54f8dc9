#include "lib/reference/detail/row_errors.hpp"

namespace ulpine::detail::reference {

RowErrors::RowErrors(const Problem& problem, int digits)
    : vectors_(problem.particle ? 2 : 0),
      digits_(digits),
      largest_squares_(problem.system.size() - 2 * vectors_, mpfr_zero(128)),
      largest_errors_(largest_squares_.size(), zero_log_size) {}

void RowErrors::add(const Sample& row) {
    for (std::size_t g = 0, i = 0; g < largest_squares_.size(); ++g) {
        mpfr_ptr square = raw(square_);
        mpfr_sqr(square, raw(row.state[i]), MPFR_RNDN);
        while (group_of(++i) == g) mpfr_fma(square, raw(row.state[i]), raw(row.state[i]), square, MPFR_RNDN);
        mpfr_max(raw(largest_squares_[g]), raw(largest_squares_[g]), square, MPFR_RNDN);
    }
    if (leading_rows_ == rows_++) ++leading_rows_;
}

void RowErrors::add(const Sample& row, const Point& checked) {
    add(row);
    for (std::size_t i = 0; i < checked.state.size(); ++i) {
        double& largest = largest_errors_[group_of(i)];
        largest = std::max(largest, checked.state[i].error);
    }
    if (leading_rows_ < rows_) return;
    if (const double error = worst_error(); error <= -bits_for(digits_)) {
        leading_error_ = std::max(leading_error_, error);
    } else {
        --leading_rows_;
    }
}

Estimate RowErrors::group(std::size_t index) const {
    return {sqrt(largest_squares_[index]), largest_errors_[index]};
}

double RowErrors::scale_of(std::size_t index) const {
    const double size = log_size(largest_squares_[index]) / 2;
    return !is_zero_size(size) && size > largest_errors_[index] + 4 ? size : 0;
}

double RowErrors::worst_error() const {
    double worst = zero_log_size;
    for (std::size_t g = 0; g < largest_errors_.size(); ++g)
        worst = std::max(worst, largest_errors_[g] - scale_of(g));
    return worst;
}

double RowErrors::shortfall() const {
    double most = worst_error() + bits_for(digits_);
    for (std::size_t g = 0; g < largest_errors_.size(); ++g)
        most = std::max(most, shortfall_of(group(g), 0, digits_));
    return most;
}

ScaledAccuracy RowErrors::accuracy(const Widths& widths) const {
    const bool all_hold = worst_error() <= -bits_for(digits_);
    const double error = std::max<double>(all_hold ? worst_error() : leading_error_, 1 - widths.bits);
    ScaledAccuracy accuracy;
    for (std::size_t g = 0; g < largest_errors_.size(); ++g) {
        const Estimate largest = group(g);
        accuracy.scales.insert(
            accuracy.scales.end(), g < vectors_ ? 3 : 1,
            largest.value != 0 && largest.is_resolved() ? largest.value : mpfr_zero(128) + 1);
    }
    accuracy.digits = -error / bits_per_digit;
    accuracy.bits = widths.bits;
    accuracy.rows = all_hold ? rows_ : leading_rows_;
    accuracy.growth = std::max(0.0, error - widths.drift()) / bits_per_digit;
    return accuracy;
}

}  // namespace ulpine::detail::reference
