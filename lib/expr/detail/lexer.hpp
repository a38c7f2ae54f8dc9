#pragma once

#include <string>
#include <string_view>

namespace ulpine::detail::inline of_expr {

struct Token {
    enum class Kind { end, number, imaginary, name, symbol };
    Kind kind = Kind::end;
    // Its own character; '2' and '3' for a superscript; l, g, e and n for <=, >=, == and !=; r and i for .re
    // and .im.
    char symbol = 0;
    std::string_view text;
    std::size_t offset = 0;
};

// Splits an expression into tokens. A name may hold any Unicode letter and end in primes.
class Lexer {
public:
    explicit Lexer(std::string_view text) : text_(text) {}

    Token next();

    // Throws an InputError that shows the line with a caret under `offset`.
    [[noreturn]] void fail(std::size_t offset, const std::string& cause) const;

private:
    std::size_t number_length() const;
    std::size_t name_length() const;

    std::string_view text_;
    std::size_t position_ = 0;
};

}  // namespace ulpine::detail::inline of_expr
