#pragma once

#include "lib/series/series_program.hpp"
#include "precision/operation.hpp"

namespace ulpine::x86 {

// The program with the factor that is ready later on the left of each convolution, where it is needed last.
SeriesProgram oriented(SeriesProgram program);

// Two copies that take turns, so that each runs while the other waits for a result. Of slot or series n,
// copy c has number 2n + c.
SeriesProgram twinned(const SeriesProgram& program);
std::vector<Instruction> twinned(const std::vector<Instruction>& instructions);

}  // namespace ulpine::x86
