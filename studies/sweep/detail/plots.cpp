#include "studies/sweep/detail/plots.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/sweep/detail/plot_column.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

constexpr std::size_t most_plotted_rows = 2'000'000;
constexpr std::size_t most_unasked_panels = 6;
constexpr std::size_t colors = 8;       // of the palette
constexpr std::size_t most_curves = 6;  // against two keys; more make a map

using Rows = std::vector<std::size_t>;
using Columns = std::vector<const PlotColumn*>;

// A result's name comes first, since a key of the same name is then headed by its full one.
std::size_t column_named(const TidyTable& table, const std::string& name, const std::string& flag) {
    std::vector<std::string> names;
    for (const TableColumn& column : table.headings()) names.push_back(column.name);
    const auto found = std::ranges::find(names, name);
    if (found != names.end()) return found - names.begin();
    if (const auto key = table.value_column(name)) return *key;
    const std::string nearest = suggestion(name, names);
    names.resize(std::min<std::size_t>(names.size(), 30));
    throw InputError(flag + ": the table has no column " + in_quotes(name) +
                     (nearest.empty() ? "; expected " + alternatives(names) : nearest));
}

// The edges of the cell around a value, halfway to its neighbours.
std::pair<double, double> cell_around(const std::vector<double>& values, double value) {
    const auto at = std::ranges::lower_bound(values, value);
    if (values.size() == 1) return {value - 0.5, value + 0.5};
    const double below = at == values.begin() ? 2 * value - at[1] : at[-1];
    const double above = at + 1 == values.end() ? 2 * value - at[-1] : at[1];
    return {(below + value) / 2, (value + above) / 2};
}

LinePlot map_of(const PlotColumn& result, const PlotColumn& x, const PlotColumn& y, const Rows& rows) {
    LinePlot plot{.x = x.axis(), .y = y.axis(), .width = 480, .height = 380, .map = {.value = result.axis()}};
    // Jobs from a table may lie anywhere.
    const bool is_grid = x.distinct().size() * y.distinct().size() <= 2 * rows.size();
    for (const std::size_t row : rows) {
        if (!std::isfinite(x.at(row) + y.at(row))) continue;
        const auto [left, right] =
            is_grid ? cell_around(x.distinct(), x.at(row)) : std::pair(x.at(row), x.at(row));
        const auto [bottom, top] =
            is_grid ? cell_around(y.distinct(), y.at(row)) : std::pair(y.at(row), y.at(row));
        plot.map.tiles.push_back({left, right, bottom, top, result.at(row)});
    }
    return plot;
}

class SweepPlotter {
public:
    SweepPlotter(TidyTable& table, const PlotChoice& choice)
        : table_(table), choice_(choice), headings_(table.headings()) {
        for (const std::string& name : choice.results)
            results_.push_back(use(column_named(table, name, "--plot")));
        for (const std::string& name : choice.against)
            against_.push_back(use(column_named(table, name, "--against")));
        job_ = use(0);
        for (std::size_t i = 1; i <= table.value_count(); ++i) {
            if (!table.is_label(i)) keys_.push_back(use(i));
        }
        for (std::size_t i = table.value_count() + 2; i + 1 < headings_.size(); ++i) {
            const std::string& name = headings_[i].name;
            if (choice.has_event_rows && name == "name") event_ = use(i);
            if (!choice.results.empty() && name != "t") continue;
            if (name == "stopped_by") candidates_.insert(candidates_.begin(), use(i));
            if (headings_[i].type != ColumnType::text && candidates_.size() < 16)
                candidates_.push_back(use(i));
        }
        read();
        std::erase_if(keys_, [](const PlotColumn* key) { return key->distinct().size() < 2; });
    }

    std::vector<Plot> plots() {
        if (rows_.empty()) return {};
        std::vector<Plot> panels;
        const bool has_several_rows = rows_.size() > job_->distinct().size();
        if (choice_.has_event_rows && results_.empty() && against_.empty()) choose_section();
        if (against_.empty()) against_ = has_several_rows ? time_or_keys() : keys_;
        if (against_.empty()) against_ = {job_};
        if (against_.size() > 2)
            throw InputError("--against: name one column or two; " + std::to_string(against_.size()) +
                             " vary");
        if (results_.empty()) choose_results();
        for (const auto& [title, rows] : rows_of_each_event()) {
            for (const PlotColumn* result : results_) {
                LinePlot plot = plot_of(*result, rows);
                plot.title = title;
                panels.emplace_back(std::move(plot));
            }
        }
        return panels;
    }

private:
    const PlotColumn* use(std::size_t position) {
        return &columns_.try_emplace(position, headings_[position]).first->second;
    }

