#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "lib/table/input/row_source.hpp"

namespace ulpine {

struct TableHints {
    // The variables that the caller expects. They tell a header from a title, and an array's rows from
    // its columns.
    std::vector<std::string> variables;

    // In a file with several tables, the group, array, sheet or block to read.
    std::string dataset;

    // If set, cells need not be numbers: "proton", "100 keV", "[5, 0, 0]". A text's header and separator are
    // then those that give the most such names, and every cell's `text` is its field.
    std::function<bool(const std::string&)> is_column_name{};
    std::function<bool(std::string_view)> is_unit_name = [](std::string_view) { return false; };

    // False if the times come from elsewhere, so that a table may be a single column.
    bool has_times = true;

    // The first time and then each variable's first value, if known. They tell which way round a square
    // array lies.
    std::vector<double> start{};

    // Whether the caller would use an array of this name and width, so that it must not be passed over if it
    // does not fit the times. By default, those named as a variable, and `y` or `u` with all of them.
    std::function<bool(const std::string&, std::size_t)> holds_variables{};
};

// Opens a table in any format of docs/files.md, known by its contents; "-" is standard input. A pipe is
// first copied to a temporary file. Throws InputError if there is no table or its layout is ambiguous.
std::unique_ptr<RowSource> open_rows(const std::string& path, const TableHints& hints = {});

}  // namespace ulpine
