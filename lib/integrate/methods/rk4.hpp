#pragma once

#include "lib/integrate/methods/explicit_rk.hpp"

namespace ulpine {

// The classical method of Runge and Kutta.
struct Rk4Method : TableauMethod {
    static MethodInfo info() {
        const Expr half = Expr(1) / 2, third = Expr(1) / 3, sixth = Expr(1) / 6;
        const Tableau tableau{.a = {{}, {half}, {0, half}, {0, 0, 1}},
                              .b = {sixth, third, third, sixth},
                              .sums = Tableau::Sums::differences};
        return {.name = "rk4", .label = "RK4", .order = 4, .tableau = tableau};
    }
};

}  // namespace ulpine
