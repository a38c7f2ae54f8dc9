// JSON with a Table Schema, as pandas.read_json(orient="table") reads it.

#include <array>
#include <charconv>
#include <cmath>

#include "lib/base/atomic_file.hpp"
#include "lib/base/text.hpp"
#include "lib/table/output/detail/table_formats.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

const char* schema_type(ColumnType type, int bits, bool has_gap) {
    if (type == ColumnType::count && !has_gap) return "integer";  // pandas' integers cannot be missing
    // Readers turn a "number" into a double, which would drop the digits of anything wider.
    return type == ColumnType::text || (type == ColumnType::number && bits > 53) ? "string" : "number";
}

std::string json_value(const std::string& cell, ColumnType type) {
    if (type == ColumnType::text) return json_string(cell);
    if (cell.empty()) return "null";
    if (type == ColumnType::count) return std::to_string(count_in(cell).value_or(0));
    if (type == ColumnType::estimate) {
        const auto [value, in_range] = binary_value<double>(cell, 53);
        std::array<char, 32> text{};
        std::to_chars(text.data(), &text.back(), value);
        if (in_range && std::isfinite(value)) return text.data();
    }
    return '"' + cell + '"';
}

class JsonTableWriter final : public TableWriter {
public:
    JsonTableWriter(const std::string& path, const TableHeader& header) : file_(path), bits_(header.bits) {
        for (const TableColumn& column : header.columns)
            fields_.push_back({json_string(column.name), column.type});
        std::string opening = header.description();
        opening.back() = ',';
        file_.write(opening + "\n\"data\": [");
    }

    void add_row(std::span<const std::string> cells) override {
        std::string row = has_rows_ ? ",\n{" : "\n{";
        for (std::size_t i = 0; i < cells.size(); ++i) {
            Field& field = fields_[i];
            row.append(i == 0 ? "" : ", ")
                .append(field.key)
                .append(": ")
                .append(json_value(cells[i], field.type));
            field.has_gap = field.has_gap || cells[i].empty();
        }
        file_.write(row += '}');
        has_rows_ = true;
    }

    void note_failure(const std::string& cause) override {
        failure_ = "\"failure\": " + json_string(cause) + ",\n";
    }

    // The schema depends on the rows, so it comes last.
    void commit() override {
        std::string list;
        for (const auto& [key, type, has_gap] : fields_) {
            list.append(list.empty() ? "" : ", ").append(R"({"name": )").append(key);
            list.append(R"(, "type": ")").append(schema_type(type, bits_, has_gap)).append("\"}");
        }
        file_.commit("\n],\n" + failure_ + "\"schema\": {\"fields\": [" + list + "]}}\n");
    }

private:
    struct Field {
        std::string key;
        ColumnType type;
        bool has_gap = false;
    };

    AtomicFile file_;
    int bits_;
    std::vector<Field> fields_;
    bool has_rows_ = false;
    std::string failure_;
};

}  // namespace

std::unique_ptr<TableWriter> open_json_table(const std::string& path, const TableHeader& header) {
    return std::make_unique<JsonTableWriter>(path, header);
}

}  // namespace ulpine::detail::inline of_table_output
