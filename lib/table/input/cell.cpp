#include "lib/table/input/cell.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "lib/table/input/detail/characters.hpp"

namespace ulpine {
namespace {

constexpr std::size_t max_exponent_digits = 8;

// Returns true for a minus.
bool take_sign(std::string_view& rest) {
    if (take(rest, "-") || take(rest, "\u2212")) return true;
    take(rest, "+");
    return false;
}

bool read_whole_exponent(std::string_view rest, int& exponent) {
    const bool negative = take_sign(rest);
    const std::string_view digits = take_digits(rest);
    if (digits.empty() || digits.size() > max_exponent_digits || !rest.empty()) return false;
    exponent = 0;
    for (const char digit : digits) exponent = 10 * exponent + (digit - '0');
    if (negative) exponent = -exponent;
    return true;
}

// Mathematica's `, `precision and ``accuracy describe the number without changing its value.
void skip_precision_mark(std::string_view& rest) {
    if (!take(rest, "`")) return;
    take(rest, "`");
    take_sign(rest);
    take_digits(rest);
    if (take(rest, ".")) take_digits(rest);
}

bool read_exponent(std::string_view rest, bool has_mark, int& exponent) {
    exponent = 0;
    if (rest.empty()) return true;
    if (detail::is_exponent_letter(rest[0])) return read_whole_exponent(rest.substr(1), exponent);
    if (take(rest, "*^")) return read_whole_exponent(rest, exponent);
    // Fortran drops the letter to make room for an exponent of three digits.
    const bool letterless = has_mark && rest.size() == 4 && (rest[0] == '+' || rest[0] == '-');
    return letterless && read_whole_exponent(rest, exponent);
}

std::string_view without_leading_zeros(std::string_view digits) {
    while (!digits.empty() && digits[0] == '0') digits.remove_prefix(1);
    return digits;
}

bool read_decimal_cell(std::string_view field, Cell& cell, char decimal_mark) {
    std::string_view rest = field;
    cell.negative = take_sign(rest);
    const std::string_view whole = take_digits(rest);
    std::string_view fraction;
    const bool has_mark = !rest.empty() && (rest[0] == '.' || rest[0] == ',');
    if (has_mark) {
        const char mark = rest[0];
        rest.remove_prefix(1);
        fraction = take_digits(rest);
        if (mark == ',' && fraction.empty()) return false;
        if (mark != decimal_mark && detail::may_group_thousands(field)) return false;
    }
    if (whole.empty() && fraction.empty()) return false;
    skip_precision_mark(rest);
    if (!read_exponent(rest, has_mark, cell.exponent)) return false;
    cell.exponent -= static_cast<int>(fraction.size());
    const std::string_view head = without_leading_zeros(whole);
    const std::string_view tail = head.empty() ? without_leading_zeros(fraction) : fraction;
    // A column's length seldom changes, so this is much faster than assigning and appending.
    if (cell.digits.size() != head.size() + tail.size()) cell.digits.resize(head.size() + tail.size());
    std::copy(tail.begin(), tail.end(), std::copy(head.begin(), head.end(), cell.digits.data()));
    cell.kind = Cell::Kind::decimal;
    return true;
}

// C's %a, which is exact.
bool read_hexadecimal_cell(std::string_view rest, Cell& cell) {
    constexpr int max_digits = 29;  // 1 + 112 / 4
    const bool negative = take_sign(rest);
    if (!take(rest, "0x") && !take(rest, "0X")) return false;
    unsigned __int128 significand = 0;
    int count = 0;
    int point = -1;
    for (; !rest.empty() && lowered(rest[0]) != 'p'; rest.remove_prefix(1)) {
        const auto digit = std::string_view("0123456789abcdef").find(lowered(rest[0]));
        if (rest[0] == '.' && point < 0) {
            point = count;
        } else if (digit == std::string_view::npos || ++count > max_digits) {
            return false;
        } else {
            significand = 16 * significand + digit;
        }
    }
    int exponent = 0;
    if (count == 0 || rest.empty() || !read_whole_exponent(rest.substr(1), exponent)) return false;
    if (significand >> 113 != 0 || std::abs(exponent) > 16000) return false;
    exponent -= point < 0 ? 0 : 4 * (count - point);
    cell.value = static_cast<Binary128>(significand) * static_cast<Binary128>(std::ldexp(1.0L, exponent));
    if (negative) cell.value = -cell.value;
    cell.bits = count <= 14 ? 53 : count <= 17 ? 64 : 113;
    cell.kind = Cell::Kind::binary;
    return true;
}

bool spells_non_finite(std::string_view field) {
    take_sign(field);
    const std::string word = lowered(field);
    constexpr std::array words{"nan", "inf", "infinity", "indeterminate", "complexinfinity", "\u221e"};
    // The prefixes are C's nan(...) and the forms of older Microsoft libraries.
    return std::find(words.begin(), words.end(), word) != words.end() || word.starts_with("nan(") ||
           word.starts_with("1.#");
}

bool looks_grouped(std::string_view text) {
    const auto marks = std::count_if(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
    const bool spaced = text.find_first_of(" '\xA0\xAF") != std::string_view::npos;
    const bool numeric =
        text.find_first_not_of("0123456789+-., '\xC2\xA0\xE2\x80\xAF") == std::string_view::npos;
    return numeric && is_digit(text.back()) && (marks > 1 || spaced || detail::may_group_thousands(text));
}

}  // namespace

bool detail::may_group_thousands(std::string_view field) {
    take_sign(field);
    const std::string_view whole = take_digits(field);
    if (whole.empty() || whole.size() > 3 || whole[0] == '0') return false;
    return (take(field, ".") || take(field, ",")) && take_digits(field).size() == 3 && field.empty();
}

void read_cell(std::string_view field, Cell& cell, char decimal_mark) {
    field = trimmed(field);
    if (field.empty()) {
        cell.kind = Cell::Kind::empty;
    } else if (!read_decimal_cell(field, cell, decimal_mark) && !read_hexadecimal_cell(field, cell)) {
        cell.kind = spells_non_finite(field) ? Cell::Kind::non_finite : Cell::Kind::text;
        cell.text.assign(field);
    }
}

std::string Cell::decimal_text() const {
    return (negative ? "-" : "") + (digits.empty() ? "0" : digits) + "e" + std::to_string(exponent);
}

double Cell::approximate() const {
    if (kind == Kind::binary) return static_cast<double>(value);
    if (kind != Kind::decimal) return std::numeric_limits<double>::quiet_NaN();
    if (digits.empty()) return 0;
    const std::size_t used = std::min<std::size_t>(digits.size(), 19);
    long double leading = 0;
    for (std::size_t i = 0; i < used; ++i) leading = 10 * leading + (digits[i] - '0');
    leading *= std::pow(10.0L, exponent + static_cast<int>(digits.size() - used));
    return static_cast<double>(negative ? -leading : leading);
}

std::string Cell::complaint() const {
    if (kind == Kind::empty) return "is empty";
    if (kind == Kind::non_finite) return "is " + detail::excerpt(text);
    const std::string found = "holds '" + detail::excerpt(text) + "'";
    if (text.find("**") != std::string::npos) return found + ": the value overflowed its Fortran field";
    if (!text.empty() && looks_grouped(text)) {
        return found + ", which seems to have thousands separators; write the file without them";
    }
    return found + ", which is not a number";
}

}  // namespace ulpine
