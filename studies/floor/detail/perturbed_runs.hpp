#pragma once

#include "studies/floor/growth.hpp"

namespace ulpine::detail::inline of_floor {

// One member's errors, with their signs, at the leading times that it reached.
struct ErrorHistory {
    std::vector<MetricValues> errors{};
    long steps = 0;
    std::string failure{};
};

// Runs one recipe from starts that differ in the last places of each variable that is not zero.
class PerturbedRuns {
public:
    // `scales` are those of the state, and are not needed for an invariant.
    PerturbedRuns(const Job& job, Recipe recipe, std::string metric, std::vector<Mpfr> scales, int members);

    // Ten a decade. With a fixed step they are ends of steps, where a method keeps its invariants best.
    const std::vector<Mpfr>& elapsed() const { return elapsed_; }

    // If `wide`, it takes the same fixed steps, or tolerance, in far more bits, which leaves the truncation.
    ErrorHistory history(int member, bool wide, const Monitor& monitor) const;

private:
    Problem problem_of(int member) const;
    RunSettings widened(RunSettings settings) const;

    const Job& job_;
    Recipe recipe_;
    std::string metric_;
    std::vector<Mpfr> scales_;
    int members_;
    int wide_bits_;
    std::vector<Mpfr> elapsed_;
};

}  // namespace ulpine::detail::inline of_floor
