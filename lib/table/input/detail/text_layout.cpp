#include "lib/table/input/detail/text_layout.hpp"

#include <array>
#include <cmath>

#include "lib/table/input/detail/characters.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::array separators{';', '\t', ',', '|', ' '};  // the first of equals is chosen
constexpr std::size_t max_lines_before_data = 100'000;
constexpr int sampled_rows = 100;

std::size_t count_numbers(std::span<const Cell> cells) {
    return std::ranges::count_if(
        cells, [](const Cell& cell) { return cell.is_number() || cell.kind == Cell::Kind::non_finite; });
}

std::size_t count_filled(std::span<const Cell> cells) {
    return std::ranges::count_if(cells, [](const Cell& cell) { return cell.kind != Cell::Kind::empty; });
}

std::vector<Cell> cells_of(std::string_view line, Dialect dialect) {
    std::vector<Cell> cells;
    if (!comment_of(line)) CellSplitter(dialect).split(line, cells);
    return cells;
}

std::vector<std::string> sample_lines(LineReader& reader, std::size_t least) {
    std::vector<std::string> lines;
    std::size_t bytes = 0;
    int rows = 0;
    for (TextLine line; rows < sampled_rows && lines.size() < max_lines_before_data &&
                        bytes < max_sample_bytes && reader.next(line);) {
        lines.emplace_back(line.text);
        bytes += line.text.size();
        rows += std::ranges::any_of(separators, [&](char separator) {
            return looks_like_data(cells_of(line.text, {.separator = separator}), least);
        });
    }
    return lines;
}

char decimal_mark_of(const std::vector<std::string>& lines, char separator) {
    DecimalMarkVote vote;
    std::vector<std::string_view> fields;
    for (const std::string& line : lines) {
        if (comment_of(line)) continue;
        split_fields(line, separator, fields);
        for (const std::string_view field : fields) vote.add(field);
    }
    const bool commas_are_likely = vote.points == 0 && vote.doubtful_commas && separator == ';';
    return vote.commas > vote.points || commas_are_likely ? ',' : '.';
}

// How well a dialect reads the sample: the share of numbers in each row, summed over the rows of the
// commonest shape.
struct DialectFit {
    Dialect dialect;
    std::size_t width = 0;
    std::size_t numbers = 0;
    double score = 0;
};

DialectFit fit_of(const std::vector<std::string>& lines, char separator, std::size_t least) {
    DialectFit best{.dialect = {.separator = separator, .decimal_mark = decimal_mark_of(lines, separator)}};
    std::map<std::pair<std::size_t, std::size_t>, double> scores;
    for (const std::string& line : lines) {
        const std::vector<Cell> cells = cells_of(line, best.dialect);
        const std::size_t numbers = count_numbers(cells);
        if (numbers < least) continue;
        double& score = scores[{cells.size(), numbers}];
        score += static_cast<double>(numbers) / static_cast<double>(count_filled(cells));
        if (score > best.score || (score == best.score && numbers > best.numbers)) {
            best = {.dialect = best.dialect, .width = cells.size(), .numbers = numbers, .score = score};
        }
    }
    return best;
}

DialectFit best_fit(const std::vector<std::string>& lines, std::size_t least) {
    DialectFit best;
    for (const char separator : separators) {
        const DialectFit fit = fit_of(lines, separator, least);
        // Remarks or damaged cells lower the share, yet must not hand a table over to a split at spaces.
        const bool more_numbers = fit.numbers > best.numbers || separator != ' ';
        if (fit.score > best.score * (more_numbers ? 1 : 1.9)) best = fit;
    }
    return best;
}

// A damaged row still counts as the first, so that it is reported and not skipped as a title.
bool starts_data(std::span<const Cell> cells, const DialectFit& fit) {
    const std::size_t numbers = count_numbers(cells);
    if (fit.numbers == 1) return numbers == 1 && cells.size() == fit.width;
    if (fit.dialect.separator == ' ')
        return cells.size() == fit.width && numbers + 1 >= fit.numbers && numbers > 1;
    return numbers > 1 && 2 * numbers > fit.numbers && cells.size() + 1 >= fit.width;
}

// pandas heads unnamed columns 0, 1, 2, ... Without an index, that is a header only if the next row then
// has the first value that is expected.
bool is_numbered_header(std::span<const Cell> cells, std::span<const Cell> next, double first_value) {
    const bool indexed = cells[0].kind == Cell::Kind::empty;
    if (indexed) cells = cells.subspan(1);
    for (std::size_t i = 0; i < cells.size(); ++i) {
        if (cells[i].kind != Cell::Kind::decimal || cells[i].exponent != 0) return false;
        if (cells[i].approximate() != static_cast<double>(i)) return false;
    }
    const double expected = indexed ? 0 : first_value;
    return !next.empty() && std::abs(next[0].approximate() - expected) <= 1e-6 * std::abs(expected);
}

