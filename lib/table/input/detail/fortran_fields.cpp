#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/fields.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

bool take_plus_or_minus(std::string_view& rest) { return take(rest, "-") || take(rest, "+"); }

bool has_lettered_exponent(std::string_view line) {
    for (std::size_t i = 1; i + 1 < line.size(); ++i) {
        const bool signed_next = line[i + 1] == '+' || line[i + 1] == '-';
        if (is_digit(line[i - 1]) && is_exponent_letter(line[i]) && signed_next) return true;
    }
    return false;
}

// Takes the digits of an exponent. If a point follows them, the last is the next field's first digit,
// unless the format leaves no room for a digit before the point.
bool take_exponent_digits(std::string_view& rest, bool starts_with_point) {
    std::string_view after = rest;
    std::size_t count = take_digits(after).size();
    if (after.starts_with('.') && !starts_with_point && count > 2) --count;
    rest.remove_prefix(count);
    return count > 0;
}

// In 0.25-119 the sign starts an exponent; in 0.25-119.50 it starts an F field.
bool starts_letterless_exponent(std::string_view rest, std::string_view line, bool starts_with_point) {
    if (!take_plus_or_minus(rest)) return false;
    const std::size_t count = take_digits(rest).size();
    if (!rest.starts_with('.')) return count == 3;
    return count == (starts_with_point ? 3 : 4) && has_lettered_exponent(line);
}

// Unsigned F fields touch without a trace. They are parted on the assumption that they have as many
// decimals as the last of them, which must then give them the same width.
std::size_t length_of_touching_fixed_field(std::string_view rest, std::size_t point) {
    const std::string_view run = rest.substr(0, rest.find_first_not_of("0123456789.", point));
    const std::size_t decimals = run.size() - run.rfind('.') - 1;
    const std::size_t length = point + 1 + decimals;
    const std::size_t next_point = run.find('.', point + 1);
    return next_point > length && next_point - point >= length ? length : 0;
}

// The length of the field that `word` starts with, or 0 if it starts with none.
std::size_t length_of_field(std::string_view word, std::string_view line, bool first) {
    if (word[0] == '*') return std::min(word.find_first_not_of('*'), word.size());
    std::string_view rest = word;
    take_plus_or_minus(rest);
    const bool has_whole = !take_digits(rest).empty();
    const std::size_t point = word.size() - rest.size();
    if (!take(rest, ".")) return first && has_whole ? point : 0;  // a step number
    if (take_digits(rest).empty() && !has_whole) return 0;
    if (rest.starts_with('.')) return length_of_touching_fixed_field(word, point);
    const bool lettered = !rest.empty() && is_exponent_letter(rest[0]);
    if (lettered || starts_letterless_exponent(rest, line, point == 0)) {
        if (lettered) rest.remove_prefix(1);
        take_plus_or_minus(rest);
        if (!take_exponent_digits(rest, point == 0)) return 0;
    }
    return word.size() - rest.size();
}

// A step number may touch the first real field, which then seems wider than the next of its format.
void split_off_step_number(std::vector<std::string_view>& pieces) {
    const std::string_view first = pieces[0];
    const std::size_t point = first.find('.');
    const std::size_t next_point = pieces[1].find('.');
    if (point == std::string_view::npos || next_point >= point) return;
    if (first.size() - point != pieces[1].size() - next_point || !is_digit(first[0])) return;
    if (first.find_first_of("+-", point) == std::string_view::npos) return;  // F fields vary in width
    pieces[0] = first.substr(point - next_point);
    pieces.insert(pieces.begin(), first.substr(0, point - next_point));
}

bool split_repeat(std::string_view word, std::vector<std::string_view>& pieces) {
    const std::string_view digits = take_digits(word);
    if (digits.empty() || digits.size() > 3 || !take(word, "*")) return false;
    if (word.empty() || word[0] == '*' || word[0] == '^') return false;
    pieces.assign(std::stoul(std::string(digits)), word);
    return !pieces.empty();
}

}  // namespace

bool split_fortran_fields(std::string_view word, std::string_view line,
                          std::vector<std::string_view>& pieces) {
    pieces.clear();
    if (split_repeat(word, pieces)) return true;
    while (!word.empty()) {
        const std::size_t length = length_of_field(word, line, pieces.empty());
        if (length == 0) return false;
        pieces.push_back(word.substr(0, length));
        word.remove_prefix(length);
    }
    if (pieces.size() < 2) return false;
    split_off_step_number(pieces);
    return true;
}

}  // namespace ulpine::detail::inline of_table_input
