#include <algorithm>
#include <array>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/jobs/jobs.hpp"
#include "lib/report/text_table.hpp"
#include "lib/table/input/open_rows.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"
#include "studies/sweep/detail/axis.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

constexpr std::array usual_labels{"id",   "index", "name",   "label",   "comment",    "comments",
                                  "note", "notes", "remark", "remarks", "description"};

// The same text for 1.50, 1,5 and 0.15D+01.
std::string plain_decimal(const Cell& cell) {
    if (cell.digits.empty()) return "0";
    return to_decimal(from_decimal(cell.decimal_text(), 4 * std::ssize(cell.digits) + 32));
}

AxisValue value_of(const Cell& cell, const InputColumn& column, bool is_label) {
    if (cell.kind == Cell::Kind::empty) return {};
    if (!cell.is_number() || (is_label && cell.kind == Cell::Kind::decimal && !cell.text.empty())) {
        const bool lacks_unit = !is_label && !column.unit.empty() && !cell.text.ends_with(column.unit);
        return {cell.text + (lacks_unit ? " " + column.unit : "")};
    }
    const std::string unit = column.unit.empty() ? "" : " " + column.unit;
    if (cell.kind == Cell::Kind::decimal) return {plain_decimal(cell) + unit};
    const Mpfr number = to_mpfr(Float128(cell.value));
    const std::string fraction = exactly(number).value().get_str();
    if (cell.bits == 0) return {fraction + unit};
    return {to_decimal(rounded(number, cell.bits)) + unit, fraction + unit};
}

// Such as 1,234 and 1.234,5, and (3), which a spreadsheet writes for -3.
bool is_unreadable_number(const Cell& cell) {
    return cell.kind == Cell::Kind::text &&
           cell.text.find_first_not_of("0123456789.,() '\xC2\xA0\xE2\x80\xAF",
                                       cell.text.starts_with('-') ? 1 : 0) == std::string::npos;
}

// Cells packed end to end, since a string for each would take several times the file's size.
class PackedCells {
public:
    void add(const AxisValue& value) {
        for (const std::string* text : {&value.shown, &value.exact}) bytes_.append(*text).push_back('\0');
    }
    void end_row(long line) { rows_.push_back({std::exchange(row_start_, bytes_.size()), line}); }

    long size() const { return std::ssize(rows_); }
    long line(long row) const { return rows_[row].line; }
    const std::string& bytes() const { return bytes_; }

    AxisValue at(long row, std::size_t column) const {
        std::size_t start = rows_[row].start;
        for (std::size_t i = 0; i < 2 * column; ++i) start = bytes_.find('\0', start) + 1;
        return {bytes_.c_str() + start, bytes_.c_str() + bytes_.find('\0', start) + 1};
    }

private:
    struct Row {
        std::size_t start;
        long line;
    };

    std::string bytes_;
    std::vector<Row> rows_;
    std::size_t row_start_ = 0;
};

class ColumnNames {
public:
    ColumnNames(const std::vector<std::string>& carried, const KeyFinder& finder)
        : carried_(carried), finder_(finder) {}

    bool is_label(const std::string& name) const {
        if (std::ranges::any_of(carried_,
                                [&](const std::string& one) { return lowered(one) == lowered(name); }))
            return true;
        return std::ranges::find(usual_labels, lowered(name)) != usual_labels.end() && !finder_.knows(name);
    }

    SweepKey key_of(const InputColumn& column, const std::string& file) const {
        std::string name = column.name;
        if (column.component >= 0) {
            const bool is_vector = column.component < 3 && (name == "position" || name == "velocity");
            name = is_vector ? std::string(name == "velocity" ? "v" : "") + "xyz"[column.component]
                             : name + "_" + std::to_string(column.component);
        }
        if (is_label(name)) return {.name = name};
        return finder_.find(name, file + ": column",
                            "; if it only labels the jobs, give its name with --carry");
    }

private:
    const std::vector<std::string>& carried_;
    const KeyFinder& finder_;
};

// The columns of one matrix all carry its name, which says nothing about any of them.
bool is_plain_matrix(const TableLayout& layout, const KeyFinder& finder) {
    return std::ranges::all_of(layout.columns, [&](const InputColumn& column) {
        const bool is_vector =
            (column.name == "position" || column.name == "velocity") && finder.knows(column.name);
        return column.name.empty() ||
               (column.component >= 0 && column.name == layout.columns[0].name && !is_vector);
    });
}

