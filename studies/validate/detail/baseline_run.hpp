#pragma once

// Runs of our own, measured as the table is.

#include "studies/validate/rows/compare.hpp"

namespace ulpine::detail::validation {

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
