#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "lib/table/input/detail/input_file.hpp"
#include "lib/table/input/row_source.hpp"

namespace ulpine {

struct TableHints {
    // The variables that the caller expects. They tell a header from a title, and an array's rows from
    // its columns.
    std::vector<std::string> variables;

    // In an HDF5 file with several tables, the group or dataset to read.
    std::string dataset;

    // Replaces the reader of text, for a table that need not hold numbers.
    std::function<std::unique_ptr<RowSource>(detail::InputFile)> open_text{};
};

// Opens a text, JSON, NumPy or HDF5 table, known by its contents; "-" is standard input. A pipe is first
// copied to a temporary file. Throws InputError if there is no table or its layout is ambiguous.
std::unique_ptr<RowSource> open_rows(const std::string& path, const TableHints& hints = {});

}  // namespace ulpine
