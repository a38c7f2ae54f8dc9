#include "lib/table/input/detail/fields.hpp"

#include <array>

#include "lib/table/input/detail/characters.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

bool starts_with_spreadsheet_error(std::string_view line) {
    constexpr std::array errors{"#N/A", "#DIV/0", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"};
    return std::ranges::any_of(errors, [&](const char* error) { return line.starts_with(error); });
}

std::string_view without_end_comment(std::string_view line) {
    const std::size_t mark = line.find('#');
    if (mark == std::string_view::npos || mark == 0 || !is_blank(line[mark - 1])) return line;
    const bool quoted = std::count(line.begin(), line.begin() + mark, '"') % 2 == 1;
    return quoted || starts_with_spreadsheet_error(line.substr(mark)) ? line : line.substr(0, mark);
}

// {1, 2}, [1, 2] and (1, 2) are rows as Mathematica, Python and Julia print them.
std::string_view without_row_brackets(std::string_view line) {
    std::string_view inner = trimmed(line);
    if (inner.empty() || (inner[0] != '{' && inner[0] != '[' && inner[0] != '(')) return line;
    if (inner.ends_with(',')) inner.remove_suffix(1);
    const bool closes_at_end = inner.find_first_of("}])") == inner.size() - 1;
    return closes_at_end ? inner.substr(1, inner.size() - 2) : line;
}

std::size_t field_end(std::string_view line, std::size_t from, char separator) {
    if (separator != ' ') return std::min(line.find(separator, from), line.size());
    while (from < line.size() && !is_blank(line[from])) ++from;
    return from;
}

}  // namespace

std::optional<std::string_view> comment_of(std::string_view line) {
    line = trimmed(line);
    if (line.empty() || is_digit(line[0]) || starts_with_spreadsheet_error(line)) return std::nullopt;
    if (take(line, "(*")) return trimmed(line.substr(0, line.rfind("*)")));
    constexpr std::string_view markers = "#%!@";
    if (!take(line, "//") && !take(line, "```") && markers.find(line[0]) == std::string_view::npos) {
        return std::nullopt;
    }
    return trimmed(line.substr(std::min(line.find_first_not_of(markers), line.size())));
}

std::size_t closing_quote(std::string_view line, std::size_t open) {
    std::size_t close = line.find('"', open + 1);
    while (close != std::string_view::npos && close + 1 < line.size() && line[close + 1] == '"') {
        close = line.find('"', close + 2);
    }
    return close;
}

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
    fields.clear();
    line = without_row_brackets(without_end_comment(line));
    for (std::size_t start = 0; start <= line.size();) {
        while (start < line.size() && is_blank(line[start]) && (separator != '\t' || line[start] == ' ')) {
            ++start;
        }
        if (separator == ' ' && start == line.size()) return;
        const bool quoted = start < line.size() && line[start] == '"';
        const std::size_t close = quoted ? closing_quote(line, start) : std::string_view::npos;
        const std::size_t end = field_end(line, close == std::string_view::npos ? start : close, separator);
        const std::string_view field = trimmed(line.substr(start, end - start));
        const bool whole = close != std::string_view::npos && field.size() == close - start + 1;
        fields.push_back(whole ? field.substr(1, field.size() - 2) : field);
        start = end + 1;
    }
}

std::string_view without_brackets(std::string_view unit) {
    const bool wrapped = unit.size() > 1 && (unit[0] == '[' || unit[0] == '(');
    return wrapped ? unit.substr(1, unit.size() - 2) : unit;
}

void DecimalMarkVote::add(std::string_view field) {
    const bool comma = field.find(',') != std::string_view::npos;
    Cell cell;
    read_cell(field, cell, comma ? ',' : '.');
    if (!cell.is_number()) return;
    if (may_group_thousands(field)) {
        doubtful_commas |= comma;
    } else if (comma || field.find('.') != std::string_view::npos) {
        ++(comma ? commas : points);
    }
}

std::size_t CellSplitter::split(std::string_view line, std::vector<Cell>& cells) {
    split_fields(line, dialect_.separator, fields_);
    while (!fields_.empty() && fields_.back().empty()) fields_.pop_back();
    std::size_t count = 0;
    const auto add = [&](std::string_view field) {
        if (count == cells.size()) cells.emplace_back();
        read_cell(field, cells[count++], dialect_.decimal_mark);
        last_field_ = field;
    };
    for (const std::string_view field : fields_) {
        add(field);
        if (dialect_.separator == ' ' && cells[count - 1].kind == Cell::Kind::text &&
            split_fortran_fields(field, line, pieces_)) {
            --count;
            for (const std::string_view piece : pieces_) add(piece);
        }
    }
    return count;
}

}  // namespace ulpine::detail::inline of_table_input
