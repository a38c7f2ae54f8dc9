#include "lib/table/input/detail/column_group.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr char slash_in_key = '\x1e';

class TextColumns final : public ColumnGroup {
public:
    TextColumns(const std::string& name, std::shared_ptr<const TextMatrix> matrix, bool lines_are_rows)
        : matrix_(std::move(matrix)), lines_are_rows_(lines_are_rows) {
        columns = columns_called(name, lines_are_rows ? matrix_->longest_line() : matrix_->lines());
    }

    std::string_view read(std::size_t row, Cell* cells) override {
        for (std::size_t i = 0; i < columns.size(); ++i) {
            const std::string_view text = lines_are_rows_ ? matrix_->at(row, i) : matrix_->at(i, row);
            read_cell(text, cells[i]);
            cells[i].text = text;
        }
        return {};
    }

private:
    std::shared_ptr<const TextMatrix> matrix_;
    bool lines_are_rows_;
};

}  // namespace

std::string as_path_part(std::string key) {
    std::ranges::replace(key, '/', slash_in_key);
    return key;
}

std::string from_path_part(std::string part) {
    std::ranges::replace(part, slash_in_key, '/');
    return part;
}

std::string text_of(const Cell& cell) {
    if (cell.is_number()) return fmt::format("{}", cell.approximate());
    return cell.kind == Cell::Kind::empty ? "" : cell.text;
}

std::vector<InputColumn> columns_called(const std::string& name, std::size_t width) {
    std::vector<InputColumn> columns(width, InputColumn::from_heading(name));
    for (std::size_t i = 0; width > 1 && !name.empty() && i < width; ++i)
        columns[i].component = static_cast<int>(i);
    return columns;
}

void Packing::unpack(Cell& cell) const {
    if (cell.kind != Cell::Kind::binary || (gaps.empty() && scale == 1 && offset == 0)) return;
    const auto stored = static_cast<double>(cell.value);
    if (std::ranges::find(gaps, stored) != gaps.end()) {
        cell.kind = Cell::Kind::non_finite;
        cell.text = "the fill value, which marks missing data";
        return;
    }
    if (scale == 1 && offset == 0) return;
    // An integer times a power of ten is a decimal, whose last digit shows its rounding.
    const double power = std::round(std::log10(scale));
    if (cell.bits == 0 && offset == 0 && std::abs(stored) < 0x1p53 && scale > 0 &&
        scale == std::pow(10, power))
        return read_cell(fmt::format("{:.0f}e{:.0f}", stored, power), cell);
    const double value = stored * scale + offset;
    if (!std::isfinite(value)) return read_cell("NaN", cell);
    cell.value = value;
    cell.bits = 53;
}

void BlockColumns::set_extent(std::size_t rows, std::size_t row_bytes) {
    rows_ = rows;
    block_rows_ = std::clamp<std::size_t>((1 << 20) / std::max<std::size_t>(row_bytes, 1), 1, 4096);
}

std::string_view BlockColumns::read(std::size_t row, Cell* cells) {
    if (row >= rows_) return "is cut off";
    if (row < first_ || row >= first_ + loaded_) {
        arrays_.resize(columns.size());
        first_ = row;
        loaded_ = std::min(block_rows_, rows_ - row);
        // Smaller blocks find the rows that come before the damage.
        while (loaded_ > 0 && !load(first_, loaded_, arrays_)) loaded_ /= 2;
        if (loaded_ == 0)
            return "cannot be read: it is damaged, or compressed with a filter that is lacking here, such as "
                   "lzf";
    }
    for (std::size_t i = 0; i < arrays_.size(); ++i) {
        arrays_[i].read(row - first_, cells[i]);
        packing.unpack(cells[i]);
    }
    return {};
}

void BlockColumns::point_into(const char* block, std::size_t count, bool by_rows, ElementType type,
                              std::vector<ArrayColumn>& arrays) {
    for (std::size_t i = 0; i < arrays.size(); ++i) {
        arrays[i] = {.data = block + i * type.size * (by_rows ? 1 : count),
                     .stride = static_cast<std::ptrdiff_t>(type.size * (by_rows ? arrays.size() : 1)),
                     .type = type};
    }
}

void TextMatrix::add(std::size_t line, std::string_view text) {
    line_ends_.resize(line + 1, text_ends_.size());
    text_ends_.push_back(bytes_.append(text).size());
    ++line_ends_.back();
    longest_ = std::max(longest_, line_ends_[line] - (line == 0 ? 0 : line_ends_[line - 1]));
}

std::string_view TextMatrix::at(std::size_t line, std::size_t place) const {
    if (line >= lines()) return {};
    const std::size_t index = (line == 0 ? 0 : line_ends_[line - 1]) + place;
    if (index >= line_ends_[line]) return {};
    const std::size_t start = index == 0 ? 0 : text_ends_[index - 1];
    return std::string_view(bytes_).substr(start, text_ends_[index] - start);
}

ColumnGroups text_columns(const std::string& name, std::shared_ptr<const TextMatrix> matrix,
                          bool lines_are_rows) {
    return one_group<TextColumns>(name, std::move(matrix), lines_are_rows);
}

}  // namespace ulpine::detail::inline of_table_input
