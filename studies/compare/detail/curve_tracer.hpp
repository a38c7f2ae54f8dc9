#pragma once

#include "lib/reference/error_meter.hpp"
#include "studies/compare/compare.hpp"

namespace ulpine::detail::inline of_compare {

// Runs the curve's method ever more finely, down to its floor or until a run would take over `seconds`, and
// then closes in on each target with a few more runs.
void trace_curve(WorkCurve& curve, const ErrorMeter& meter, const StepSize& natural_step,
                 std::span<const Mpfr> targets, double seconds, const Monitor& monitor);

}  // namespace ulpine::detail::inline of_compare
