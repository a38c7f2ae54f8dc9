#pragma once

// A start at a regular singular point, as in y'' = -2 y'/t - y. For a first stretch the equations are
// replaced by the slope of the regular solution's series, so that every method, and the proof, can begin
// there.

#include "lib/integrate/system.hpp"

namespace ulpine {

// All is empty if the start is an ordinary point, or one of another kind.
struct RegularStart {
    std::vector<Expr> derivatives{};
    std::vector<Expr> errors{};  // proved bounds on the series' distance from the solution, over the stretch
    std::string fault{};         // why there is no unique regular solution
};

// For a stretch in which the series has so many bits.
RegularStart regular_start(const System& system, const Expr& until, int bits);

// For one fixed step, with no bound.
RegularStart regular_first_step(const System& system, const Expr& until, const Expr& step, int order);

}  // namespace ulpine
