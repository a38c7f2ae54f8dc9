#include <fmt/format.h>

#include <limits>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/text_layout.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

// A file may be cut off inside its last number and still have every field. The sign of that is a last
// line with no line end, whose last number has a shorter tail (from the decimal mark on) than all before it.
class TailLengths {
public:
    void add(std::string_view field) {
        if (rows_++ == 0) return;  // initial values are often round numbers
        shortest_ = std::min(shortest_, tail_of(field));
        longest_ = std::max(longest_, tail_of(field));
    }

    bool is_cut_short(std::string_view field) const {
        const bool fixed_format = rows_ > 30 && shortest_ == longest_;
        return rows_ > 2 && tail_of(field) + (fixed_format ? 0 : 3) < shortest_;
    }

private:
    static std::size_t tail_of(std::string_view field) {
        std::size_t mark = 0;
        while (mark < field.size() && field[mark] != '.' && field[mark] != ',') ++mark;
        return field.size() - mark;
    }

    long rows_ = 0;
    std::size_t shortest_ = std::numeric_limits<std::size_t>::max();
    std::size_t longest_ = 0;
};

class TextSource final : public RowSource {
public:
    TextSource(InputFile file, const TableHints& hints, TextOrigin origin)
        : reader_(std::move(file)),
          hints_(hints),
          origin_(origin),
          layout_(hints.is_column_name ? find_named_layout(reader_, hints)
                                       : find_numeric_layout(reader_, hints)),
          splitter_(layout_.dialect) {
        if (origin == TextOrigin::json) layout_.table.format = "JSON records";
        if (const auto meta = layout_.table.metadata.find("meta"); meta != layout_.table.metadata.end()) {
            apply_stored_units(meta->second, layout_.table.columns);  // ECSV
        }
        rewind();
    }

    const TableLayout& layout() const override { return layout_.table; }

    void rewind() override {
        reader_.rewind();
        TextLine skipped;
        for (long i = 0; i < layout_.first_data_line; ++i) reader_.next(skipped);
        rows_ = 0;
        previous_count_ = 0;
        tails_ = {};
    }

    bool next(InputRow& row) override {
        TextLine line;
        const std::size_t count = next_filled_line(line, row.cells);
        if (count == 0) return false;
        row.number = ++rows_;
        row.line =
            origin_ == TextOrigin::json ? 0 : line.number;  // the lines of a copy mean nothing to the user
        const std::span<const Cell> cells(row.cells.data(), count);
        row.fault = hints_.is_column_name ? named_row_fault(line.text, cells) : fault_of(line, cells);
        if (!hints_.is_column_name && rows_ > 1 && is_prose(cells)) {
            row.fault = "is not a row of numbers: '" + excerpt(line.text) + "'";
            if (!skip_to_more_data(row.cells)) return false;  // a closing remark, such as the time taken
        }
        row.cells.resize(layout_.table.columns.size());
        for (std::size_t i = count; i < row.cells.size(); ++i) row.cells[i].kind = Cell::Kind::empty;
        previous_count_ = count;
        return true;
    }

private:
    // Returns the number of cells, or 0 at the end.
    std::size_t next_filled_line(TextLine& line, std::vector<Cell>& cells) {
        while (reader_.next(line)) {
            if (const std::size_t count = split(line.text, cells); count > 0) return count;
        }
        return 0;
    }

    std::size_t split(std::string_view line, std::vector<Cell>& cells) {
        if (!hints_.is_column_name)
            return comment_of(line) || layout_.is_skipped(line) ? 0 : splitter_.split(line, cells);
        const std::vector<std::string> fields = named_row_fields(line, layout_, hints_);
        cells.resize(fields.size());
        for (std::size_t i = 0; i < fields.size(); ++i) {
            read_cell(fields[i], cells[i], layout_.dialect.decimal_mark);
            cells[i].text = fields[i];
        }
        return fields.size();
    }

    std::string named_row_fault(std::string_view line, std::span<const Cell> cells) const {
        const auto opens_quote = [](const Cell& cell) { return cell.text.starts_with('"'); };
        if (std::ranges::any_of(cells, opens_quote) && std::ranges::count(line, '"') % 2 == 1)
            return "has a quote that does not close; a cell cannot hold a line break";
        if (cells.size() <= layout().columns.size()) return "";
        return fmt::format("has {} fields, but line {} names {} columns", cells.size(), layout_.header_number,
                           layout().columns.size());
    }

    static bool is_prose(std::span<const Cell> cells) {
        if (cells[0].kind != Cell::Kind::text) return false;
        const char first = lowered(cells[0].text[0]);
        return ((first >= 'a' && first <= 'z') || first == '=' || cells[0].text.starts_with("--")) &&
               !looks_like_data(cells);
    }

    bool skip_to_more_data(std::vector<Cell>& cells) {
        TextLine line;
        while (const std::size_t count = next_filled_line(line, cells)) {
            if (looks_like_data(std::span(cells).first(count))) return true;
        }
        return false;
    }

    std::string fault_of(const TextLine& line, std::span<const Cell> cells) {
        const std::size_t width = layout_.table.columns.size();
        if (!line.terminated && rows_ > 1) {
            const bool short_row = cells.size() < previous_count_;
            const bool short_number = cells.size() == previous_count_ &&
                                      cells.back().kind != Cell::Kind::non_finite &&
                                      tails_.is_cut_short(splitter_.last_field());
            if (short_row || short_number) return "is cut off";
        }
        tails_.add(splitter_.last_field());
        // Between spaces a missing field would shift the rest; between separators it is just empty.
        if (cells.size() == width || (cells.size() < width && layout_.dialect.separator != ' ')) return "";
        for (const Cell& cell : cells) {
            if (cell.kind == Cell::Kind::text) return cell.complaint();
        }
        return "has " + std::to_string(cells.size()) + " fields, not " + std::to_string(width);
    }

    LineReader reader_;
    TableHints hints_;
    TextOrigin origin_;
    TextLayout layout_;
    CellSplitter splitter_;
    long rows_ = 0;
    std::size_t previous_count_ = 0;
    TailLengths tails_;
};

}  // namespace

std::unique_ptr<RowSource> open_text_rows(InputFile file, const TableHints& hints, TextOrigin origin) {
    return std::make_unique<TextSource>(std::move(file), hints, origin);
}

}  // namespace ulpine::detail::inline of_table_input
