#include "lib/base/text.hpp"

#include <array>
#include <nlohmann/json.hpp>

namespace ulpine {
namespace {

// Characters that move the cursor, reorder a line or are not allowed in XML.
bool is_control(char32_t code) {
    return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xfffe || code == 0xffff;
}

std::string visible_escape(char32_t code) {
    if (code == '\n') return "\\n";
    if (code == '\r') return "\\r";
    if (code == '\t') return "\\t";
    std::string result = code < 0x100 ? "\\x" : "\\u";
    for (int shift = code < 0x100 ? 4 : 12; shift >= 0; shift -= 4) {
        result += "0123456789abcdef"[code >> shift & 0xf];
    }
    return result;
}

}  // namespace

Character take_character(std::string_view& text) {
    const auto take = [&text](char32_t code, std::size_t length, bool valid) {
        const Character character{code, text.substr(0, length), valid};
        text.remove_prefix(length);
        return character;
    };
    const auto lead = static_cast<unsigned char>(text[0]);
    if (lead < 0x80) return take(lead, 1, true);

    const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    bool valid = lead >= 0xc0 && lead < 0xf8 && length <= text.size();
    char32_t code = lead & (0x7fU >> length);
    for (std::size_t i = 1; valid && i < length; ++i) {
        valid = (text[i] & 0xc0) == 0x80;
        code = code << 6 | (text[i] & 0x3f);
    }
    // RFC 3629 forbids overlong forms and surrogates.
    constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
    valid = valid && code >= smallest[length] && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
    return valid ? take(code, length, true) : take(0xfffd, 1, false);
}

std::string valid_utf8(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const Character character = take_character(text);
        result += character.valid ? character.bytes : "\uFFFD";
    }
    return result;
}

std::string json_string(std::string_view text) { return nlohmann::json(valid_utf8(text)).dump(); }

bool is_json(std::string_view text) { return nlohmann::json::accept(text); }

std::string printable(std::string_view text) {
    std::string result;
    while (!text.empty()) {
        const auto [code, bytes, valid] = take_character(text);
        if (valid && !is_control(code)) {
            result += bytes;
        } else {
            result += visible_escape(valid ? code : static_cast<unsigned char>(bytes[0]));
        }
    }
    return result;
}

std::string lowered(std::string_view text) {
    std::string result(text);
    for (char& letter : result) letter = lowered(letter);
    return result;
}

std::string_view trimmed(std::string_view text) {
    if (!text.empty() && is_digit(text.back()) && (is_digit(text.front()) || text.front() == '-'))
        return text;
    for (std::size_t before = 0; before != text.size();) {
        before = text.size();
        for (const std::string_view blank : {" ", "\t", "\r", "\n", "\xC2\xA0"}) {
            if (text.starts_with(blank)) text.remove_prefix(blank.size());
            if (text.ends_with(blank)) text.remove_suffix(blank.size());
        }
    }
    return text;
}

}  // namespace ulpine