// With the names that were given, or for a plain matrix those of the starting values.
TableLayout named_layout(TableLayout layout, const std::vector<std::string>& given, const KeyFinder& finder) {
    if (given.empty() && !is_plain_matrix(layout, finder)) return layout;
    const std::vector<std::string>& names = given.empty() ? finder.variables() : given;
    const std::string has = layout.name + " has " + counted(std::ssize(layout.columns), "column");
    if (names.size() != layout.columns.size() && !given.empty())
        throw InputError("--table-columns: names " + std::to_string(names.size()) + ", but " + has +
                         "; write _ for one to skip");
    if (names.size() != layout.columns.size()) {
        throw InputError(has + " and no line that names its columns, where the problem's start has " +
                         counted(std::ssize(names), "value") + "; say what they hold with --table-columns");
    }
    for (std::size_t i = 0; i < names.size(); ++i) {
        const bool is_ambiguous = given.empty() && !finder.has_one_meaning(names[i]);
        layout.columns[i] = given.empty() ? InputColumn{(is_ambiguous ? "initial." : "") + names[i], ""}
                                          : InputColumn::from_heading(names[i]);
    }
    return layout;
}

// Of each key, the column that names it and the one to read: ulpine's binary tables keep every digit of `x`
// in `x:text`. A column without a name at the start is an index, as pandas writes.
std::vector<std::pair<std::size_t, std::size_t>> used_columns(const TableLayout& layout) {
    const std::vector<InputColumn>& columns = layout.columns;
    std::vector<std::pair<std::size_t, std::size_t>> used;
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (columns[i].name.empty() || columns[i].name == "_" || columns[i].name.ends_with(":text")) continue;
        const auto exact = std::ranges::find_if(
            columns, [&](const InputColumn& other) { return other.name == columns[i].name + ":text"; });
        used.emplace_back(i, exact == columns.end() ? i : exact - columns.begin());
    }
    return used;
}

}  // namespace

Axis table_axis(const SweepPlan& plan, const KeyFinder& finder) {
    const ColumnNames names(plan.carry, finder);
    const auto is_known = [&](const std::string& name) { return finder.knows(name) || names.is_label(name); };
    const std::unique_ptr<RowSource> source =
        open_rows(plan.table, {.variables = {},
                               .dataset = {},
                               .is_column_name = is_known,
                               .is_unit_name = is_unit_name,
                               .has_times = false,
                               .holds_variables = [&](const std::string& name, std::size_t) {
                                   return finder.knows(InputColumn::from_heading(name).name);
                               }});
    const TableLayout layout = named_layout(source->layout(), plan.columns, finder);
    if (!layout.unreadable.empty()) throw InputError(layout.name + ": " + layout.unreadable.front());
    const auto used = used_columns(layout);
    Axis axis;
    for (const auto& columns : used)
        axis.keys.push_back(names.key_of(layout.columns[columns.first], layout.name));
    if (std::ranges::all_of(axis.keys, std::mem_fn(&SweepKey::is_label)))
        throw InputError(layout.name +
                         " has no column named for a parameter, variable or setting of the problem");

    const auto cells = std::make_shared<PackedCells>();
    for (InputRow row; source->next(row); cells->end_row(row.line)) {
        if (!row.fault.empty()) throw InputError(layout.name + ": " + row.place() + " " + row.fault);
        for (std::size_t i = 1; i < row.cells.size(); ++i) {
            if (layout.columns[i].name.empty() && row.cells[i].kind != Cell::Kind::empty)
                throw InputError(layout.name + ": " + row.place() + " has a value in column " +
                                 std::to_string(i + 1) + ", which has no name");
        }
        for (std::size_t key = 0; key < used.size(); ++key) {
            const Cell& cell = row.cells[used[key].second];
            const bool is_label = axis.keys[key].is_label();
            if ((!is_label && is_unreadable_number(cell)) || cell.text.find('\0') != std::string::npos) {
                throw InputError(layout.name + ": " + row.place() + ": column " +
                                 in_quotes(axis.keys[key].name) + " " + cell.complaint());
            }
            cells->add(value_of(cell, layout.columns[used[key].first], is_label));
        }
    }
    if (cells->size() == 0) throw InputError(layout.name + " has no rows under its header");
    axis.size = cells->size();
    axis.identity = digest_of(cells->bytes());
    axis.value = [cells](long row, std::size_t key) { return cells->at(row, key); };
    axis.place = [cells, file = layout.name](long row) {
        return cells->line(row) > 0 ? file + ":" + std::to_string(cells->line(row))
                                    : file + ", row " + std::to_string(row + 1);
    };
    return axis;
}

}  // namespace ulpine::detail::inline of_sweep
