#include "lib/expr/detail/lexer.hpp"

#include <algorithm>
#include <array>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_expr {
namespace {

struct Spelling {
    std::string_view text;
    char symbol;
};

constexpr std::array<Spelling, 34> spellings{{
    {"**", '^'},     {"+", '+'},  {"-", '-'},  {"*", '*'},      {"/", '/'},   {"^", '^'},   {"(", '('},
    {")", ')'},      {",", ','},  {" ", ' '},  {"\t", ' '},     {"\n", ' '},  {"\r", ' '},  {"\u00a0", ' '},
    {"\u2212", '-'}, {"×", '*'},  {"·", '*'},  {"\u22c5", '*'}, {"÷", '/'},   {"²", '2'},   {"³", '3'},
    {"<=", 'l'},     {">=", 'g'}, {"==", 'e'}, {"!=", 'n'},     {"<", '<'},   {">", '>'},   {"=", '='},
    {":", ':'},      {"[", '['},  {"]", ']'},  {"'", '\''},     {".re", 'r'}, {".im", 'i'},
}};

const Spelling* spelling_at(std::string_view text) {
    for (const Spelling& spelling : spellings) {
        if (text[0] == spelling.text[0] && text.starts_with(spelling.text)) return &spelling;
    }
    return nullptr;
}

}  // namespace

std::size_t Lexer::number_length() const {
    std::size_t end = position_;
    const auto at = [&](std::size_t index) { return index < text_.size() ? text_[index] : '\0'; };
    const auto skip_digits = [&] {
        while (is_digit(at(end))) ++end;
    };
    if (!is_digit(at(end)) && !(at(end) == '.' && is_digit(at(end + 1)))) return 0;
    skip_digits();
    if (at(end) == '.') ++end;
    skip_digits();
    const std::size_t digits = end + (at(end + 1) == '+' || at(end + 1) == '-' ? 2 : 1);
    if ((at(end) == 'e' || at(end) == 'E') && is_digit(at(digits))) {
        end = digits;
        skip_digits();
    }
    return end - position_;
}

std::size_t Lexer::name_length() const {
    std::size_t end = position_;
    while (end < text_.size()) {
        const char letter = text_[end];
        const std::size_t length = character_length(text_.substr(end));
        const bool ascii =
            ((letter | 32) >= 'a' && (letter | 32) <= 'z') || letter == '_' || is_digit(letter);
        if (!ascii && (length < 2 || spelling_at(text_.substr(end)) != nullptr)) break;
        end += length;
    }
    while (end > position_ && end < text_.size() && text_[end] == '\'') ++end;
    return end - position_;
}

Token Lexer::next() {
    while (position_ < text_.size()) {
        Token token{Token::Kind::symbol, 0, {}, position_};
        std::size_t length = 0;
        if (const Spelling* spelling = spelling_at(text_.substr(position_))) {
            token.symbol = spelling->symbol;
            length = spelling->text.size();
        } else if (length = number_length(); length > 0) {
            token.kind = Token::Kind::number;
            const Lexer after(text_.substr(position_ + length));
            if (after.name_length() == 1 && (after.text_[0] == 'i' || after.text_[0] == 'j')) {
                token.kind = Token::Kind::imaginary;
                ++length;
            }
        } else if (length = name_length(); length > 0) {
            token.kind = Token::Kind::name;
        } else {
            fail(position_, "unexpected character " + in_quotes(text_.substr(position_, 1)));
        }
        token.text = text_.substr(position_, length);
        position_ += length;
        if (token.symbol != ' ') return token;
    }
    return {Token::Kind::end, 0, {}, text_.size()};
}

void Lexer::fail(std::size_t offset, const std::string& cause) const {
    const std::size_t start = offset > 60 ? offset - 60 : 0;
    std::string line = start > 0 ? "..." : "";
    std::size_t column = line.size();
    std::size_t index = start;
    while (index < text_.size() && index < offset + 30) {
        const std::size_t length = character_length(text_.substr(index));
        const bool control = length == 1 && (text_[index] < ' ' || text_[index] == 0x7f);
        line += length == 0 ? "?" : control ? " " : text_.substr(index, length);
        if (index < offset) ++column;
        index += std::max<std::size_t>(length, 1);
    }
    if (index < text_.size()) line += "...";
    throw InputError(cause + "\n    " + line + "\n    " + std::string(column, ' ') + "^");
}

}  // namespace ulpine::detail::inline of_expr
