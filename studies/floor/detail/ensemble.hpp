#pragma once

#include "studies/floor/growth.hpp"

namespace ulpine::detail::inline of_floor {

// One member's errors, with their signs, at the leading times that it reached.
struct MemberTrack {
    std::vector<Reading> errors{};
    long steps = 0;
    std::string failure{};
};

// Runs one recipe from starts that differ in the last places of each variable that is not zero.
class Ensemble {
public:
    // `scales` are those of the state, and are not needed for an invariant.
    Ensemble(const Job& job, Recipe recipe, std::string metric, std::vector<Mpfr> scales, int members);

    // Ten a decade. With a fixed step they are ends of steps, where a method keeps its invariants best.
    const std::vector<Mpfr>& elapsed() const { return elapsed_; }

    MemberTrack track(int member, const Monitor& monitor) const;
    // Member 0 with the same fixed steps, or tolerance, in far more bits.
    MemberTrack track_truncation(const Monitor& monitor) const;

private:
    Problem problem_of(int member) const;
    RunSettings widened(RunSettings settings) const;
    MemberTrack follow(int member, const RunSettings& settings, const Monitor& monitor) const;

    const Job& job_;
    Recipe recipe_;
    std::string metric_;
    std::vector<Mpfr> scales_;
    int members_;
    int wide_bits_;
    std::vector<Mpfr> elapsed_;
};

}  // namespace ulpine::detail::inline of_floor
