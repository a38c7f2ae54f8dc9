#include "lib/table/output/detail/binary_rows.hpp"

#include <algorithm>
#include <cfloat>
#include <limits>

#include "lib/base/text.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

// ARM's has more, but a table has the same columns on every processor.
constexpr int long_double_bits = 64;

BinaryField narrowest_field(const TableHeader& header, std::size_t column) {
    const auto& [name, unit, type] = header.columns[column];
    if (type == ColumnType::text) return {name, column, FieldType::text, 0, 1};
    if (type == ColumnType::count) return {name, column, FieldType::int64, 53, sizeof(std::int64_t)};
    const int bits = type == ColumnType::estimate ? 53 : header.bits;
    if (bits <= 24) return {name, column, FieldType::float32, bits, sizeof(float)};
    if (bits > 53 && bits <= long_double_bits) {
        return {name, column, FieldType::long_double, bits, sizeof(long double)};
    }
    return {name, column, FieldType::float64, bits, sizeof(double)};
}

bool holds_exactly(const BinaryField& field, const std::string& cell) {
    switch (field.type) {
        case FieldType::float32: return binary_value<float>(cell, field.bits).in_range;
        case FieldType::float64: return binary_value<double>(cell, field.bits).in_range;
        case FieldType::long_double: return binary_value<long double>(cell, field.bits).in_range;
        default: return true;
    }
}

template <class Value>
void append_bytes(std::string& bytes, Value value) {
    // The x87 type has ten bytes of value, and padding that may hold anything.
    constexpr std::size_t used =
        std::is_same_v<Value, long double> && LDBL_MANT_DIG == 64 ? 10 : sizeof value;
    bytes.append(reinterpret_cast<const char*>(&value), used).append(sizeof value - used, '\0');
}

}  // namespace

void BinaryField::encode(const std::string& cell, std::string& bytes) const {
    switch (type) {
        case FieldType::float32: return append_bytes(bytes, binary_value<float>(cell, bits).value);
        case FieldType::float64: return append_bytes(bytes, binary_value<double>(cell, bits).value);
        case FieldType::long_double: return append_bytes(bytes, binary_value<long double>(cell, bits).value);
        case FieldType::int64: return append_bytes(bytes, count_in(cell).value_or(0));
        case FieldType::text: bytes.append(cell).append(size - cell.size(), '\0');
    }
}

BinaryRows::BinaryRows(const std::string& path, const TableHeader& header) : RowSpool(path) {
    for (std::size_t column = 0; column < header.columns.size(); ++column) {
        const BinaryField field = narrowest_field(header, column);
        tallies_.push_back({.field = field, .rounded = field.bits > long_double_bits});
    }
}

void BinaryRows::add_row(std::span<const std::string> row) {
    std::vector<std::string> cells(row.begin(), row.end());
    for (Tally& tally : tallies_) {
        std::string& cell = cells[tally.field.column];
        if (tally.field.type == FieldType::text) cell = valid_utf8(cell);
        tally.longest = std::max(tally.longest, cell.size());
        tally.rounded = tally.rounded || !holds_exactly(tally.field, cell);
        tally.has_gap = tally.has_gap || cell.empty();
    }
    add(cells);
}

std::vector<BinaryField> BinaryRows::fields() const {
    std::vector<BinaryField> result, digits;
    for (auto [field, longest, rounded, has_gap] : tallies_) {
        if (field.type == FieldType::text) field.size = longest;
        if (field.type == FieldType::int64 && has_gap) {  // a missing count needs NaN
            field.type = FieldType::float64;
            rounded = longest > std::numeric_limits<double>::digits10;
        }
        if (rounded) digits.push_back({field.name + ":text", field.column, FieldType::text, 0, longest});
        result.push_back(std::move(field));
    }
    result.insert(result.end(), digits.begin(), digits.end());
    return result;
}

std::vector<std::string> distinct_names(const std::vector<BinaryField>& fields) {
    std::vector<std::string> names(fields.size());
    std::ranges::transform(fields, names.begin(), &BinaryField::name);
    make_distinct(names);
    return names;
}

}  // namespace ulpine::detail::inline of_table_output