std::string describe(Dialect dialect) {
    const std::map<char, std::string> names{
        {';', "semicolon"}, {'\t', "tab"}, {',', "comma"}, {'|', "bar"}, {' ', "space"}};
    return names.at(dialect.separator) + "-separated text" +
           (dialect.decimal_mark == ',' ? " with decimal commas" : "");
}

[[noreturn]] void refuse_without_rows(const InputFile& file, const std::vector<std::string>& lines) {
    std::string complaint = "has no rows of two or more numbers (a time and a variable)";
    for (std::size_t i = lines.size(); i-- > 0;) {
        if (trimmed(lines[i]).empty() || comment_of(lines[i])) continue;
        complaint += "; line " + std::to_string(i + 1) + " is '" + excerpt(lines[i]) + "'";
        break;
    }
    file.refuse(complaint);
}

}  // namespace

std::map<std::string, std::string> metadata_of(std::span<const std::string> lines) {
    std::map<std::string, std::string> metadata;
    for (const std::string& line : lines) {
        const std::string_view comment = comment_of(line).value_or("");
        const std::size_t mark = comment.find_first_of(":=");
        if (mark == std::string_view::npos) continue;
        metadata.emplace(trimmed(comment.substr(0, mark)), trimmed(comment.substr(mark + 1)));
    }
    return metadata;
}

bool looks_like_data(std::span<const Cell> cells, std::size_t least) {
    const std::size_t numbers = count_numbers(cells);
    return numbers >= least && 2 * numbers > count_filled(cells);
}

TextLayout find_numeric_layout(LineReader& reader, const TableHints& hints) {
    // One number on a line is more often a title than a row, unless the times are elsewhere.
    const std::size_t least = hints.has_times ? 2 : 1;
    const std::vector<std::string> lines = sample_lines(reader, least);
    DialectFit fit = best_fit(lines, hints.variables.size() == 1 ? least : 2);
    if (fit.score == 0) fit = best_fit(lines, least);
    if (fit.score == 0) refuse_without_rows(reader.file(), lines);
    const auto cells_at = [&](std::size_t i) {
        return cells_of(i < lines.size() ? lines[i] : "", fit.dialect);
    };

    std::size_t first = 0;
    while (!starts_data(cells_at(first), fit)) ++first;  // ends, since the fit came from such a line
    const double first_value = hints.has_times || hints.start.size() < 2 ? 0 : hints.start[1];
    const bool is_numbered = is_numbered_header(cells_at(first), cells_at(first + 1), first_value);
    if (is_numbered) ++first;
    const std::span<const std::string> above = std::span(lines).first(first);
    const DataShape shape{.dialect = fit.dialect, .width = fit.width, .starts_with_index = [&] {
                              const double start = cells_at(first)[0].approximate();
                              const std::vector<Cell> next = cells_at(first + 1);
                              return (start == 0 || start == 1) && !next.empty() &&
                                     next[0].approximate() == start + 1;
                          }()};
    TextHeader header = find_text_header(above, shape, hints, reader.file());

    // Numbers between the header and the first whole row are a damaged row. So is whatever could be one where
    // rows have no times, since to skip it would shift the others.
    const bool is_headed = header.line && !comment_of(lines[*header.line]);
    for (std::size_t i = first; !is_numbered && i-- > (header.line ? *header.line + 1 : 0);) {
        const std::vector<Cell> cells = cells_at(i);
        const bool has_number = count_numbers(cells) > 0;
        const bool could_be_row = fit.width == 1
                                      ? header.line && !trimmed(lines[i]).empty() && !comment_of(lines[i])
                                      : has_number && (cells.size() == fit.width || cells.size() == 1);
        if (i != header.units_line && ((is_headed && has_number) || (!hints.has_times && could_be_row)))
            first = i;
    }
    return {.table = {.name = reader.file().name(),
                      .format = describe(fit.dialect),
                      .columns = std::move(header.columns),
                      .metadata = metadata_of(above)},
            .dialect = fit.dialect,
            .first_data_line = static_cast<long>(first),
            .header_line = header.line ? lines[*header.line] : "",
            .header_number = header.line ? static_cast<long>(*header.line) + 1 : 0};
}

}  // namespace ulpine::detail::inline of_table_input
