// Plain CSV (RFC 4180), which has no place for metadata, and ECSV 1.0 (Astropy's APE 6), which is CSV
// under a YAML header in comments.

#include <limits>

#include "lib/base/atomic_file.hpp"
#include "lib/base/text.hpp"
#include "lib/table/output/detail/table_formats.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

// An apostrophe in front stops a spreadsheet from running the text as a formula.
std::string spreadsheet_text(std::string_view cell) {
    std::string text = printable(cell);
    const std::size_t first = text.find_first_not_of(' ');
    if (first != std::string::npos && std::string_view("=+-@").find(text[first]) != std::string::npos &&
        !is_decimal_cell(text)) {
        text.insert(0, 1, '\'');
    }
    return text;
}

// Beyond what the RFC asks, ';' separates cells in many locales and '#' starts many readers' comments.
std::string csv_field(std::string_view cell) {
    std::string text = spreadsheet_text(cell);
    if (text.find_first_of(",\";#") == std::string::npos) return text;
    std::string quoted = "\"";
    for (const char byte : text) quoted.append(byte == '"' ? 2 : 1, byte);
    return quoted + '"';
}

class CsvTableWriter final : public TableWriter {
public:
    CsvTableWriter(const std::string& path, const TableHeader& header, std::string_view heading)
        : file_(path), columns_(header.columns), has_comments_(heading.starts_with("# %ECSV")) {
        file_.write(heading);
    }

    void add_row(std::span<const std::string> cells) override {
        line_.clear();
        for (std::size_t i = 0; i < cells.size(); ++i) {
            if (i > 0) line_ += ',';
            line_ += columns_[i].type == ColumnType::text ? csv_field(cells[i]) : cells[i];
        }
        line_ += line_.empty() ? "\"\"\n" : "\n";  // readers skip a blank line
        file_.write(line_);
    }

    void note_failure(const std::string& cause) override {
        if (has_comments_) file_.write("# failure: " + cause + "\n");
    }

    void commit() override { file_.commit(); }

private:
    AtomicFile file_;
    std::vector<TableColumn> columns_;
    bool has_comments_;
    std::string line_;
};

std::string csv_heading(const TableHeader& header, bool with_units) {
    std::string line;
    for (const TableColumn& column : header.columns) {
        const std::string unit = with_units && !column.unit.empty() ? " [" + column.unit + "]" : "";
        line += csv_field(column.name + unit) + ',';
    }
    line.back() = '\n';
    return line;
}

std::string ecsv_datatype(ColumnType type, int bits) {
    if (type == ColumnType::count) return "int64";
    if (type == ColumnType::estimate) return "float64";
    if (type == ColumnType::text || bits > 64) return "string";
    return bits <= 24 ? "float32" : bits <= 53 ? "float64" : "float128";  // NumPy's name for long double
}

}  // namespace

std::unique_ptr<TableWriter> open_csv_table(const std::string& path, const TableHeader& header) {
    return std::make_unique<CsvTableWriter>(path, header, csv_heading(header, true));
}

std::unique_ptr<TableWriter> open_ecsv_table(const std::string& path, const TableHeader& header) {
    std::string yaml = "# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n";
    for (const TableColumn& column : header.columns) {
        yaml += "# - {name: " + json_string(spreadsheet_text(column.name));
        if (!column.unit.empty()) yaml += ", unit: " + json_string(column.unit);
        yaml += ", datatype: " + ecsv_datatype(column.type, header.bits) + "}\n";
    }
    yaml += "# meta: " + header.description() + "\n";
    return std::make_unique<CsvTableWriter>(path, header, yaml + csv_heading(header, false));
}

}  // namespace ulpine::detail::inline of_table_output
