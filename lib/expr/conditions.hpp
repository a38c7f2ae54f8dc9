#pragma once

// Conditions are expressions whose value is 0 or 1, made of sign().

#include "lib/expr/expr.hpp"

namespace ulpine {

// Each uses sign(a - b) alone, so that a run watches one function for all of them.
Expr is_less(const Expr& a, const Expr& b);
Expr is_greater(const Expr& a, const Expr& b);
Expr is_unequal(const Expr& a, const Expr& b);

// `a` where the condition holds, and else `b`. Both must be finite everywhere.
inline Expr either(const Expr& condition, const Expr& a, const Expr& b) {
    return condition * a + (1 - condition) * b;
}

// The same for any two: where one is not wanted, its functions and divisors get harmless arguments.
Expr choose(const Expr& condition, const Expr& a, const Expr& b);

}  // namespace ulpine
