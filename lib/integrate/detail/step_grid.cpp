#include "lib/integrate/detail/step_grid.hpp"

#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_integrate {

StepGrid::StepGrid(const Expr& span, const Expr& size)
    : step(constant_sign(span) == constant_sign(size) ? size : -size) {
    if (constant_sign(size) == 0) throw InputError("run.step must not be zero");
    const Mpfr ratio = evaluate(span / step, 128);
    if (ratio > 1e18)
        throw InputError("run.step is so short that the run would take " + to_decimal(ratio, 2) + " steps");
    // A remainder below 2^-128 of the span joins the last step.
    count = static_cast<long>(ceil(ratio));
    last_step = span - (count - 1) * step;
}

}  // namespace ulpine::detail::inline of_integrate
