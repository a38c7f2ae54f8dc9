#include "lib/table/output/detail/row_spool.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <filesystem>
#include <limits>

#include "lib/base/descriptor.hpp"
#include "lib/base/text.hpp"
#include "lib/table/output/detail/cell.hpp"

namespace ulpine::detail::inline of_table_output {
namespace {

constexpr std::size_t spool_buffer_size = 1 << 16;
constexpr int long_double_bits = std::numeric_limits<long double>::digits;

std::FILE* open_nameless_file(const std::string& beside) {
    std::string name = std::filesystem::path(beside).replace_filename(".ulpine-XXXXXX");
    const int descriptor = ::mkostemp(name.data(), O_CLOEXEC);
    if (descriptor < 0) return std::tmpfile();  // a link or a pipe in a read-only folder
    ::unlink(name.c_str());
    return ::fdopen(descriptor, "rb");
}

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
        std::is_same_v<Value, long double> && long_double_bits == 64 ? 10 : sizeof value;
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

RowSpool::RowSpool(std::string path, const TableHeader& header)
    : path_(std::move(path)), file_(open_nameless_file(path_), std::fclose) {
    if (!file_) throw_output_error(path_, errno);
    for (std::size_t column = 0; column < header.columns.size(); ++column) {
        const BinaryField field = narrowest_field(header, column);
        tallies_.push_back({.field = field, .rounded = field.bits > long_double_bits});
    }
}

void RowSpool::add(std::span<const std::string> cells) {
    for (Tally& tally : tallies_) {
        const BinaryField& field = tally.field;
        const std::string cell =
            field.type == FieldType::text ? valid_utf8(cells[field.column]) : cells[field.column];
        tally.longest = std::max(tally.longest, cell.size());
        tally.rounded = tally.rounded || !holds_exactly(field, cell);
        tally.has_gap = tally.has_gap || cell.empty();
        append_bytes(buffer_, static_cast<std::uint32_t>(cell.size()));
        buffer_ += cell;
    }
    ++row_count_;
    if (buffer_.size() >= spool_buffer_size) flush();
}

std::vector<BinaryField> RowSpool::fields() const {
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

void RowSpool::replay(const std::function<void(std::span<const std::string>)>& visit) {
    flush();
    if (std::fseek(file_.get(), 0, SEEK_SET) != 0) throw_output_error(path_, errno);
    std::vector<std::string> cells(tallies_.size());
    for (std::size_t row = 0; row < row_count_; ++row) {
        for (std::string& cell : cells) {
            std::uint32_t size = 0;
            read(&size, sizeof size);
            cell.resize(size);
            read(cell.data(), size);
        }
        visit(cells);
    }
}

void RowSpool::flush() {
    if (const int error = write_fully(::fileno(file_.get()), buffer_)) throw_output_error(path_, error);
    buffer_.clear();
}

void RowSpool::read(void* destination, std::size_t size) {
    if (std::fread(destination, 1, size, file_.get()) != size) throw_output_error(path_, EIO);
}

}  // namespace ulpine::detail::inline of_table_output
