#pragma once

// How the error of a table grows, and what limits its digits.

#include "studies/validate/rows/compare.hpp"

namespace ulpine::detail::validation {

// The law that the running maximum of the error follows, over the last nine tenths of the time before it
// saturates. `digits` are at the kept rows. Errors of `floor_digits` may be mere print rounding.
ErrorGrowth fit_growth(const Subject& subject, const Comparison& comparison, std::span<const double> digits,
                       double floor_digits);

// Fills in the limit and the best double run, and adds the diagnosis of a run in single precision. The
// digits and the other diagnoses must be there.
void find_limit(const Subject& subject, const Comparison& comparison, Validation& result);

// The digits that rounding for print is sure to leave each column, at its largest value.
std::vector<double> printed_digits(const Subject& subject, const Comparison& comparison);

// In words, how the way that the table was written accounts for its worst error, if it does.
std::optional<std::string> explain_by_print(const Subject& subject, const Comparison& comparison,
                                            const Validation& result);

struct BaselineRun {
    std::vector<double> digits;  // at each kept row; zero where the run did not get there
    double fewest = 0;
    double agreement = 0;  // the fewest digits that it shares with the table
};

// None if the problem is beyond the precision's range.
std::optional<BaselineRun> run_baseline(const Subject& subject, const Comparison& comparison,
                                        const Problem& problem, RunSettings settings);

// What a textbook code in a type of this width gets, when it has no truncation error.
RunSettings textbook_settings(int bits);

}  // namespace ulpine::detail::validation
