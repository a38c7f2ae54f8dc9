#pragma once

#include <string>
#include <string_view>

#include "precision/binary128.hpp"

namespace ulpine {

// One value of a user's table, exactly as it was stored: no decimal has passed through a binary type.
struct Cell {
    enum class Kind {
        decimal,     // (negative ? -1 : 1) * digits * 10^exponent
        binary,      // `value`, stored with a significand of `bits` bits
        non_finite,  // NaN or an infinity; `text` is its spelling
        empty,
        text  // not a number; `text` is what was found
    };

    Kind kind = Kind::empty;
    bool negative = false;
    int exponent = 0;    // of the last printed digit
    int bits = 0;        // 0 for a stored integer, which has no rounding
    std::string digits;  // as printed, less leading zeros: empty for zero
    std::string text;
    Binary128 value = 0;  // wide enough for every binary type that is read

    bool is_number() const { return kind == Kind::decimal || kind == Kind::binary; }

    // A decimal in the form "-1580e-2", which every number reader accepts.
    std::string decimal_text() const;

    // The nearest double or a neighbour of it, for decisions about layout. NaN if not a number.
    double approximate() const;

    // Why this is not a number, to follow "column x" in a message: "is empty", "is NaN", ...
    std::string complaint() const;
};

// Reads a whole field. Knows C and Fortran forms (1.5e3, 0.15D+04, 0.25-119, 0x1.8p1), Mathematica's
// (1.5`20*^3) and the typographic minus. The other one of '.' and ',' than `decimal_mark` also counts
// as a decimal mark, except where it might separate thousands (1,234). Reuses the storage of `cell`.
void read_cell(std::string_view field, Cell& cell, char decimal_mark = '.');

namespace detail::inline of_table_input {
// True of 1,234 and -12.345, where the mark could be a decimal mark or a thousands separator.
bool may_group_thousands(std::string_view field);
}  // namespace detail::inline of_table_input

}  // namespace ulpine
