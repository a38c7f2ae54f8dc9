#pragma once

// A run from one row of a table to the next misses it by the error that the table's solver made between them,
// free of the problem's own growth of errors.

#include "studies/validate/evidence/table_errors.hpp"

namespace ulpine::detail::validation {

// A guess at what wrote the table.
struct Model {
    Problem problem;
    RunSettings settings;
    long steps_per_row = 0;  // if set, it takes the place of settings.step
};

// How each local error goes with those after it, once the flow has carried it there.
struct Memory {
    long intervals = 0;
    Real correlation = 0;   // with the next: 1 if smooth, 0 if independent, -0.5 if errors are not carried on
    Real significance = 0;  // of that and the one after, in standard deviations
    Real size = 0;          // root mean square, relative to the rows' values

    bool is_white() const { return intervals >= 8 && significance < 3.3; }
};

// Intervals whose local errors stand far above all others.
struct Spikes {
    std::vector<std::size_t> rows{};  // that end them
    Real ratio = 0;                   // of the smallest to the largest of the others
    bool is_jump = false;             // the first is alone, and in no place that is hard to integrate
};

class LocalErrors {
public:
    static constexpr std::size_t few_rows = 5;

    // A run from the start keeps to `calm_rows`, after which all errors have one shape.
    LocalErrors(const TableErrors& errors, std::size_t calm_rows);

    const TableErrors& table;

    // By how much the model misses the first row from the problem's start, and then each of a sample of rows
    // from the one before. Where the table lacks a variable, or its rounding hides local errors, the model
    // runs on from the start instead. `few` keeps to the first rows of the sample. None if a run fails, or
    // once the measurement has used up its steps.
    std::optional<Errors> misses(const Model& model, bool few = false);

    // From the start, each row from its own state at the one before.
    TableRun run_through_rows(const Model& model);

    // The stated problem, without truncation error, in a precision that resolves its misses.
    const Model& exact() const { return exact_; }
    // Its misses; empty if there are none to be had.
    const Errors& observed() const { return observed_; }
    // Which misses a fit may use. The others test it.
    const std::vector<bool>& is_fitted() const { return is_fitted_; }
    // How far the solution moves in the intervals of the sample, and how large a miss may be and mean
    // nothing.
    Real motion() const { return motion_; }
    Real noise() const { return noise_; }
    // How many steps of PS lie between two rows.
    double exact_steps_per_row() const;
    // Whether `few` misses of this model would take only a small share of the steps that are left.
    bool can_afford(const Model& model) const;
    // Each measurement gets its own steps: a second's worth, and those of a run in double. A reference in
    // double has cost only two runs, so beside one it gets only this share of a run.
    void renew_budget(double share = 0.1);

    // Both are empty unless the table has every variable.
    Memory memory();
    Spikes spikes();

private:
    std::optional<State> flow(const Model& model, const State& state, long from_row, std::size_t to_row);
    std::optional<Errors> local_error(const Model& model, std::size_t row);
    void choose_sample(bool restarts);
    std::size_t affordable_intervals(const Model& model, double passes) const;
    double cost_of_step(const Model& model) const;

    Model exact_;
    std::size_t calm_rows_;
    std::vector<Mpfr> times_;
    std::vector<std::size_t> sample_;
    bool restarts_ = false;
    std::vector<bool> is_fitted_;
    Errors observed_;
    Real motion_ = 0, noise_ = 0;
    double cost_of_run_ = 0;
    double budget_ = 0;  // in evaluations of one derivative in double, so that results do not go by the clock
};

}  // namespace ulpine::detail::validation
