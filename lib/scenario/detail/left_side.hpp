#pragma once

#include <string>

#include "lib/expr/complex.hpp"

namespace ulpine::detail::inline of_scenario {

// What the key of an equation says.
struct LeftSide {
    explicit LeftSide(const std::string& key);

    std::string text;         // with primes for dy/dx; empty if it is the derivative alone
    std::string unknown;      // its highest derivative, such as "u[i]''"; empty if it has none
    std::string independent;  // x, if it has dy/dx
};

// The unknown for which the residual is zero. It stands there as placeholder 0, and 1 for an imaginary part.
// Throws InputError unless the residual is linear in it.
ComplexExpr solved_for_unknown(const ComplexExpr& residual, bool is_complex, const std::string& name);

}  // namespace ulpine::detail::inline of_scenario
