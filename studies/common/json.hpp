#pragma once

#include <span>

#include "lib/base/json.hpp"
#include "lib/scenario/scenario.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// The start of every answer: `format`, `command`, `build`, and the `scenario` as TOML if there is one.
Json json_header(const std::string& command, const Scenario* scenario = nullptr);

// {name: value}, with typed numbers, or each value as text that reads back to the same bits.
Json json_numbers(std::span<const std::string> names, std::span<const Mpfr> values);
Json json_state(std::span<const std::string> names, std::span<const Mpfr> values);

std::string_view version();

}  // namespace ulpine
