// Text that is not one table with a row for each time: gnuplot's blocks, and a line for each variable.

#include <charconv>
#include <utility>

#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/text_source.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_text_blocks = 100'000;

struct TextBlock {
    std::size_t begin = 0, end = 0;  // in the file
    long lines_before = 0;
    long blank_lines_before = 0;
    std::vector<std::string> comments{};  // above its rows
};

// As for gnuplot's `index`, two blank lines part the blocks. Where there are never two, one does.
std::vector<TextBlock> blocks_of(LineReader reader) {
    std::vector<TextBlock> blocks(1);
    bool has_rows = false;
    long blank_lines = 0;
    for (TextLine line; reader.next(line) && blocks.size() < max_text_blocks;) {
        if (trimmed(line.text).empty()) {
            ++blank_lines;
            continue;
        }
        if (has_rows && blank_lines > 0) {
            blocks.back().end = line.offset;
            blocks.push_back(
                {.begin = line.offset, .lines_before = line.number - 1, .blank_lines_before = blank_lines});
            has_rows = false;
        }
        blank_lines = 0;
        const std::optional<std::string_view> comment = comment_of(line.text);
        if (comment && !has_rows) blocks.back().comments.emplace_back(*comment);
        has_rows = has_rows || (!comment && std::string_view("0123456789+-.").find(trimmed(line.text)[0]) !=
                                                std::string::npos);
    }
    blocks.back().end = reader.file().size();
    if (!has_rows && blocks.size() > 1) blocks.pop_back();
    if (std::ranges::none_of(blocks, [](const TextBlock& block) { return block.blank_lines_before > 1; }))
        return blocks;
    std::vector<TextBlock> joined;
    for (TextBlock& block : blocks) {
        if (block.blank_lines_before != 1) joined.push_back(block);
        joined.back().end = block.end;
    }
    return joined;
}

// By its number from 0, or by a comment above it.
const TextBlock& block_called(const std::vector<TextBlock>& blocks, const std::string& name,
                              const InputFile& file) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), index);
    if (error == std::errc() && end == name.data() + name.size() && index < blocks.size())
        return blocks[index];
    for (const TextBlock& block : blocks) {
        for (const std::string& comment : block.comments) {
            if (comment == name || comment == "Curve title: \"" + name + '"') return block;
        }
    }
    if (blocks.size() == 1) file.refuse("is one table of text, so --dataset does not apply");
    file.refuse("has no block '" + excerpt(name) + "'; --dataset takes a number from 0 to " +
                std::to_string(blocks.size() - 1) + ", or the comment above a block");
}

// Blocks of a time and one variable each, side by side.
class JoinedCurves final : public RowSource {
public:
    explicit JoinedCurves(std::vector<std::unique_ptr<RowSource>> curves)
        : curves_(std::move(curves)), layout_(curves_[0]->layout()) {
        layout_.columns.resize(1);
        for (const auto& curve : curves_) layout_.columns.push_back(curve->layout().columns[1]);
    }

    const TableLayout& layout() const override { return layout_; }

    void rewind() override {
        for (const auto& curve : curves_) curve->rewind();
    }

    bool next(InputRow& row) override {
        row.cells.resize(layout_.columns.size());
        row.fault.clear();
        bool any = false;
        for (std::size_t i = 0; i < curves_.size(); ++i) {
            if (!curves_[i]->next(part_)) {
                row.fault = "is missing from block " + std::to_string(i);
                continue;
            }
            const bool is_first = !std::exchange(any, true);
            if (is_first) row.cells[0] = part_.cells[0];
            if (part_.fault.empty() && text_of(part_.cells[0]) != text_of(row.cells[0]))
                part_.fault = "has another time than in the first block";
            if (is_first || !part_.fault.empty())
                std::tie(row.number, row.line) = std::pair(part_.number, part_.line);
            if (!part_.fault.empty()) row.fault = part_.fault;
            std::swap(row.cells[i + 1], part_.cells[1]);
        }
        return any;
    }

private:
    std::vector<std::unique_ptr<RowSource>> curves_;
    TableLayout layout_;
    InputRow part_;
};

