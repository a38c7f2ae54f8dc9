#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "lib/table/input/cell.hpp"

namespace ulpine::detail::inline of_table_input {

struct Dialect {
    char separator = ' ';  // a space stands for any run of spaces and tabs
    char decimal_mark = '.';
};

// The text of a comment line after its marker, or nothing if the line is not a comment.
std::optional<std::string_view> comment_of(std::string_view line);

// The index of the quote that closes the one at `open`, where two quotes stand for one (RFC 4180).
std::size_t closing_quote(std::string_view line, std::size_t open);

// Splits a line into fields, without their quotes, a comment at its end or brackets around it all.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields);

// "m" for "[m]" and "(m)".
std::string_view without_brackets(std::string_view unit);

// Only a number whose mark cannot be a thousands separator has a vote.
struct DecimalMarkVote {
    long commas = 0;
    long points = 0;
    bool doubtful_commas = false;

    void add(std::string_view field);
};

// Reads lines as cells. Between spaces, it also parts Fortran fields that touch.
class CellSplitter {
public:
    explicit CellSplitter(Dialect dialect) : dialect_(dialect) {}

    // Fills the first cells, adding more if needed, and returns their count less the empty ones at the end.
    std::size_t split(std::string_view line, std::vector<Cell>& cells);

    // The last field of that line that was not empty.
    std::string_view last_field() const { return last_field_; }

private:
    Dialect dialect_;
    std::vector<std::string_view> fields_;
    std::vector<std::string_view> pieces_;
    std::string_view last_field_;
};

// Parts a word of `line` that is several Fortran fields with no blank between them, such as
// "1.0E+00-2.0E+00", or a list-directed repeat such as "3*0.0". False if it is neither.
bool split_fortran_fields(std::string_view word, std::string_view line,
                          std::vector<std::string_view>& pieces);

}  // namespace ulpine::detail::inline of_table_input