    void read() {
        const std::size_t status = table_.value_count() + 1;
        table_.replay([&](const std::vector<std::string>& cells, int) {
            if (rows_.size() == most_plotted_rows)
                throw InputError("a plot takes at most 2000000 rows of the table");
            rows_.push_back(rows_.size());
            for (auto& [position, column] : columns_) {
                const bool is_unstopped = column.name() == "stopped_by" && cells[position].empty();
                column.add(!is_unstopped             ? cells[position]
                           : cells[status] == "done" ? PlotColumn::not_stopped
                                                     : cells[status]);
            }
        });
        std::vector<std::size_t> logs;
        for (const std::string& name : choice_.log) {
            if (name != "none") logs.push_back(column_named(table_, name, "--log"));
        }
        for (auto& [position, column] : columns_) {
            const bool is_state = choice_.has_event_rows && position > status;
            column.settle(choice_.log.empty() && !is_state
                              ? std::nullopt
                              : std::optional(std::ranges::count(logs, position) > 0));
        }
    }

    // Samples are drawn against their time.
    Columns time_or_keys() {
        const auto time = std::ranges::find(candidates_, "t", &PlotColumn::name);
        return !choice_.has_event_rows && time != candidates_.end() ? Columns{*time} : keys_;
    }

    // The first variable that moves within the section, and its velocity if that has a name.
    void choose_section() {
        Columns moving = candidates_;
        std::erase_if(moving, [](const PlotColumn* one) { return one->name() == "t"; });
        const Rows rows = rows_of_each_event().front().second;
        const auto range = [&](const PlotColumn* one) {
            const auto [low, high] =
                std::ranges::minmax(rows, {}, [&](std::size_t row) { return one->at(row); });
            return one->at(high) - one->at(low);
        };
        double widest = 0;
        for (const PlotColumn* one : moving) widest = std::max(widest, range(one));
        std::erase_if(moving, [&](const PlotColumn* one) { return !(range(one) > 1e-9 * widest); });
        if (moving.size() < 2) return;
        const std::string& name = moving[0]->name();
        const auto partner = std::ranges::find_if(moving, [&](const PlotColumn* one) {
            return one->name() == "v" + name || one->name() == "p" + name || one->name() == name + "'";
        });
        against_ = {moving[0]};
        results_ = {partner != moving.end() ? *partner : moving[1]};
    }

    void choose_results() {
        for (const PlotColumn* one : candidates_) {
            if (one->distinct().size() > 1 && std::ranges::count(against_, one) == 0 &&
                results_.size() < most_unasked_panels)
                results_.push_back(one);
        }
        if (results_.empty() && !candidates_.empty()) results_ = {candidates_[0]};
    }

    // With a title for each. An event that ends a job is no section, unless there is no other.
    std::vector<std::pair<std::string, Rows>> rows_of_each_event() const {
        if (event_ == nullptr || event_->distinct().empty()) return {{"", rows_}};
        std::vector<std::pair<std::string, Rows>> all(event_->distinct().size());
        for (const std::size_t row : rows_) {
            if (std::isnan(event_->at(row))) continue;
            auto& [title, rows] = all[static_cast<std::size_t>(event_->at(row))];
            if (rows.empty()) title = "Event " + event_->legend(row);
            rows.push_back(row);
        }
        auto repeated = all;
        std::erase_if(repeated, [&](const auto& one) {
            return std::ranges::adjacent_find(
                       one.second, {}, [&](std::size_t row) { return job_->at(row); }) == one.second.end();
        });
        return repeated.empty() ? all : repeated;
    }

