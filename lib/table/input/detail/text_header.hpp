#pragma once

#include <optional>
#include <span>

#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

struct DataShape {
    Dialect dialect;
    std::size_t width = 0;
    bool starts_with_index = false;  // the first column counts the rows
};

struct TextHeader {
    std::vector<InputColumn> columns;       // nameless if there is no header
    std::optional<std::size_t> line;        // index in `above`
    std::optional<std::size_t> units_line;  // likewise
};

// Finds the header among the titles and comments `above` the data. Throws InputError if a line names
// the variables but does not fit the rows.
TextHeader find_text_header(std::span<const std::string> above, const DataShape& shape,
                            const TableHints& hints, const InputFile& file);

}  // namespace ulpine::detail::inline of_table_input
