#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/base/number_text.hpp"
#include "lib/base/text.hpp"

namespace ulpine {

// A small table for people to read, on a terminal or in an HtmlPage. Rows may differ in length.
struct TextTable {
    std::vector<std::string> header{};  // may be empty
    std::vector<std::vector<std::string>> rows{};

    void add_row(std::vector<std::string> cells) { rows.push_back(std::move(cells)); }
    std::size_t column_count() const;
    // Whether most of the column's cells start with a number. Such a column is aligned to the right.
    bool is_numeric(std::size_t column) const;
};

// Aligned lines, each ending in a newline, with a rule under the header. Cells pass through printable().
std::string to_text(const TextTable& table, int indent = 0);

// printable() lines of up to `width` bytes with their indent, broken at spaces, each ending in a newline.
std::string wrap_paragraph(std::string_view paragraph, std::size_t width = 100, std::size_t indent = 0);

// The number of terminal cells that printable UTF-8 text takes.
std::size_t display_width(std::string_view text);

}  // namespace ulpine