    LinePlot plot_of(const PlotColumn& result, const Rows& rows) const {
        const PlotColumn *x = against_[0], *other = against_.back();
        if (against_.size() == 1) {
            const bool is_key = x == job_ || std::ranges::count(keys_, x) > 0;
            if (!is_key && rows_.size() > job_->distinct().size()) return curves_of(result, *x, job_, rows);
            Columns others = keys_;
            std::erase(others, x);
            const bool has_few = others.size() == 1 && others[0]->distinct().size() <= colors;
            return curves_of(result, *x, has_few ? others[0] : nullptr, rows);
        }
        if (choice_.against.empty() && (x->has_words() || x->distinct().size() <= most_curves) &&
            !other->has_words() && (x->has_words() || other->distinct().size() > x->distinct().size()))
            std::swap(x, other);
        const bool is_map =
            result.has_words() || !choice_.against.empty() || other->distinct().size() > most_curves;
        return is_map ? map_of(result, *x, *other, rows) : curves_of(result, *x, other, rows);
    }

    std::string legend_of(const PlotColumn* group, std::size_t row) const {
        if (group == nullptr || group->distinct().size() > colors) return "";
        std::string text;
        for (const PlotColumn* key : group == job_ ? keys_ : Columns{group})
            text.append(text.empty() ? "" : ", ").append(key->legend(row));
        return text;
    }

    // A curve for each value of `group`. Points are joined only where the result is a function of x.
    LinePlot curves_of(const PlotColumn& result, const PlotColumn& x, const PlotColumn* group,
                       Rows rows) const {
        const auto index_of = [&](std::size_t row) -> std::size_t {
            if (group == nullptr) return 0;
            return std::ranges::lower_bound(group->distinct(), group->at(row)) - group->distinct().begin();
        };
        std::erase_if(rows, [&](std::size_t row) { return !std::isfinite(x.at(row)); });
        const auto order = [&](std::size_t row) {
            return std::pair(index_of(row), group == job_ ? static_cast<double>(row) : x.at(row));
        };
        std::ranges::stable_sort(rows, {}, order);
        const bool is_key = &x == job_ || std::ranges::count(keys_, &x) > 0;
        const bool is_joined = !result.has_words() && !x.has_words() &&
                               (group == job_ ? !choice_.has_event_rows : is_key) &&
                               std::ranges::adjacent_find(rows, {}, order) == rows.end();
        LinePlot plot{.x = x.axis(), .y = result.axis()};
        if (choice_.has_event_rows) std::tie(plot.width, plot.height) = std::pair(560, 480);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            // Beyond the palette's colours, jobs share a curve, with a gap between them.
            const std::size_t row = rows[i], index = index_of(row) % colors;
            if (index >= plot.curves.size()) plot.curves.resize(index + 1);
            Curve& curve = plot.curves[index];
            if (curve.x.empty()) {
                curve = {.label = legend_of(group, row),
                         .line = is_joined ? LineStyle::solid : LineStyle::none,
                         .markers = is_joined && group != job_ && x.distinct().size() <= 40,
                         .dots = !is_joined && rows.size() > 200};
            } else if (index_of(row) != index_of(rows[i - 1])) {
                curve.x.push_back(NAN);
                curve.y.push_back(NAN);
            }
            curve.x.push_back(x.at(row));
            curve.y.push_back(result.at(row));
        }
        return plot;
    }

    TidyTable& table_;
    const PlotChoice& choice_;
    std::vector<TableColumn> headings_;
    std::map<std::size_t, PlotColumn> columns_;  // by position in the table
    Rows rows_;
    const PlotColumn* job_ = nullptr;
    const PlotColumn* event_ = nullptr;
    Columns keys_;        // that vary
    Columns candidates_;  // for a plot that nobody chose
    Columns results_, against_;
};

}  // namespace

void check_plot_names(const TidyTable& table, const PlotChoice& choice) {
    for (const std::string& name : choice.results) column_named(table, name, "--plot");
    for (const std::string& name : choice.against) column_named(table, name, "--against");
    for (const std::string& name : choice.log) {
        if (name != "none") column_named(table, name, "--log");
    }
}

std::vector<Plot> sweep_plots(TidyTable& table, const PlotChoice& choice) {
    return SweepPlotter(table, choice).plots();
}

}  // namespace ulpine::detail::inline of_sweep
