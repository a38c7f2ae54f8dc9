#pragma once

#include "precision/arb.hpp"

namespace ulpine::detail::proof {

// The first `count` coefficients of a b, each over 2^shift and rounded toward zero.
IntegerPolynomial short_product(const IntegerPolynomial& a, const IntegerPolynomial& b, long count,
                                long shift);

}  // namespace ulpine::detail::proof
