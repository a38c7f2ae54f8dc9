#pragma once

// Two runs can agree and both be wrong, if both round the same thing away. These close those gaps.

#include "lib/models/problem.hpp"
#include "lib/reference/detail/estimate.hpp"

namespace ulpine::detail::reference {

// The system with a term in each equation that changes its variable by 2^drift of itself over `span`.
// A state that has been rounded onto an equilibrium, or onto its neighbour, then leaves it as the true one
// may.
System with_drift(System system, const Expr& span, const Widths& widths);

// Which variables start at zero and provably stay there, such as z in a plane orbit.
std::vector<bool> lasting_zeros(const System& system);

// The most bits that evaluating an equation loses at any of the points, beyond what is usual. Rounding
// errors count against the derivative, or against the variable's scale over the elapsed time.
int cancelled_bits(const System& system, const std::vector<const Point*>& points,
                   const std::vector<double>& scales, double elapsed, int bits);

// The bits that the start time spends before it can be told from `until`.
int clock_bits(const Expr& start, const Expr& until);

// The bits of the longest numerator or denominator in the problem.
int longest_number(const System& system, const Expr& until);
int longest_in(std::vector<Expr> pending);

// Whether every number of the problem is so far within the range of double that products of a few are too.
bool suits_double_double(const System& system, const Expr& until);

// Where a sign decides a kink or an event, the width at which no number passes for a shorter one, as
// 1 - 1e-200 passes for 1, and none vanishes beside another. Zero for a smooth problem.
int deciding_bits(const System& system);

}  // namespace ulpine::detail::reference
