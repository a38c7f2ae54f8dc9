#pragma once

#include <span>

#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/line_reader.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

struct TextLayout {
    TableLayout table;
    Dialect dialect;
    long first_data_line = 0;  // counting what LineReader gives, from 0
    std::string header_line;   // empty if there is none
};

// Whether the cells of a line are mostly numbers, and at least two.
bool looks_like_data(std::span<const Cell> cells);

// Works out separator, decimal mark, header and first row from the start of a file.
TextLayout find_text_layout(LineReader& reader, const TableHints& hints);

}  // namespace ulpine::detail::inline of_table_input
