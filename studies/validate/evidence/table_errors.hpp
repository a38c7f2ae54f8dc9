#pragma once

#include "studies/validate/evidence/errors.hpp"
#include "studies/validate/rows/compare.hpp"

namespace ulpine::detail::validation {

using State = std::vector<Mpfr>;

// A run at the times of the kept rows.
struct TableRun {
    std::vector<State> states;  // as far as it got
    long steps = 0;
    std::string refusal{};  // why it could not start
};

// The errors of a table's kept rows, and the runs that may account for them. Lists of errors end at the first
// row with less than a digit, since later ones tell nothing of where they came from.
class TableErrors {
public:
    TableErrors(const Subject& table, const Comparison& compared);

    const Subject& subject;
    const Comparison& comparison;
    const Problem problem;  // with nothing that only watches the solution

    std::size_t width() const { return weights_.size(); }
    std::size_t telling_rows() const { return errors_.size() / width(); }
    bool has_every_variable() const { return std::ssize(weights_) == problem.system.size(); }

    const Errors& errors() const { return errors_; }
    // The most that writing the values, and the reference's own error, can have added to each.
    const Errors& rounding() const { return rounding_; }
    // The largest of these errors that it may have made, and whether that is the larger part of them.
    Real rounding_in(const Errors& errors) const;
    bool is_rounding(const Errors& errors) const;

    // If the rows are evenly spaced but for small errors in their times: the interval, and the errors that
    // right values at the even times would show.
    const std::optional<Mpfr>& row_interval() const { return row_interval_; }
    Mpfr even_time(std::size_t row) const;
    const Errors& clock_errors() const { return clock_errors_; }
    // Whether those are the larger part of these errors.
    bool is_clock(const Errors& errors) const {
        return row_interval_ && largest(minus(errors, clock_errors_)) < largest(errors) / 2;
    }

    // The table's values, and the reference for the variables that it lacks.
    State state_of(std::size_t row) const;
    // Appends a - b for each of the table's variables.
    void append_difference(const State& a, const State& b, Errors& errors) const;
    // The derivatives at a row, each over its scale.
    const Errors& slopes_at(std::size_t row) const { return slopes_[row]; }
    // The largest of the row's true values, each over its scale.
    Real size_at(std::size_t row) const;

    // A variable that keeps its very value from one row to the next, while the true one changes by this share
    // of its scale and by much of the table's error.
    std::optional<std::string> stagnant_variable(Real share) const;

    // A method without truncation error.
    RunSettings exact_settings(const Precision& precision) const;
    // A precision whose round-off is far below errors of this size, and no dearer than that needs.
    Precision precision_below(Real error) const;

    // As far as so many rows. With `stretch`, each row is that many times as far from the first.
    TableRun run(const Problem& other, RunSettings settings, std::size_t rows = SIZE_MAX,
                 int stretch = 1) const;
    // Infinite where the run did not get there.
    Errors errors_of(const TableRun& run) const;
    Errors errors_of(const Problem& other, const RunSettings& settings) const {
        return errors_of(run(other, settings, telling_rows()));
    }
    const TableRun& best_double() const { return best_double_; }

private:
    void find_even_times();
    Errors errors_of_even_times() const;

    std::vector<Mpfr> weights_;  // one over each scale
    bool is_stiff_;
    Errors errors_, rounding_, clock_errors_;
    std::vector<Errors> slopes_;
    std::optional<Mpfr> row_interval_;
    TableRun best_double_;
};

// log10 of the most that writing can have changed a value, all in the problem's units.
double log_rounding_of(const PrintFormat& format, const ColumnUse& use, const Mpfr& value);

// The type that has so many bits, as a textbook code would use it.
Precision precision_with(int bits);

}  // namespace ulpine::detail::validation
