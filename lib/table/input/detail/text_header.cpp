#include <array>

#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/text_layout.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

struct HeaderCandidate {
    std::vector<InputColumn> columns;
    std::size_t line = 0;
    std::size_t known = 0;  // names of the time or of a variable
    bool fits = false;
    bool commented = false;
};

// Between spaces, "x [m]" and "v (m / s)" are one heading each.
std::vector<std::string> headings_of(std::string_view text, char separator, std::size_t width) {
    std::vector<std::string_view> fields;
    split_fields(text, separator, fields);
    const auto is_bracketed = [](std::string_view field) {
        return field.starts_with('[') && field.ends_with(']');
    };
    if (width > 2 && fields.size() == width && std::all_of(fields.begin() + 1, fields.end(), is_bracketed))
        return {fields.begin(), fields.end()};
    std::vector<std::string> headings;
    bool open = false;
    for (const std::string_view field : fields) {
        const bool unit = open || field.starts_with('[') || field.starts_with('(');
        if (separator == ' ' && unit && !headings.empty()) {
            headings.back().append(" ").append(field);
        } else {
            headings.emplace_back(field);
        }
        const std::size_t bracket = headings.back().find_last_of("[]()");
        open = bracket != std::string::npos &&
               (headings.back()[bracket] == '[' || headings.back()[bracket] == '(');
    }
    return headings;
}

// "columns: t x y" and Tecplot's "VARIABLES = t x y".
std::string_view without_label(std::string_view text) {
    const std::size_t mark = text.find_first_of(":=");
    if (mark == std::string_view::npos) return text;
    const std::string label = lowered(trimmed(text.substr(0, mark)));
    const bool is_label =
        label == "columns" || label == "variables" || label == "fields" || label == "format";
    return is_label ? text.substr(mark + 1) : text;
}

bool is_known_name(const std::string& name, const TableHints& hints) {
    return is_time_name(name) || std::ranges::any_of(hints.variables, [&](const std::string& variable) {
               return lowered(variable) == lowered(name);
           });
}

std::optional<HeaderCandidate> candidate_from(std::string_view line, char separator, const DataShape& shape,
                                              const TableHints& hints) {
    HeaderCandidate candidate;
    const std::optional<std::string_view> comment = comment_of(line);
    candidate.commented = comment.has_value();
    Cell cell;
    std::vector<std::string> headings =
        headings_of(without_label(comment.value_or(line)), separator, shape.width);
    const std::size_t field_count = headings.size();
    while (!headings.empty() && headings.back().empty()) headings.pop_back();
    for (const std::string& heading : headings) {
        read_cell(heading, cell);
        if (cell.is_number() || heading.find('=') != std::string::npos || heading.starts_with("<<"))
            return std::nullopt;
        InputColumn& column = candidate.columns.emplace_back(InputColumn::from_heading(heading));
        // Chemists head a concentration [x]. Below a header, [s] [m] are units.
        if (column.name.empty() && is_known_name(column.unit, hints) && candidate.known > 0)
            std::swap(column.name, column.unit);
        candidate.known += is_known_name(candidate.columns.back().name, hints) ? 1 : 0;
    }
    if (candidate.columns.size() < std::min<std::size_t>(2, shape.width)) return std::nullopt;
    // R and pandas give their row labels no heading, and the last headings may be empty. If both could be,
    // neither is taken.
    const bool lacks_first = headings.size() + 1 == shape.width && shape.starts_with_index;
    const bool lacks_last = headings.size() < shape.width && field_count >= shape.width;
    if (lacks_first && !lacks_last) candidate.columns.insert(candidate.columns.begin(), InputColumn{});
    if (lacks_last && !lacks_first) candidate.columns.resize(shape.width);
    // With a separator, columns at the end may be empty.
    const bool may_be_wider =
        separator != ' ' && separator == shape.dialect.separator && !candidate.commented;
    candidate.fits =
        candidate.columns.size() == shape.width || (may_be_wider && candidate.columns.size() > shape.width);
    return candidate;
}

// Prose may mention a variable or two; a header is mostly names.
bool names_the_variables(const HeaderCandidate& candidate) {
    return candidate.known >= 2 && 3 * candidate.known >= 2 * candidate.columns.size();
}

[[noreturn]] void refuse_misfit(const HeaderCandidate& header, const DataShape& shape,
                                const InputFile& file) {
    const bool split_numbers = shape.dialect.separator == ',' && shape.width > header.columns.size();
    file.refuse("names " + std::to_string(header.columns.size()) + " columns on line " +
                std::to_string(header.line + 1) + ", but its rows have " + std::to_string(shape.width) +
                " fields" +
                (split_numbers ? "; if the numbers have decimal commas, separate them with semicolons" : ""));
}

// One such field marks a line of units, as against a remark that has a word for each column.
bool is_surely_a_unit(std::string_view field) {
    constexpr std::array units{"s", "sec", "seconds", "ms", "us", "ns", "m", "cm", "km", "rad"};
    return std::ranges::find(units, field) != units.end() || field.starts_with('[') ||
           field.starts_with('(') || field.ends_with("/s");
}

// Takes the units from the line below the header, if that is what it holds.
bool read_units_line(std::string_view line, char separator, std::vector<InputColumn>& columns) {
    std::vector<std::string_view> fields;
    split_fields(comment_of(line).value_or(line), separator, fields);
    if (fields.size() != columns.size() || !std::ranges::any_of(fields, is_surely_a_unit)) return false;
    Cell cell;
    for (const std::string_view field : fields) {
        read_cell(field, cell);
        if (cell.is_number() && field != "1") return false;
    }
    for (std::size_t i = 0; i < fields.size(); ++i) {
        const std::string_view unit = without_brackets(fields[i]);
        if (columns[i].unit.empty() && unit.find_first_not_of("-=") != std::string_view::npos)
            columns[i].unit = unit;
    }
    return true;
}

}  // namespace

TextHeader find_text_header(std::span<const std::string> above, const DataShape& shape,
                            const TableHints& hints, const InputFile& file) {
    std::optional<HeaderCandidate> best;
    std::optional<HeaderCandidate> misfit;
    for (std::size_t line = 0; line < above.size(); ++line) {
        // A header is often separated in another way than its rows, as numpy.savetxt leaves that to the user.
        for (const char separator : {' ', ',', ';', '\t', shape.dialect.separator}) {
            std::optional<HeaderCandidate> candidate = candidate_from(above[line], separator, shape, hints);
            if (!candidate) continue;
            candidate->line = line;
            const bool plain = !candidate->commented && separator == shape.dialect.separator;
            if (!candidate->fits) {
                if (plain && names_the_variables(*candidate)) misfit = candidate;
            } else if ((plain || candidate->known > 0) && (!best || candidate->known >= best->known)) {
                best = candidate;
            }
        }
    }
    if (misfit && (!best || best->known < misfit->known)) refuse_misfit(*misfit, shape, file);
    if (!best) return {.columns = std::vector<InputColumn>(shape.width), .line = {}, .units_line = {}};

    TextHeader header{.columns = std::move(best->columns), .line = best->line, .units_line = {}};
    const std::size_t below = best->line + 1;
    if (below < above.size() && read_units_line(above[below], shape.dialect.separator, header.columns)) {
        header.units_line = below;
    }
    return header;
}

}  // namespace ulpine::detail::inline of_table_input
