#pragma once

// A diagnosis is another interpretation of the table, under which it agrees far better with a run. These runs
// are in double: they choose between interpretations, and no count of correct digits rests on them.

#include "lib/models/problem.hpp"
#include "studies/validate/evidence/fault_search.hpp"

namespace ulpine::detail::validation {

using Rows = std::vector<std::vector<double>>;

// The scan's probe rows, and what they are taken to mean.
struct Interpretation {
    Problem problem;
    std::vector<double> times;  // as in the table
    Rows values;                // likewise
    double time_factor = 1;     // to the problem's units
    std::vector<double> factors;
    std::vector<int> variables;  // that each column holds

    double time(std::size_t row) const { return times[row] * time_factor; }
    double value(std::size_t row, std::size_t column) const { return values[row][column] * factors[column]; }
};

// How an interpretation fits a run of its problem, for as many leading rows as the run reached.
struct TableFit {
    Rows states;
    std::vector<double> scales;   // of each variable
    std::vector<double> misfits;  // each row's largest, over the run's scale or the table's if that is less
};

struct Hypothesis {
    Cause cause;
    Interpretation assumed;
    std::string description;  // a sentence
    double least_gain = 1;    // in digits
    std::string value{};      // for Diagnosis::value
};

// None if the table's numbers are beyond double's range.
std::optional<Interpretation> stated_interpretation(const Subject& subject);

inline constexpr long most_fit_steps = 50'000;

// The states at those of the times that a run reaches within `steps`, since a wrong unit may ask for any
// amount of work.
Rows states_at(const System& system, const std::vector<double>& times, long steps, const Progress& progress);

TableFit fit_table(const Interpretation& assumed, const Progress& progress, long steps = most_fit_steps);

// The families of hypotheses. `fit` is that of `assumed`.
std::vector<Hypothesis> particle_hypotheses(const Interpretation& assumed);
std::vector<Hypothesis> single_input_hypotheses(const Interpretation& assumed);
std::vector<Hypothesis> order_hypotheses(const Subject& subject, const Interpretation& assumed,
                                         const TableFit& fit);
std::vector<Hypothesis> start_hypotheses(const Subject& subject, const Interpretation& assumed,
                                         const TableFit& fit);
std::vector<Hypothesis> offset_hypotheses(const Subject& subject, const Interpretation& assumed);
// With `any_factor`, also factors that are no ratio of known units.
std::vector<Hypothesis> unit_hypotheses(const Subject& subject, const Interpretation& assumed,
                                        const TableFit& fit, bool any_factor);

// Tests itself, from row to row; the velocities that it assumes are moved to the times of the positions.
std::optional<Hypothesis> find_stagger(const Subject& subject, const Interpretation& assumed);

struct LikelyCauses {
    std::vector<Diagnosis> diagnosis;   // the largest effect first
    std::vector<std::string> warnings;  // for the case that no cause is found
    // If the times are in the wrong unit and so span far too much: the rows that are worth a reference.
    std::optional<long> rows_in_reach;
    std::vector<double> misfits;  // that are left with these causes allowed for
};

// Tests each known way in which a table comes to hold another problem's solution. Needs no reference.
LikelyCauses diagnose(const Subject& subject);

// Whether the table is far nearer to this problem's solution than these causes bring it.
bool fits_better(const Subject& subject, const Problem& problem, const LikelyCauses& causes);

// The problem from another start. With `physical_units` a particle's time keeps its meaning in seconds, so
// another speed, with its other gamma, changes the equations. Throws InputError for a speed above light's.
Problem restarted(const Problem& problem, const Expr& start, const std::vector<Expr>& initial,
                  bool physical_units);

}  // namespace ulpine::detail::validation
