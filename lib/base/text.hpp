#pragma once

#include <string>
#include <string_view>

namespace ulpine {

constexpr bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

// ASCII letters alone, whatever the locale.
constexpr char lowered(char letter) {
    return letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
}
std::string lowered(std::string_view text);

// Without white space and no-break spaces at either end.
std::string_view trimmed(std::string_view text);

// Removes `prefix` from `rest` if it is there.
constexpr bool take(std::string_view& rest, std::string_view prefix) {
    if (!rest.starts_with(prefix)) return false;
    rest.remove_prefix(prefix.size());
    return true;
}

constexpr std::string_view take_digits(std::string_view& rest) {
    std::size_t count = 0;
    while (count < rest.size() && is_digit(rest[count])) ++count;
    const std::string_view digits = rest.substr(0, count);
    rest.remove_prefix(count);
    return digits;
}

struct Character {
    char32_t code;           // U+FFFD if not valid
    std::string_view bytes;  // one byte if not valid
    bool valid;
};

// Removes the first UTF-8 character from `text`, which must not be empty.
Character take_character(std::string_view& text);

// Bytes in the well-formed character that starts the text, or 0.
inline std::size_t character_length(std::string_view text) {
    if (text.empty()) return 0;
    const Character first = take_character(text);
    return first.valid ? first.bytes.size() : 0;
}

// The text as one harmless line of valid UTF-8: control characters, direction overrides and broken
// bytes become visible escapes such as \n and \x1b.
std::string printable(std::string_view text);

// The text with each broken byte replaced by U+FFFD.
std::string valid_utf8(std::string_view text);

// A quoted JSON string.
std::string json_string(std::string_view text);

bool is_json(std::string_view text);

}  // namespace ulpine
