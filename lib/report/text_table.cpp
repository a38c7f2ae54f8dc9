#include "lib/report/text_table.hpp"

#include <algorithm>
#include <clocale>
#include <cwchar>

namespace ulpine {
namespace {

bool starts_with_number(std::string_view cell) {
    const std::size_t first = cell.find_first_not_of("+-.<>=~ ");
    return first != std::string_view::npos && is_digit(cell[first]);
}

std::size_t character_width(char32_t code) {
    // wcwidth follows the thread's locale, which need not know Unicode.
    static const auto unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    if (code < 0x80 || unicode == nullptr) return 1;
    const auto previous = uselocale(unicode);
    const int width = wcwidth(static_cast<wchar_t>(code));
    uselocale(previous);
    return width < 0 ? 1 : static_cast<std::size_t>(width);
}

struct TextColumn {
    std::size_t width = 0;
    bool to_the_right = false;
};

std::string aligned_line(const std::vector<std::string>& cells, const std::vector<TextColumn>& columns,
                         int indent) {
    std::string line(static_cast<std::size_t>(std::max(indent, 0)), ' ');
    for (std::size_t i = 0; i < cells.size(); ++i) {
        const std::string cell = printable(cells[i]);
        const std::string padding(columns[i].width - display_width(cell), ' ');
        line += columns[i].to_the_right ? padding + cell : cell + padding;
        line += "  ";
    }
    line.erase(line.find_last_not_of(' ') + 1);
    return line + '\n';
}

}  // namespace

std::size_t TextTable::column_count() const {
    std::size_t count = header.size();
    for (const auto& row : rows) count = std::max(count, row.size());
    return count;
}

bool TextTable::is_numeric(std::size_t column) const {
    long majority = 0;
    for (const auto& row : rows) {
        if (column >= row.size() || row[column].empty() || row[column] == "-") continue;
        majority += starts_with_number(row[column]) ? 1 : -1;
    }
    return majority > 0;
}

std::string to_text(const TextTable& table, int indent) {
    std::vector<TextColumn> columns(table.column_count());
    const auto widen = [&columns](const std::vector<std::string>& cells) {
        for (std::size_t i = 0; i < cells.size(); ++i) {
            columns[i].width = std::max(columns[i].width, display_width(printable(cells[i])));
        }
    };
    widen(table.header);
    for (const auto& row : table.rows) widen(row);

    std::vector<std::string> rule;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        // Without a header the rows are names and values, which read best from the left.
        columns[i].to_the_right = !table.header.empty() && table.is_numeric(i);
        rule.emplace_back(columns[i].width, '-');
    }
    std::string text;
    if (!table.header.empty()) {
        text = aligned_line(table.header, columns, indent) + aligned_line(rule, columns, indent);
    }
    for (const auto& row : table.rows) text += aligned_line(row, columns, indent);
    return text;
}

std::string wrap_paragraph(std::string_view paragraph, std::size_t width, std::size_t indent) {
    std::string text = std::string(indent, ' ') + printable(paragraph);
    for (std::size_t line = 0; text.size() - line > width;) {
        std::size_t space = text.rfind(' ', line + width);
        if (space == std::string::npos || space < line + indent) space = text.find(' ', line + indent);
        if (space == std::string::npos) break;
        text.replace(space, 1, '\n' + std::string(indent, ' '));
        line = space + 1;
    }
    return text + "\n";
}

std::size_t display_width(std::string_view text) {
    std::size_t width = 0;
    while (!text.empty()) width += character_width(take_character(text).code);
    return width;
}

}  // namespace ulpine
