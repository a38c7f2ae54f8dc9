// Text whose cells may be words, lists and quantities, so that only the names in its header tell its layout.

#include <array>
#include <tuple>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/text_layout.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr char one_column = '\x1f';  // in no line, and not white space
// The first of equals is chosen.
constexpr std::array named_separators{one_column, '\t', ';', ',', '|', ' '};
constexpr std::size_t most_lines_above_header = 1000;
constexpr std::size_t most_sampled_lines = 10'000;

using Fields = std::vector<std::string>;

bool has_open_bracket(std::string_view text) {
    const auto count = [&](char mark) { return std::count(text.begin(), text.end(), mark); };
    return count('[') + count('(') > count(']') + count(')');
}

// A separator within brackets parts nothing, and nor does the space before a unit.
Fields split_phrases(std::string_view line, char separator, const TableHints& hints) {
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
            (has_open_bracket(fields.back()) ||
             (separator == ' ' && hints.is_unit_name(without_brackets(text))))) {
            fields.back().append(1, separator).append(text);
        } else {
            fields.emplace_back(trimmed(text));
            may_go_on = !quoted;
        }
    }
    while (!fields.empty() && fields.back().empty()) fields.pop_back();
    return fields;
}

struct NamedHeader {
    std::size_t line = 0;  // from 0
    char separator = one_column;
    bool commented = false;
    std::vector<InputColumn> columns{};
    int known = 0, unknown = 0;

    // A comment may list the names above the real header.
    auto rank() const { return std::tuple(known, -unknown, !commented); }
};

bool is_all_numbers(const std::string& line) {
    return std::ranges::any_of(line, is_digit) &&
           line.find_first_not_of("0123456789+-.,;|eEdD []\"\t") == std::string::npos;
}

// Nothing for a plain matrix of numbers.
std::optional<NamedHeader> find_named_header(const Fields& lines, const TableHints& hints,
                                             const InputFile& file) {
    NamedHeader best;
    std::string first_line;
    for (std::size_t i = 0; i < std::min(lines.size(), most_lines_above_header); ++i) {
        const std::optional<std::string_view> comment = comment_of(lines[i]);
        if (!comment && first_line.empty()) first_line = excerpt(trimmed(lines[i]));
        for (const char separator : named_separators) {
            NamedHeader header{i, separator, comment.has_value()};
            for (const std::string& heading : split_phrases(comment.value_or(lines[i]), separator, hints)) {
                const auto& [name, unit, component] =
                    header.columns.emplace_back(InputColumn::from_heading(heading));
                if (name.empty()) continue;
                const bool whole = unit.find_first_of("\t;,|[]") == std::string::npos;
                ++(whole && !is_digit(name[0]) && hints.is_column_name(name) ? header.known : header.unknown);
            }
            if (header.known > 0 && !(comment && header.unknown > 0) && header.rank() > best.rank())
                best = std::move(header);
        }
        if (best.known > 0 && i > best.line + 20) break;  // a title of one word may be a name too
    }
    if (best.known > 0) return best;
    if (!hints.has_times && std::ranges::any_of(lines, is_all_numbers)) return std::nullopt;
    file.refuse(
        "has no line that names its columns, such as `energy [keV],pitch [deg]`; they must be "
        "parameters, variables or settings of the problem, and it starts with '" +
        first_line + "'");
}

// Takes the units from a row, if that is what it holds.
bool read_units_row(const Fields& fields, const TableHints& hints, std::vector<InputColumn>& columns) {
    const auto is_unit = [&](const std::string& field) {
        return hints.is_unit_name(without_brackets(field));
    };
    const auto is_value = [&](const std::string& field) {
        return !is_unit(field) && !field.empty() && field != "-";
    };
    if (fields.size() > columns.size() || std::ranges::any_of(fields, is_value)) return false;
    for (std::size_t i = 0; i < fields.size(); ++i) {
        if (is_unit(fields[i])) columns[i].unit = without_brackets(fields[i]);
    }
    return true;
}

}  // namespace

Fields named_row_fields(std::string_view line, const TextLayout& layout, const TableHints& hints) {
    const char separator = layout.dialect.separator;
    const bool is_markdown_rule =
        separator == '|' && line.find_first_not_of("-:| ") == std::string_view::npos;
    if (layout.is_skipped(line) || is_markdown_rule) return {};
    Fields fields = split_phrases(line, separator, hints);
    if (!comment_of(line)) return fields;
    // Only # always starts a comment: a label such as @home must not make its row vanish.
    const bool is_row = fields.size() > 1 && fields.size() == layout.table.columns.size() &&
                        !trimmed(line).starts_with('#') &&
                        fields[0].find_first_not_of("%!/") != std::string::npos;
    return is_row ? fields : Fields();
}

TextLayout find_named_layout(LineReader& reader, const TableHints& hints) {
    Fields lines;
    std::size_t bytes = 0;
    for (TextLine line; lines.size() < most_sampled_lines && bytes < max_sample_bytes && reader.next(line);)
        bytes += lines.emplace_back(line.text).size();
    const std::optional<NamedHeader> found = find_named_header(lines, hints, reader.file());
    if (!found) {
        reader.rewind();
        return find_numeric_layout(reader, hints);
    }
    const NamedHeader& header = *found;
    std::size_t row = header.line + 1;
    TextLayout layout{
        .table = {reader.file().name(), "text", header.columns, metadata_of(std::span(lines).first(row))},
        .dialect = {header.separator},
        .first_data_line = static_cast<long>(row),
        .header_line = lines[header.line],
        .header_number = static_cast<long>(row),
        .is_named = true};
    const auto fields_at = [&](std::size_t i) { return named_row_fields(lines[i], layout, hints); };
    while (row < lines.size() && fields_at(row).empty()) ++row;
    if (row == lines.size()) return layout;

    // Rows may be separated in another way than a header that is a comment.
    const auto fits = [&](char separator) {
        return split_phrases(lines[row], separator, hints).size() == header.columns.size();
    };
    const auto* fitting = std::ranges::find_if(named_separators, fits);
    if (header.commented && !fits(header.separator) && fitting != named_separators.end())
        layout.dialect.separator = *fitting;
    if (read_units_row(split_phrases(lines[row], layout.dialect.separator, hints), hints,
                       layout.table.columns))
        layout.first_data_line = static_cast<long>(++row);

    DecimalMarkVote vote;
    for (; row < lines.size() && vote.commas + vote.points < 100; ++row) {
        for (const std::string& field : fields_at(row)) vote.add(field);
    }
    layout.dialect.decimal_mark = vote.commas > vote.points ? ',' : '.';
    return layout;
}

}  // namespace ulpine::detail::inline of_table_input
