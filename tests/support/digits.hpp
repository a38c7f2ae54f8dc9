#pragma once

#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"

namespace ulpine::test {

// The decimal places in which the value agrees with a closed form, which MPFR evaluates.
inline double digits_against(const Mpfr& value, std::string_view closed_form) {
    return -log10_of(value - evaluate(parse_constant(closed_form), bits_of(value) + 64));
}

}  // namespace ulpine::test
