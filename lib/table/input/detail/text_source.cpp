#include "lib/table/input/detail/text_source.hpp"

#include <fmt/format.h>

#include <limits>
#include <sstream>

#include "lib/table/input/detail/characters.hpp"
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

// The "key: value" comments at the end, where a program can say how its run went.
std::map<std::string, std::string> closing_metadata(const LineReader& reader) {
    std::istringstream bytes(reader.last_bytes(4096));
    std::vector<std::string> lines;
    for (std::string line; std::getline(bytes, line);) lines.push_back(line);
    return metadata_of(lines);
}

// gnuplot's `set table` heads every curve "x y type", and gives its title apart.
void name_gnuplot_curve(TableLayout& table, const TableHints& hints) {
    std::string title = table.metadata["Curve title"];
    std::erase(title, '"');
    table.columns.assign(table.columns.size(), {});
    const bool is_variable = hints.holds_variables ? hints.holds_variables(title, 1)
                                                   : std::ranges::count(hints.variables, title) > 0;
    if (!is_variable || table.columns.size() < 2) return;
    table.columns[0].name = "t";
    table.columns[1] = InputColumn::from_heading(title);
}

class TextSource final : public RowSource {
public:
    TextSource(LineReader reader, const TableHints& hints, const TextOrigin& origin,
               const std::vector<InputColumn>& headings)
        : reader_(std::move(reader)),
          hints_(hints),
          has_line_numbers_(origin.has_line_numbers),
          layout_(hints.is_column_name ? find_named_layout(reader_, hints)
                                       : find_numeric_layout(reader_, hints)),
          splitter_(layout_.dialect),
          least_numbers_(std::min<std::size_t>(2, layout_.table.columns.size())) {
        TableLayout& table = layout_.table;
        if (!origin.format.empty()) table.format = origin.format;
        if (layout_.header_line.empty() && headings.size() == table.columns.size()) table.columns = headings;
        if (table.metadata.contains("meta"))
            apply_description(table.metadata["meta"], table.columns);  // ECSV
        if (table.metadata.contains("Curve title")) name_gnuplot_curve(table, hints);
        SolverNotes notes = origin.notes;
        for (const auto& metadata : {table.metadata, closing_metadata(reader_)})
            notes.insert(metadata.begin(), metadata.end());
        table.solver_failure = failure_in(notes);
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
        row.line = has_line_numbers_ ? line.number : 0;
        const std::span<const Cell> cells(row.cells.data(), count);
        row.fault = layout_.is_named ? named_row_fault(line.text, cells) : fault_of(line, cells);
        if (!layout_.is_named && rows_ > 1 && is_prose(cells)) {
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
        if (!layout_.is_named)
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
            return "has a quote that does not close";
        if (cells.size() <= layout().columns.size()) return "";
        return fmt::format("has {} fields, but line {} names {} columns", cells.size(), layout_.header_number,
                           layout().columns.size());
    }

    bool is_prose(std::span<const Cell> cells) const {
        if (cells[0].kind != Cell::Kind::text) return false;
        const char first = lowered(cells[0].text[0]);
        return ((first >= 'a' && first <= 'z') || first == '=' || cells[0].text.starts_with("--")) &&
               !looks_like_data(cells, least_numbers_);
    }

    bool skip_to_more_data(std::vector<Cell>& cells) {
        TextLine line;
        while (const std::size_t count = next_filled_line(line, cells)) {
            if (looks_like_data(std::span(cells).first(count), least_numbers_)) return true;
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
    bool has_line_numbers_;
    TextLayout layout_;
    CellSplitter splitter_;
    std::size_t least_numbers_;  // in a row
    long rows_ = 0;
    std::size_t previous_count_ = 0;
    TailLengths tails_;
};

}  // namespace

std::unique_ptr<RowSource> open_lines(LineReader reader, const TableHints& hints, const TextOrigin& origin,
                                      const std::vector<InputColumn>& headings) {
    return std::make_unique<TextSource>(std::move(reader), hints, origin, headings);
}

}  // namespace ulpine::detail::inline of_table_input
