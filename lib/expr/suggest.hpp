#pragma once

#include <span>
#include <string>
#include <string_view>

namespace ulpine {

// "; did you mean 'NAME'?" for the known name nearest to a mistyped one, or nothing if none is near.
std::string suggestion(std::string_view mistyped, std::span<const std::string> known);

// "a, b or c".
std::string alternatives(std::span<const std::string> names);

// Users' text for a message: in quotes, cut to a line, with control characters and broken UTF-8 replaced.
std::string in_quotes(std::string_view text);

}  // namespace ulpine
