#pragma once

#include <span>
#include <string>

#include "lib/base/number_text.hpp"

namespace ulpine::detail::validation {

// "a, b and c"; a long list is cut short.
std::string listed(std::span<const std::string> names);

// To a tenth, rounded down.
std::string digits_text(double digits);

// In as few of this many significant digits as show it.
std::string number_text(double value, int digits = 6);

// "t = 0.25 s", from a decimal of any length.
std::string time_text(const std::string& time, const std::string& unit);

}  // namespace ulpine::detail::validation
