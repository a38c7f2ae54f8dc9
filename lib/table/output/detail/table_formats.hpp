#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lib/table/output/table_writer.hpp"

// The writers behind open_table, and their reading of cells. They take rows that have been checked against
// the columns.

namespace ulpine::detail::inline of_table_output {

inline constexpr int table_format_version = 1;

struct TableHeader {
    std::vector<TableColumn> columns;  // with distinct, printable names
    int bits;
    std::string metadata;  // valid JSON on one line

    // {"format": …, "bits": …, "units": {…}, "metadata": …}
    std::string description() const;
};

std::unique_ptr<TableWriter> open_csv_table(const std::string& path, const TableHeader& header);
std::unique_ptr<TableWriter> open_ecsv_table(const std::string& path, const TableHeader& header);
std::unique_ptr<TableWriter> open_json_table(const std::string& path, const TableHeader& header);
std::unique_ptr<TableWriter> open_npy_table(const std::string& path, const TableHeader& header);
std::unique_ptr<TableWriter> open_hdf5_table(const std::string& path, const TableHeader& header);

// Appends _2, _3, … to each name that repeats an earlier one, avoiding all the other names.
void make_distinct(std::vector<std::string>& names);

// Whether the whole text is a decimal of any size, "nan" or "inf", with an optional sign.
bool is_decimal_cell(std::string_view cell);

std::optional<std::int64_t> count_in(std::string_view cell);

template <class Float>
struct BinaryValue {
    Float value;
    bool in_range;  // false if it overflowed, or lost bits to underflow
};

// The nearest Float with at most `bits` significant bits, for float, double and long double.
// An empty cell is NaN.
template <class Float>
BinaryValue<Float> binary_value(const std::string& cell, int bits);

}  // namespace ulpine::detail::inline of_table_output
