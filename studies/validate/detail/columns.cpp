#include "studies/validate/detail/columns.hpp"

#include <fmt/format.h>

#include <map>
#include <span>

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

bool is_near(const Cell& cell, double expected) {
    return std::abs(cell.approximate() - expected) <= 1e-3 * std::abs(expected) + 1e-9;
}

// Arrays in memory come as columns, so whoever made them of a square matrix had to guess its time axis.
void refuse_transposed_square(const Problem& problem, RowSource& rows, const ColumnMap& map) {
    const std::size_t size = map.values.size();
    if (size < 2) return;
    const auto starts = [&](const Cell& cell, const ColumnUse& use) {
        return is_near(cell, approximate(problem.system.initial[use.variable] / use.factor));
    };
    InputRow row;
    rows.rewind();
    for (std::size_t i = 0; i < size; ++i) {
        if (!rows.next(row) || !row.fault.empty() || !starts(row.cells[map.values[0].column], map.values[i]))
            return;
        const auto is_own_start = [&](const ColumnUse& use) { return starts(row.cells[use.column], use); };
        if (i == 0 && std::ranges::all_of(map.values, is_own_start)) return;
    }
    if (rows.next(row)) return;
    throw InputError(
        rows.layout().name +
        ": the values are a square array, and the problem's start lies along what was taken as its "
        "time axis; transpose it");
}

class ColumnMapper {
public:
    ColumnMapper(const Problem& problem, RowSource& rows, const ValidateOptions& options)
        : problem_(problem),
          layout_(rows.layout()),
          options_(options),
          own_times_(layout_.times_appended ? 0 : 1),
          width_(static_cast<int>(layout_.columns.size()) - 1 + own_times_),
          meanings_(width_) {
        for (int i = 0; i < width_; ++i) headings_.push_back(heading_of(layout_, i));
        rows.rewind();
        for (InputRow row; head_.size() < 4 && rows.next(row) && row.fault.empty();) head_.push_back(row);
    }

    ColumnMap map() {
        const std::vector<std::string>& said = options_.columns;
        const auto assignments = std::ranges::count_if(
            said, [](const std::string& item) { return item.find('=') != std::string::npos; });
        if (assignments > 0 && assignments < std::ssize(said))
            throw InputError("--columns: name every column in order, or give only NAME=COLUMN pairs");
        if (!said.empty() && assignments == 0) {
            name_in_order();
        } else if (said.empty() && has_no_headings()) {
            take_by_position();
        } else {
            read_headings();
        }
        if (layout_.times_appended) add_appended_times();
        return collect();
    }

private:
    [[noreturn]] void refuse(const std::string& cause) const {
        throw InputError(layout_.name + ": " + cause);
    }

    std::string example() const {
        std::string text = own_times_ > 0 ? ",t" : "";
        for (int i = 0; i < std::min({width_ - own_times_, problem_.system.size(), 6}); ++i)
            text += "," + problem_.system.names[i];
        return "--columns " + text.substr(1) + " (with _ for a column to skip)";
    }

    std::string times_advice() const {
        return own_times_ > 0 ? ", or give the times with --times or --row-step" : "";
    }

    // They take the place of any that the file has.
    void add_appended_times() {
        meanings_.push_back({Meaning::time, -3, layout_.columns.back().unit});
        headings_.emplace_back("t");
        map_.by_position = false;
    }

    // The columns of one matrix all carry its name, which says nothing about any of them.
    bool has_no_headings() const {
        return std::ranges::all_of(std::span(layout_.columns).first(width_), [&](const InputColumn& column) {
            return column.name.empty() || (column.component >= 0 && column.name == layout_.columns[0].name);
        });
    }

    Meaning meaning_said(const std::string& item, int column) const {
        const InputColumn said = InputColumn::from_heading(item);
        const std::vector<std::string>& names = problem_.system.names;
        const auto found = std::ranges::find(names, said.name);
        if (found == names.end() && !is_time_name(said.name)) {
            throw InputError("--columns: " + in_quotes(said.name) + " is not t, _ or a variable (" +
                             listed(names) + ")" + suggestion(said.name, names));
        }
        return {found == names.end() ? Meaning::time : static_cast<int>(found - names.begin()), -2,
                said.unit.empty() ? layout_.columns[column].unit : said.unit};
    }

    void name_in_order() {
        if (std::ssize(options_.columns) != width_) {
            throw InputError("--columns: names " + counted(std::ssize(options_.columns), "column") +
                             ", but " + layout_.name + " has " + std::to_string(width_) +
                             "; write _ for one to skip");
        }
        for (int i = 0; i < width_; ++i) {
            const std::string& item = options_.columns[i];
            if (item != "_" && item != "-") meanings_[i] = meaning_said(item, i);
        }
    }

    int column_called(const std::string& heading) const {
        if (std::ranges::count(headings_, heading) == 1)
            return static_cast<int>(std::ranges::find(headings_, heading) - headings_.begin());
        for (int i = 0; i < width_; ++i) {
            if (heading == std::to_string(i + 1)) return i;
        }
        throw InputError("--columns: " + in_quotes(heading) + " is not a number from 1 to " +
                         std::to_string(width_) + ", nor the heading of just one column of " + layout_.name +
                         suggestion(heading, headings_));
    }

