#pragma once

// The flags that span a grid, shared by `floor` and `compare`.

#include "studies/common/norm_flag.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/common/study.hpp"
#include "studies/floor/floor.hpp"

namespace ulpine::flags {

inline const OptionSpec precisions{
    "--precisions", "A,B,...", "Names, or a range of bit counts: mpfr:24:512 or, by eights, mpfr:24:512:8",
    true};
inline const OptionSpec arithmetics{"--arithmetics", "A,B", "plain, tuned or both", true};
inline const OptionSpec roundings{"--roundings", "A,B,...", "nearest, zero, up, down or stochastic", true};
inline const OptionSpec compensation{"--compensation", "off,on", "Compensated summation of the state", true};
inline const OptionSpec subnormals{"--subnormals", "on,off", "Subnormal numbers, or zero in their place",
                                   true};
inline const OptionSpec state_precisions{"--state-precisions", "A,B,...",
                                         "Precisions for the state alone, or `same`", true};
inline const OptionSpec methods{"--methods", "A,B,...", "Names or files, as for --method", true};
inline const OptionSpec stages{"--stages", "S1,S2,...", "The numbers of stages of RKG (default 2) or Radau",
                               true};
inline const OptionSpec orders{"--orders", "4,8,16", "PS orders, or a range: 4:40 or, by fours, 4:40:4",
                               true};
inline const OptionSpec steps{"--steps", "H1,H2,...", "Fixed steps (default: one that suits the problem)",
                              true};
inline const OptionSpec metric{"--metric", "NAME",
                               "The error of `state` (default), or of an invariant such as energy"};

// `grid` with the axes that the flags give. Failing its own flag, an axis takes the scenario's step,
// arithmetic, choice of numbers or stages, or a precision, method or order that is_overridden(). Repeats are
// dropped.
FloorGrid read_grid(const Request& request, const Job& job, FloorGrid grid);

// For a study that is left every choice: if the file's own run would take it many minutes at that step (or at
// the pilot run's), moves the end of the scenario and the job, and adds a warning to the job.
void shorten_if_long(Scenario& scenario, Job& job, const std::optional<StepSize>& step,
                     const Progress& progress);

// A positive constant.
Expr read_error(const std::string& text, const std::string& flag);

}  // namespace ulpine::flags
