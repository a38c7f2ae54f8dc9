#pragma once

#include "lib/report/plot.hpp"
#include "lib/table/output/table_writer.hpp"

namespace ulpine::detail::inline of_sweep {

// A column of a sweep's table, as an axis shows it: numbers, their logarithms, or the indices of words.
class PlotColumn {
public:
    static constexpr std::size_t most_words = 64;

    static constexpr const char* not_stopped = "not stopped";

    // A job that goes on has the same colour in every map.
    explicit PlotColumn(TableColumn heading) : heading_(std::move(heading)) {
        if (name() == "stopped_by") words_ = {not_stopped};
    }

    // An empty cell is missing, and is not drawn.
    void add(const std::string& cell);

    // After the last cell. Without `log`, the values decide.
    void settle(std::optional<bool> log);

    const std::string& name() const { return heading_.name; }
    bool has_words() const { return heading_.type == ColumnType::text; }
    double at(std::size_t row) const { return places_[row]; }          // NaN if missing
    const std::vector<double>& distinct() const { return distinct_; }  // in rising order
    PlotAxis axis() const;
    std::string legend(std::size_t row) const;  // "energy = 10 keV"

private:
    bool suits_log_axis() const;

    TableColumn heading_;
    std::vector<long double> values_;  // wide, for errors such as 1e-1000
    std::vector<std::string> words_;
    std::vector<double> places_;
    std::vector<double> distinct_;
    bool log_ = false;
};

}  // namespace ulpine::detail::inline of_sweep
