#include "lib/table/output/table_writer.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <set>

#include "lib/base/text.hpp"
#include "lib/table/output/detail/table_formats.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

struct OutputFormat {
    std::string_view extension;
    std::unique_ptr<TableWriter> (*open)(const std::string&, const detail::TableHeader&);
};

constexpr std::array<OutputFormat, 6> output_formats{{
    {".csv", detail::open_csv_table},
    {".ecsv", detail::open_ecsv_table},
    {".json", detail::open_json_table},
    {".npy", detail::open_npy_table},
    {".h5", detail::open_hdf5_table},
    {".hdf5", detail::open_hdf5_table},
}};

const OutputFormat* output_format_of(std::string_view path) {
    std::string extension = lowered(std::filesystem::path(path).extension().string());
    if (path == "-" || (extension.empty() && path.starts_with("/dev/"))) extension = ".csv";
    const auto* format = std::ranges::find(output_formats, extension, &OutputFormat::extension);
    return format == output_formats.end() ? nullptr : format;
}

bool suits_column(const std::string& cell, ColumnType type) {
    if (cell.empty() || type == ColumnType::text) return true;
    return type == ColumnType::count ? detail::count_in(cell).has_value() : detail::is_decimal_cell(cell);
}

// Numeric cells are written unquoted and unescaped, so nothing else may pass for one.
class CheckedTableWriter final : public TableWriter {
public:
    CheckedTableWriter(std::vector<TableColumn> columns, std::unique_ptr<TableWriter> writer)
        : columns_(std::move(columns)), writer_(std::move(writer)) {}

    void add_row(std::span<const std::string> cells) override {
        if (cells.size() != columns_.size()) {
            throw std::invalid_argument("a row of " + std::to_string(cells.size()) + " cells in a table of " +
                                        std::to_string(columns_.size()) + " columns");
        }
        for (std::size_t i = 0; i < cells.size(); ++i) {
            if (suits_column(cells[i], columns_[i].type)) continue;
            throw std::invalid_argument("'" + printable(cells[i]) + "' is not a number for the column '" +
                                        columns_[i].name + "'");
        }
        std::unique_ptr<TableWriter> writer = take_writer();
        writer->add_row(cells);
        writer_ = std::move(writer);  // not reached on failure: a table that lacks a row is never committed
    }

    void note_failure(const std::string& cause) override {
        if (writer_) writer_->note_failure(printable(cause));
    }

    void commit() override { take_writer()->commit(); }

private:
    std::unique_ptr<TableWriter> take_writer() {
        if (!writer_) throw OutputError("cannot write a table that has failed or has been committed");
        return std::move(writer_);
    }

    std::vector<TableColumn> columns_;
    std::unique_ptr<TableWriter> writer_;
};

void tidy_columns(std::vector<TableColumn>& columns) {
    std::vector<std::string> names;
    names.reserve(columns.size());
    for (const TableColumn& column : columns) {
        names.push_back(column.name.empty() ? "column" : printable(column.name));
    }
    detail::make_distinct(names);
    for (std::size_t i = 0; i < columns.size(); ++i) {
        columns[i].name = names[i];
        columns[i].unit = printable(columns[i].unit);
    }
}

}  // namespace

void detail::make_distinct(std::vector<std::string>& names) {
    std::set<std::string> taken(names.begin(), names.end());
    std::map<std::string, int> uses;
    for (std::string& name : names) {
        int& use = ++uses[name];
        if (use == 1) continue;
        while (!taken.insert(name + "_" + std::to_string(use)).second) ++use;
        name += "_" + std::to_string(use);
    }
}

std::string detail::TableHeader::description() const {
    std::string units;
    for (const TableColumn& column : columns) {
        if (column.unit.empty()) continue;
        units += (units.empty() ? "" : ", ") + json_string(column.name) + ": " + json_string(column.unit);
    }
    return "{\"format\": " + std::to_string(table_format_version) + ", \"bits\": " + std::to_string(bits) +
           ", \"units\": {" + units + "}, \"metadata\": " + metadata + "}";
}

std::unique_ptr<TableWriter> open_table(const std::string& path, std::vector<TableColumn> columns, int bits,
                                        std::string_view metadata) {
    const OutputFormat* format = output_format_of(path);
    if (format == nullptr) {
        throw InputError("cannot tell the format of '" + printable(path) +
                         "': expected the extension .csv, .ecsv, .json, .npy or .h5");
    }
    detail::TableHeader header{std::move(columns), bits, metadata.empty() ? "{}" : valid_utf8(metadata)};
    if (header.columns.empty() || bits < 1) throw std::invalid_argument("a table needs columns and bits");
    if (!is_json(header.metadata)) throw std::invalid_argument("a table's metadata must be JSON");
    // In JSON these stand only between tokens.
    std::erase_if(header.metadata, [](char byte) { return byte == '\n' || byte == '\r' || byte == '\t'; });
    tidy_columns(header.columns);
    return std::make_unique<CheckedTableWriter>(header.columns, format->open(path, header));
}

std::unique_ptr<TableWriter> open_standard_output_table(std::vector<TableColumn> columns) {
    constexpr int any_bits = 53;  // CSV copies the digits
    return open_table("-", std::move(columns), any_bits);
}

ColumnType narrowest_column_type(std::string_view cell) {
    if (!detail::is_decimal_cell(cell)) return ColumnType::text;
    return detail::count_in(cell) ? ColumnType::count : ColumnType::number;
}

bool is_table_path(std::string_view path) { return output_format_of(path) != nullptr; }

}  // namespace ulpine