// The first time of a table of two columns, if that is what it is.
std::optional<double> start_of_curve(RowSource& rows) {
    InputRow row;
    const bool is_curve =
        rows.layout().columns.size() == (rows.layout().metadata.contains("Curve title") ? 3 : 2) &&
        rows.next(row);
    rows.rewind();
    return is_curve ? std::optional(row.cells[0].approximate()) : std::nullopt;
}

class TransposedRows final : public RowSource {
public:
    TransposedRows(TableLayout layout, std::vector<InputRow> lines)
        : layout_(std::move(layout)), lines_(std::move(lines)) {
        layout_.columns.resize(lines_.size());
    }

    const TableLayout& layout() const override { return layout_; }
    void rewind() override { next_ = 0; }

    bool next(InputRow& row) override {
        if (next_ == lines_[0].cells.size()) return false;
        row = {.cells = {}, .number = static_cast<long>(next_) + 1, .fault = ""};
        for (const InputRow& line : lines_) row.cells.push_back(line.cells[next_]);
        ++next_;
        return true;
    }

private:
    TableLayout layout_;
    std::vector<InputRow> lines_;
    std::size_t next_ = 0;
};

// numpy.savetxt of SciPy's y has a line for each variable.
std::unique_ptr<RowSource> with_a_row_for_each_time(std::unique_ptr<RowSource> rows,
                                                    const TableHints& hints) {
    const std::vector<InputColumn>& columns = rows->layout().columns;
    const std::size_t width = hints.variables.size() + (hints.has_times ? 1 : 0);
    if (hints.variables.empty() ||
        std::ranges::any_of(columns, [](const auto& one) { return !one.name.empty(); }))
        return rows;
    std::vector<InputRow> lines;
    std::vector<Cell> first_column;
    bool is_whole = true;
    for (InputRow row; lines.size() <= width && rows->next(row); is_whole = is_whole && row.fault.empty())
        first_column.push_back(lines.emplace_back(row).cells[0]);
    rows->rewind();
    if (lines.size() != width || !is_whole) return rows;
    const bool is_long = width == 1 || columns.size() > 10 * width;
    if (axis_by_start(lines[0].cells, first_column, expected_start(hints)).value_or(is_long ? 1 : 0) == 0 &&
        width > 1)
        return rows;
    return std::make_unique<TransposedRows>(rows->layout(), std::move(lines));
}

}  // namespace

std::unique_ptr<RowSource> open_text_rows(InputFile file, const TableHints& hints, const TextOrigin& origin) {
    const LineReader whole(std::move(file));
    const auto open_block = [&](const TextBlock& block, const std::vector<InputColumn>& headings) {
        return open_lines(whole.part(block.begin, block.end, block.lines_before), hints, origin, headings);
    };
    if (!hints.dataset.empty()) {
        const std::vector<TextBlock> blocks = blocks_of(whole);
        return open_block(block_called(blocks, hints.dataset, whole.file()),
                          open_block(blocks[0], {})->layout().columns);
    }
    std::unique_ptr<RowSource> rows = open_lines(whole, hints, origin);
    const std::optional<double> start =
        hints.has_times && hints.variables.size() > 1 ? start_of_curve(*rows) : std::nullopt;
    const std::vector<TextBlock> blocks = start ? blocks_of(whole) : std::vector<TextBlock>();
    std::vector<std::unique_ptr<RowSource>> curves;
    for (std::size_t i = 0; blocks.size() > 1 && blocks.size() <= hints.variables.size() && i < blocks.size();
         ++i) {
        // A block that goes on in time is more of the same table.
        if (start_of_curve(*curves.emplace_back(open_block(blocks[i], {}))) != start) return rows;
    }
    if (!curves.empty()) return std::make_unique<JoinedCurves>(std::move(curves));
    return with_a_row_for_each_time(std::move(rows), hints);
}

}  // namespace ulpine::detail::inline of_table_input
