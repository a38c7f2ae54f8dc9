#include "studies/sweep/detail/settings_text.hpp"

#include <array>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/line_reader.hpp"
#include "studies/sweep/detail/axis.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

constexpr char one_column = '\n';
constexpr std::array setting_separators{one_column, '\t', ';',
                                        ',',        '|',  ' '};  // the first of equals is chosen
constexpr long most_lines_above_header = 1000;

using Fields = std::vector<std::string>;

bool has_open_bracket(std::string_view text) {
    const auto count = [&](char mark) { return std::count(text.begin(), text.end(), mark); };
    return count('[') + count('(') > count(']') + count(')');
}

std::string_view without_brackets(std::string_view unit) {
    const bool wrapped = unit.size() > 1 && (unit[0] == '[' || unit[0] == '(');
    return wrapped ? unit.substr(1, unit.size() - 2) : unit;
}

// A separator within brackets parts nothing, and nor does the space before a unit.
Fields setting_fields(std::string_view line, char separator) {
    std::vector<std::string_view> pieces;
    // The separator at the end keeps a lone [5, 0, 0] from being taken for a row in brackets.
    const std::string padded = std::string(line) + (separator == ',' ? ", ," : std::string(1, separator));
    split_fields(padded, separator, pieces);
    Fields fields;
    bool may_go_on = false;
    for (const std::string_view piece : pieces) {
        const bool quoted = piece.data() > padded.data() && piece.data()[-1] == '"';
        std::string text(piece);
        for (std::size_t at = 0; quoted && (at = text.find("\"\"", at)) != std::string::npos; ++at)
            text.erase(at, 1);
        if (may_go_on && !text.empty() &&
            (has_open_bracket(fields.back()) || (separator == ' ' && is_unit_name(without_brackets(text))))) {
            fields.back().append(1, separator).append(text);
        } else {
            fields.emplace_back(trimmed(text));
            may_go_on = !quoted;
        }
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
}

struct SettingsHeader {
    std::vector<InputColumn> columns{};
    std::string text{};
    long line = 0;
    char separator = one_column;
    int known = 0, unknown = 0;
    bool commented = false;

    // A comment may list the names above the real header.
    auto rank() const { return std::tuple(known, -unknown, !commented); }
};

class SettingsText final : public RowSource {
public:
    SettingsText(InputFile file, const std::function<bool(const std::string&)>& is_known)
        : reader_(std::move(file)) {
        find_header(is_known);
        layout_ = {
            .name = reader_.file().name(), .format = "text", .columns = header_.columns, .metadata = {}};
        if (!stored_description_.empty()) apply_stored_units(stored_description_, layout_.columns);
        last_heading_line_ = header_.line;
        separator_ = header_.separator;
        read_first_row();
        find_decimal_mark();
        rewind();
    }

    const TableLayout& layout() const override { return layout_; }

    void rewind() override {
        reader_.rewind();
        TextLine skipped;
        for (long i = 0; i < last_heading_line_; ++i) reader_.next(skipped);
        rows_ = 0;
    }

    bool next(InputRow& row) override {
        TextLine line;
        Fields fields;
        if (!next_fields(line, fields)) return false;
        const std::size_t width = layout_.columns.size();
        row.number = ++rows_;
        row.line = line.number;
        row.fault = fields.size() <= width
                        ? ""
                        : "has " + std::to_string(fields.size()) + " fields, but line " +
                              std::to_string(header_.line) + " names " + std::to_string(width) + " columns";
        if (std::any_of(fields.begin(), fields.end(),
                        [](const std::string& field) { return field.starts_with('"'); }) &&
            std::count(line.text.begin(), line.text.end(), '"') % 2 == 1)
            row.fault = "has a quote that does not close; a cell cannot hold a line break";
        fields.resize(width);
        row.cells.resize(width);
        for (std::size_t i = 0; i < width; ++i) {
            read_cell(fields[i], row.cells[i], decimal_mark_);
            row.cells[i].text = fields[i];
        }
        return true;
    }

private:
    void find_header(const std::function<bool(const std::string&)>& is_known) {
        std::string first_line;
        for (TextLine line; reader_.next(line) && line.number <= most_lines_above_header;) {
            const std::optional<std::string_view> comment = comment_of(line.text);
            if (comment && comment->starts_with("meta:")) stored_description_ = comment->substr(5);  // ECSV
            if (!comment && first_line.empty()) first_line = excerpt(trimmed(line.text));
            for (const char separator : setting_separators) {
                SettingsHeader header{{}, std::string(line.text), line.number, separator, 0,
                                      0,  comment.has_value()};
                for (const std::string& heading : setting_fields(comment.value_or(line.text), separator)) {
                    const InputColumn& column =
                        header.columns.emplace_back(InputColumn::from_heading(heading));
                    if (column.name.empty()) continue;
                    const bool whole = column.unit.find_first_of("\t;,|[]") == std::string::npos;
                    ++(whole && !is_digit(column.name[0]) && is_known(column.name) ? header.known
                                                                                   : header.unknown);
                }
                if (header.known > 0 && !(comment && header.unknown > 0) && header.rank() > header_.rank())
                    header_ = std::move(header);
            }
            // A title of one word may be a name too.
            if (header_.known > 0 && line.number > header_.line + 20) return;
        }
        if (header_.known > 0) return;
        reader_.file().refuse(
            "has no line that names its columns, such as `energy [keV],pitch [deg]`; they must be "
            "parameters, variables or settings of the problem, and it starts with '" +
            first_line + "'");
    }

    // It may hold units, and may be separated in another way than a header that is a comment.
    void read_first_row() {
        rewind();
        TextLine line;
        Fields fields;
        if (!next_fields(line, fields)) return;
        const std::size_t width = layout_.columns.size();
        for (const char separator : setting_separators) {
            if (!header_.commented || fields.size() == width) break;
            if (setting_fields(line.text, separator).size() != width) continue;
            separator_ = separator;
            fields = setting_fields(line.text, separator);
        }
        const auto is_unit = [](const std::string& field) { return is_unit_name(without_brackets(field)); };
        const auto is_unit_or_blank = [&](const std::string& field) {
            return is_unit(field) || field.empty() || field == "-";
        };
        if (fields.size() > width || !std::all_of(fields.begin(), fields.end(), is_unit_or_blank)) return;
        for (std::size_t i = 0; i < fields.size(); ++i) {
            if (is_unit(fields[i])) layout_.columns[i].unit = without_brackets(fields[i]);
        }
        last_heading_line_ = line.number;
    }

    // Only a number that cannot have a thousands separator tells.
    void find_decimal_mark() {
        rewind();
        TextLine line;
        Cell cell;
        long commas = 0, points = 0;
        for (Fields fields; commas + points < 100 && next_fields(line, fields) && line.number < 10'000;) {
            for (const std::string& field : fields) {
                const bool comma = field.find(',') != std::string::npos;
                read_cell(field, cell, comma ? ',' : '.');
                if (!cell.is_number() || may_group_thousands(field)) continue;
                if (comma || field.find('.') != std::string::npos) ++(comma ? commas : points);
            }
        }
        decimal_mark_ = commas > points ? ',' : '.';
    }

    // Only # always starts a comment: a label such as @home must not make its row vanish.
    bool is_remark(std::string_view line, const Fields& fields) const {
        if (!comment_of(line)) return false;
        const bool fills_a_row = fields.size() > 1 && fields.size() == layout_.columns.size();
        return trimmed(line).starts_with('#') || !fills_a_row ||
               fields[0].find_first_not_of("%!/") == std::string::npos;
    }

    bool next_fields(TextLine& line, Fields& fields) {
        while (reader_.next(line)) {
            if (line.text == header_.text || line.text == "\x1a") continue;
            // A Markdown table's rule.
            if (line.text.find_first_not_of("-:| ") == std::string_view::npos && separator_ == '|') continue;
            fields = setting_fields(line.text, separator_);
            if (!fields.empty() && !is_remark(line.text, fields)) return true;
        }
        return false;
    }

    LineReader reader_;
    SettingsHeader header_;
    std::string stored_description_;
    TableLayout layout_;
    long last_heading_line_ = 0;
    char separator_ = one_column;
    char decimal_mark_ = '.';
    long rows_ = 0;
};

}  // namespace

std::unique_ptr<RowSource> open_settings_text(InputFile file,
                                              const std::function<bool(const std::string&)>& is_known) {
    return std::make_unique<SettingsText>(std::move(file), is_known);
}

}  // namespace ulpine::detail::inline of_sweep
