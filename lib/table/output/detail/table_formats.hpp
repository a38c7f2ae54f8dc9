#pragma once

#include "lib/table/output/table_writer.hpp"

// The writers behind open_table. They take rows that have been checked against the columns.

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

}  // namespace ulpine::detail::inline of_table_output
