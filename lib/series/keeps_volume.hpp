#pragma once

#include "lib/series/series_program.hpp"

namespace ulpine {

// Whether no variable's derivative depends on that variable, so that the flow keeps volumes. False also if
// finding out would take much longer than to read the program.
//
// Only such a flow may take longer steps than plain arithmetic does. A step's round-off is relative to the
// values at its start, so a variable loses as many digits as it decays by within the step.
bool keeps_volume(const SeriesProgram& program);

}  // namespace ulpine
