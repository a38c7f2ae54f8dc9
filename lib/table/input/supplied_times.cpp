#include "lib/table/input/supplied_times.hpp"

#include <algorithm>

#include "lib/table/input/open_rows.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

TableLayout with_time_column(TableLayout layout, const std::string& unit) {
    layout.columns.push_back({.name = "t", .unit = unit});
    layout.times_appended = true;
    return layout;
}

std::size_t time_column_of(const TableLayout& layout) {
    const auto named =
        std::ranges::find_if(layout.columns, [](const InputColumn& one) { return is_time_name(one.name); });
    if (named != layout.columns.end()) {
        // ulpine's binary tables keep every digit in a second column.
        const auto exact = std::ranges::find(layout.columns, named->name + ":text", &InputColumn::name);
        return (exact == layout.columns.end() ? named : exact) - layout.columns.begin();
    }
    if (layout.columns.size() == 1) return 0;
    throw InputError("--times: " + layout.name + " has " + std::to_string(layout.columns.size()) +
                     " columns, and none is named as the time");
}

class TimesFromFile final : public RowSource {
public:
    TimesFromFile(std::unique_ptr<RowSource> rows, std::unique_ptr<RowSource> times)
        : rows_(std::move(rows)),
          times_(std::move(times)),
          column_(time_column_of(times_->layout())),
          layout_(with_time_column(rows_->layout(), times_->layout().columns[column_].unit)) {
        for (const std::string& clause : times_->layout().unreadable)
            layout_.unreadable.push_back("in " + times_->layout().name + ", " + clause);
        if (layout_.solver_failure.empty()) layout_.solver_failure = times_->layout().solver_failure;
    }

    const TableLayout& layout() const override { return layout_; }

    void rewind() override {
        rows_->rewind();
        times_->rewind();
    }

    bool next(InputRow& row) override {
        const bool has_row = rows_->next(row);
        const bool has_time = times_->next(time_);
        if (!has_row && !has_time) return false;
        const std::string& file = times_->layout().name;
        row.cells.resize(layout_.columns.size());
        if (!has_row) {
            row.number = time_.number;
            row.line = 0;
            row.fault = "is missing, though " + file + " has a time for it";
        } else if (!has_time) {
            row.fault = "has no time in " + file;
        } else if (!time_.fault.empty()) {
            row.fault = "has no time: in " + file + ", " + time_.place() + " " + time_.fault;
        } else {
            std::swap(row.cells.back(), time_.cells[column_]);
        }
        return true;
    }

private:
    std::unique_ptr<RowSource> rows_;
    std::unique_ptr<RowSource> times_;
    std::size_t column_;
    TableLayout layout_;
    InputRow time_;
};

class ComputedTimes final : public RowSource {
public:
    ComputedTimes(std::unique_ptr<RowSource> rows, std::function<void(long, Cell&)> time_of)
        : rows_(std::move(rows)),
          time_of_(std::move(time_of)),
          layout_(with_time_column(rows_->layout(), "")) {}

    const TableLayout& layout() const override { return layout_; }
    void rewind() override { rows_->rewind(); }

    bool next(InputRow& row) override {
        if (!rows_->next(row)) return false;
        row.cells.resize(layout_.columns.size());
        time_of_(row.number - 1, row.cells.back());
        return true;
    }

private:
    std::unique_ptr<RowSource> rows_;
    std::function<void(long, Cell&)> time_of_;
    TableLayout layout_;
};

}  // namespace

std::unique_ptr<RowSource> with_times_from(std::unique_ptr<RowSource> rows, const std::string& path) {
    return std::make_unique<TimesFromFile>(
        std::move(rows), open_rows(path, {.variables = {"t"}, .dataset = {}, .has_times = false}));
}

std::unique_ptr<RowSource> with_computed_times(std::unique_ptr<RowSource> rows,
                                               std::function<void(long, Cell&)> time_of) {
    return std::make_unique<ComputedTimes>(std::move(rows), std::move(time_of));
}

}  // namespace ulpine