    void read_headings() {
        std::map<int, Meaning> said;
        TableLayout rest = layout_;
        rest.columns.resize(width_);
        for (const std::string& item : options_.columns) {
            const std::size_t equals = item.find('=');
            const int column = column_called(item.substr(equals + 1));
            if (!said.emplace(column, meaning_said(item.substr(0, equals), column)).second)
                throw InputError("--columns: " + in_quotes(item.substr(equals + 1)) + " is given twice");
            rest.columns[column] = {};
        }
        meanings_ = meanings_of(rest, problem_);
        for (const auto& [column, meaning] : said) meanings_[column] = meaning;
        const bool has_time =
            layout_.times_appended ||
            std::ranges::any_of(meanings_, [](const Meaning& one) { return one.variable == Meaning::time; });
        // pandas leaves its index unnamed, and that may be the time.
        if (has_time || !layout_.columns[0].name.empty() || said.contains(0) || counts_rows(0)) return;
        meanings_[0].variable = Meaning::time;
        map_.by_position = true;
    }

    bool is_blank_column(int column) const {
        return std::ranges::all_of(
            head_, [&](const InputRow& row) { return row.cells[column].kind == Cell::Kind::empty; });
    }

    bool counts_rows(int column) const {
        return std::ranges::all_of(head_, [&](const InputRow& row) {
            const double value = row.cells[column].approximate();
            return value == std::floor(value);
        });
    }

    // Whether the first row, from this column on, is the start and the initial state.
    bool starts_at(int offset) const {
        if (head_.empty()) return false;
        const std::vector<double> start = start_in_file_units(problem_, options_.si);
        const Cell* cell = &head_[0].cells[offset];
        return std::all_of(start.begin() + 1 - own_times_, start.end(),
                           [&](double expected) { return is_near(*cell++, expected); });
    }

    void take_by_position() {
        const int needed = problem_.system.size() + own_times_;
        int first = 0;  // a table in a spreadsheet need not start in column A
        while (first < width_ && !head_.empty() && is_blank_column(first)) ++first;
        const int width = width_ - first;
        const bool plain = width == needed || (width > needed && starts_at(first));
        const bool numbered = width > needed && counts_rows(first) && starts_at(first + 1);
        if (plain == numbered) {
            refuse("has no header and " + counted(width_, "column") + ", where " +
                   (own_times_ > 0 ? "the time and " : "") + listed(problem_.system.names) + " would make " +
                   std::to_string(needed) + "; say what they hold, as in " + example() +
                   (width_ < needed ? times_advice() : ""));
        }
        const int offset = first + (numbered ? 1 : 0);
        for (int i = 0; i < needed; ++i) meanings_[offset + i].variable = i - own_times_;
        map_.by_position = true;
        if (width == needed) return;
        map_.warnings.push_back(
            fmt::format("with no header, columns {} to {} were taken as {}the variables, since they begin "
                        "with the initial "
                        "state",
                        offset + 1, offset + needed, own_times_ > 0 ? "the time and " : ""));
    }

    // For each variable and the time, the column whose heading is closest.
    std::map<int, int> best_columns() const {
        std::map<int, std::multimap<int, int>> rivals;
        for (int i = 0; i < std::ssize(meanings_); ++i)
            rivals[meanings_[i].variable].emplace(meanings_[i].looseness, i);
        rivals.erase(Meaning::nothing);
        std::map<int, int> best;
        for (const auto& [variable, columns] : rivals) {
            const auto first = columns.begin();
            best[variable] = first->second;
            if (columns.count(first->first) == 1) continue;
            const std::string name = variable < 0 ? "t" : problem_.system.names[variable];
            const int second = std::next(first)->second;
            refuse(fmt::format("columns {0} and {1} both stand for {2}; choose one, as in --columns {2}={1}",
                               first->second + 1, second + 1, name));
        }
        return best;
    }

    ColumnMap collect() {
        const std::map<int, int> best = best_columns();
        std::vector<std::string> missing;
        for (int i = 0; i < problem_.system.size(); ++i) {
            if (!best.contains(i)) missing.push_back(problem_.system.names[i]);
        }
        for (int i = 0; i < width_; ++i) {
            const auto used = best.find(meanings_[i].variable);
            if (used == best.end() || used->second != i) map_.ignored.push_back(headings_[i]);
        }
        if (std::ssize(missing) == problem_.system.size()) {
            refuse("none of its columns (" + listed(headings_) + ") is named after a variable (" +
                   listed(missing) + "); say what they hold, as in " + example());
        }
        if (!best.contains(Meaning::time))
            refuse("none of its columns (" + listed(headings_) +
                   ") is named as the time; say which, as in --columns t=1" + times_advice());
        for (const auto& [variable, column] : best) {
            ColumnUse use{column, variable, headings_[column]};
            set_unit(use, meanings_[column].unit, problem_, options_.si, layout_.name);
            (variable < 0 ? map_.time : map_.values.emplace_back()) = use;
        }
        if (!missing.empty() && !map_.ignored.empty() && options_.columns.empty()) {
            map_.warnings.push_back("no column was found for " + listed(missing) + "; if " +
                                    listed(map_.ignored) + " should be judged, say so with --columns");
        }
        return std::move(map_);
    }

    const Problem& problem_;
    const TableLayout& layout_;
    const ValidateOptions& options_;
    int own_times_;  // how many columns of times the file should have
    int width_;      // of the file itself
    std::vector<std::string> headings_;
    std::vector<InputRow> head_;
    std::vector<Meaning> meanings_;
    ColumnMap map_;
};

}  // namespace

ColumnMap map_columns(const Problem& problem, RowSource& rows, const ValidateOptions& options) {
    if (options.si && !problem.particle)
        throw InputError("--units: si is for a particle; equations have the units that they are written in");
    if (rows.layout().columns.empty()) throw InputError(rows.layout().name + ": has no columns");
    ColumnMap map = ColumnMapper(problem, rows, options).map();
    refuse_transposed_square(problem, rows, map);
    return map;
}

}  // namespace ulpine::detail::validation
