#pragma once

#include <string>
#include <variant>
#include <vector>

#include "lib/expr/parser.hpp"

namespace ulpine::detail::inline of_python {

// An array from Python: doubles, or constants in text for whatever a double would round.
using ExactValues = std::variant<std::vector<double>, std::vector<std::string>>;

inline long count_of(const ExactValues& values) {
    return std::visit([](const auto& list) { return std::ssize(list); }, values);
}

// Throws InputError unless it is a finite constant.
inline Expr value_at(const ExactValues& values, long index) {
    if (const auto* doubles = std::get_if<0>(&values)) return doubles->at(index);
    return parse_constant(std::get<1>(values).at(index));
}

}  // namespace ulpine::detail::inline of_python
