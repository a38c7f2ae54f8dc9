#pragma once

#include "lib/expr/expr.hpp"

namespace ulpine::detail::inline of_integrate {

// How many fixed steps cover a span, counted exactly, and the length of the last. Lengths carry the
// span's sign. Too many steps to count is an InputError.
struct StepGrid {
    StepGrid(const Expr& span, const Expr& size);

    long count;
    Expr step;
    Expr last_step;
};

}  // namespace ulpine::detail::inline of_integrate
