#pragma once

#include "lib/integrate/method_table.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

struct OrderCheck {
    static constexpr int highest = 12;

    int order = 0;
    Mpfr defect{};                // the largest residual among the conditions of that order and below
    std::string first_failure{};  // empty if the search ended first, and the order may be higher
};

// The order of a tableau, of its embedded method, or of a splitting on x'' = f(t, x). Sums are exact, with an
// irrational constant taken to 400 bits. A condition holds if its residual is within what method.roundings
// allows.
OrderCheck check_order(const MethodInfo& method, bool embedded = false);

}  // namespace ulpine
