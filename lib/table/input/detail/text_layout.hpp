#pragma once

#include <optional>
#include <span>

#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/detail/line_reader.hpp"
#include "lib/table/input/open_rows.hpp"

namespace ulpine::detail::inline of_table_input {

inline constexpr std::size_t max_sample_bytes = 32 << 20;

struct TextLayout {
    TableLayout table;
    Dialect dialect;
    long first_data_line = 0;  // counting what LineReader gives, from 0
    std::string header_line;   // empty if there is none
    long header_number = 0;
    bool is_named = false;  // its cells may be words

    // A header comes again where a run was restarted, and DOS ends a file with Ctrl-Z.
    bool is_skipped(std::string_view line) const { return line == header_line || line == "\x1a"; }
};

// Whether the cells of a line are mostly numbers, and at least so many.
bool looks_like_data(std::span<const Cell> cells, std::size_t least);

// The "key: value" comments among the lines.
std::map<std::string, std::string> metadata_of(std::span<const std::string> lines);

// Both work out separator, decimal mark, header and first row from the start of a file: one from its rows of
// numbers, the other from the line that TableHints::is_column_name knows best. Without such a line,
// the second takes a plain matrix of numbers.
TextLayout find_numeric_layout(LineReader& reader, const TableHints& hints);
TextLayout find_named_layout(LineReader& reader, const TableHints& hints);

// The fields of a line in a named layout; none if it is not a row.
std::vector<std::string> named_row_fields(std::string_view line, const TextLayout& layout,
                                          const TableHints& hints);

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
