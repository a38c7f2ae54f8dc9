#pragma once

// Text helpers for the readers. None depends on the locale.

#include <algorithm>
#include <string>
#include <string_view>

#include "lib/base/text.hpp"

namespace ulpine::detail::inline of_table_input {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_exponent_letter(char c) {
    return lowered(c) == 'e' || lowered(c) == 'd' || lowered(c) == 'q';
}

// The start of a user's text, short and free of control characters, for a message.
inline std::string excerpt(std::string_view text) {
    std::size_t length = std::min<std::size_t>(text.size(), 60);
    while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
    std::string result(text.substr(0, length));
    for (char& c : result) c = static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    return length < text.size() ? result + "..." : result;
}

// The text as one field of a temporary table.
inline std::string quoted_field(std::string text) {
    std::ranges::replace_if(
        text, [](char c) { return c == '"' || c == '\n' || c == '\r'; }, ' ');
    return '"' + text + '"';
}

}  // namespace ulpine::detail::inline of_table_input
