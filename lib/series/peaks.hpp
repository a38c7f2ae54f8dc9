#pragma once

#include <span>
#include <vector>

#include "lib/expr/tape.hpp"

namespace ulpine {

// The slots of the powers and products of so high a degree, such as sin(t)^400, that they can rise from
// nothing within a step whose terms look ordinary. Their constant multiples are left out.
std::vector<int> steep_slots(const Tape& tape);

// Fractions of a step at which some term of the equations rises far above its values on both sides. They are
// found by bisection, wherever interval arithmetic leaves room for such a peak. `paths` are the polynomials
// of the variables and the time in that fraction, and `slots` hold what no instruction writes.
std::vector<double> find_peaks(std::span<const Instruction> instructions, std::span<const double> slots,
                               std::span<const std::vector<double>> paths);

}  // namespace ulpine
