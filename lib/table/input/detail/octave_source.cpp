// What Octave's `save` writes by default: for each variable, "# name:", "# type:", its size and its values.

#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "lib/table/input/detail/array_catalog.hpp"
#include "lib/table/input/detail/characters.hpp"
#include "lib/table/input/detail/fields.hpp"
#include "lib/table/input/detail/formats.hpp"
#include "lib/table/input/detail/line_reader.hpp"

namespace ulpine::detail::inline of_table_input {
namespace {

constexpr std::size_t max_range_length = 10'000'000;

template <class Number>
Number octave_number(std::string_view text) {
    Number number = 0;
    std::from_chars(text.data(), text.data() + text.size(), number);
    return number;
}

struct OctaveVariable {
    std::string path{};
    std::map<std::string, std::string> keys{};
    std::vector<std::size_t> shape{};
    std::shared_ptr<TextMatrix> values = std::make_shared<TextMatrix>();
    std::size_t count = 0;  // of the values
    std::string text{};     // of a string

    std::string key(const std::string& name) const { return keys.contains(name) ? keys.at(name) : ""; }
    std::size_t size(const std::string& name) const { return octave_number<std::size_t>(key(name)); }
    bool is(std::string_view kind) const { return key("type").find(kind) != std::string::npos; }

    // With "ndims", the sizes come as a line of their own, and the first index runs fastest.
    bool is_by_columns() const { return keys.contains("ndims"); }
    bool is_real_matrix() const {
        return is("matrix") && !is("complex") && !is("sparse") && !is("diagonal") && !is("permutation");
    }
};

// Element i is base + i * increment in double, and the last does not pass the limit.
void expand_range(OctaveVariable& range) {
    const auto [base, limit, increment] = std::tuple(octave_number<double>(range.values->at(0, 0)),
                                                     octave_number<double>(range.values->at(0, 1)),
                                                     octave_number<double>(range.values->at(0, 2)));
    const double steps = std::floor((limit - base) / increment * (1 + 0x1p-50));
    range.values = std::make_shared<TextMatrix>();
    range.count = steps >= 0 && steps < max_range_length ? static_cast<std::size_t>(steps) + 1 : 0;
    for (std::size_t i = 0; i < range.count; ++i) {
        const double value = base + static_cast<double>(i) * increment;
        range.values->add(
            0, fmt::format("{:a}", increment > 0 ? std::min(value, limit) : std::max(value, limit)));
    }
    range.shape = {1, range.count};
}

class OctaveReader {
public:
    explicit OctaveReader(InputFile file) : reader_(std::move(file)) {}

    const InputFile& file() const { return reader_.file(); }

    ArrayCatalog list() {
        for (advance(); has_line_;) {
            if (at_name()) {
                read_variable("", 0, true);
            } else {
                advance();
            }
        }
        return std::move(catalog_);
    }

private:
    void advance() { has_line_ = reader_.next(line_); }

    std::optional<std::pair<std::string, std::string>> keyword() const {
        if (!line_.text.starts_with('#') && !line_.text.starts_with('%')) return std::nullopt;
        const std::string_view text = line_.text.substr(1);
        const std::size_t colon = std::min(text.find(':'), text.size());
        return std::pair(std::string(trimmed(text.substr(0, colon))),
                         std::string(trimmed(text.substr(std::min(colon + 1, text.size())))));
    }

    bool at_name() const { return keyword().value_or(std::pair("", "")).first == "name"; }

    // The text of a string may look like anything.
    void read_string(OctaveVariable& variable) {
        const std::size_t length = variable.size("length");
        std::size_t read = 0;
        do {
            advance();
            if (!has_line_) return;
            if (read == 0) variable.text = line_.text;
            read += line_.text.size() + 1;
        } while (read <= length);
    }

    void read_values(OctaveVariable& variable) {
        split_fields(line_.text, ' ', fields_);
        if (fields_.empty()) return;
        if (variable.is_by_columns() && variable.shape.empty()) {
            for (const std::string_view field : fields_)
                variable.shape.push_back(octave_number<std::size_t>(field));
            return;
        }
        // Octave ends every line, so the last number of one without an end may be cut short.
        if (!line_.terminated) fields_.pop_back();
        const std::size_t row = variable.values->lines();
        for (const std::string_view field : fields_) {
            const bool by_columns = variable.is_by_columns() && variable.shape[0] > 0;
            variable.values->add(by_columns ? variable.count / variable.shape[0] : row, field);
            ++variable.count;
        }
    }

    // Leaves the reader at the next variable's name. What is in a cell array is passed over.
    void read_variable(const std::string& group, int depth, bool is_kept) {
        if (depth > 100) file().refuse("is nested more than 100 deep");
        OctaveVariable variable{.path = group + keyword().value_or(std::pair("", "")).second};
        for (advance(); has_line_ && !at_name(); advance()) {
            const auto entry = keyword();
            if (entry) variable.keys[entry->first] = entry->second;
            if (entry && entry->first == "length" && variable.is("string")) read_string(variable);
            if (!entry) read_values(variable);
        }
        if (variable.shape.empty()) variable.shape = {variable.size("rows"), variable.size("columns")};
        std::size_t members = variable.is("struct") || variable.is("class") ? variable.size("length") : 0;
        if (variable.is("cell")) {
            members = 1;
            for (const std::size_t length : variable.shape) members *= length;
        }
        for (std::size_t i = 0; i < members && has_line_; ++i)
            read_variable(variable.path + "/", depth + 1, is_kept && variable.is("scalar struct"));
        if (is_kept && !variable.is("scalar struct")) add(variable);
    }

    void add(OctaveVariable& variable) {
        const bool is_single =
            variable.is("string") || variable.is("scalar") || variable.key("type").ends_with("bool");
        if (is_single && is_solver_note(leaf_of(variable.path)))
            catalog_.notes.emplace(variable.path, variable.text + std::string(variable.values->at(0, 0)));
        if (is_single) return;
        if (!variable.is("range") && !variable.is_real_matrix())
            return catalog_.add({.path = variable.path, .complaint = "is not a matrix of real numbers"});
        if (variable.is("range")) expand_range(variable);
        const bool by_columns = variable.is_by_columns();
        const TextMatrix& values = *variable.values;
        if (variable.shape.size() == 2 && variable.count > 0 &&
            (values.lines() != variable.shape[by_columns ? 1 : 0] ||
             values.longest_line() != variable.shape[by_columns ? 0 : 1] ||
             variable.count != variable.shape[0] * variable.shape[1])) {
            file().refuse(fmt::format("is cut off or damaged: '{}' should have {} by {} values, but has {}",
                                      excerpt(variable.path), variable.shape[0], variable.shape[1],
                                      variable.count));
        }
        if (variable.count == 0 && variable.shape[0] > 0 && variable.shape.back() > 0)
            return catalog_.add({.path = variable.path, .complaint = "is cut off", .is_damaged = true});
        catalog_.add(
            {.path = variable.path,
             .shape = variable.shape,
             .open = [name = leaf_of(variable.path), matrix = variable.values, by_columns](int row_axis) {
                 return text_columns(name, matrix, (row_axis == 0) != by_columns);
             }});
    }

    LineReader reader_;
    TextLine line_;
    bool has_line_ = false;
    std::vector<std::string_view> fields_;
    ArrayCatalog catalog_{.format = "Octave text"};
};

}  // namespace

std::unique_ptr<RowSource> open_octave_rows(InputFile file, const TableHints& hints) {
    OctaveReader reader(std::move(file));
    return open_catalog_rows(reader.list(), reader.file(), hints);
}

}  // namespace ulpine::detail::inline of_table_input
