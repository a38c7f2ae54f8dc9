#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ulpine {

enum class ColumnType {
    number,    // in the working precision: a decimal that reads back to the same bits, "nan" or "inf"
    text,      // anything
    count,     // a 64-bit integer, whatever the working precision
    estimate,  // a double, whatever the working precision: seconds, digits, the size of an error
};

struct TableColumn {
    std::string name{};  // a repeated name gets a suffix: x, x_2
    std::string unit{};  // empty if the values are bare or normalised
    ColumnType type = ColumnType::number;
};

// For a value that comes as text: `count` for a 64-bit integer, `number` for another decimal, else `text`.
ColumnType narrowest_column_type(std::string_view cell);

// Streams rows in constant memory. Destroyed before commit(), it leaves any earlier file as it was.
class TableWriter {
public:
    virtual ~TableWriter() = default;

    // One cell a column; an empty cell is a missing value. Throws OutputError if writing fails, and
    // std::invalid_argument, writing nothing, if the row does not match the columns.
    virtual void add_row(std::span<const std::string> cells) = 0;
    virtual void commit() = 0;

    // Before commit(): records why the rows end early. Plain CSV has no place for it.
    virtual void note_failure(const std::string& /*cause*/) {}
};

// Opens a table in the format that the extension names: .csv, .ecsv, .json, .npy, .h5 or .hdf5. The path
// "-" and those under /dev without an extension get CSV. `bits` is the significand width of the `number`
// columns, and `metadata` the text of a JSON object with what is needed to repeat the run.
// Throws InputError for another extension, and OutputError at once if the place cannot be written.
std::unique_ptr<TableWriter> open_table(const std::string& path, std::vector<TableColumn> columns, int bits,
                                        std::string_view metadata = "{}");

// CSV on standard output. Rows are buffered: commit() before printing anything else.
std::unique_ptr<TableWriter> open_standard_output_table(std::vector<TableColumn> columns);

// Whether the path names one of the formats of open_table.
bool is_table_path(std::string_view path);

}  // namespace ulpine
