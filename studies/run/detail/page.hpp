#pragma once

#include "studies/common/study.hpp"
#include "studies/run/detail/trace.hpp"

namespace ulpine::detail::inline of_run_study {

// The HTML of `run --report`. The result's times and states must already be in `units`.
std::string run_page(const Scenario& scenario, const Job& job, const RunResult& result,
                     const OutputUnits& units, const Trace& trace, const Answer& answer);

}  // namespace ulpine::detail::inline of_run_study
