#pragma once

#include "lib/report/plot.hpp"
#include "studies/sweep/detail/tidy_table.hpp"

namespace ulpine::detail::inline of_sweep {

// Names of columns. An empty list leaves the choice to the table.
struct PlotChoice {
    std::vector<std::string> results{};  // --plot: a panel for each
    std::vector<std::string> against{};  // --against: one or two
    std::vector<std::string> log{};      // --log: those on a log axis
    bool has_event_rows = false;
};

// Throws InputError for a name that the table, as it is so far, does not have.
void check_plot_names(const TidyTable& table, const PlotChoice& choice);

// Curves against one column, a map against two, or for rows of events a Poincare section. Throws InputError.
std::vector<Plot> sweep_plots(TidyTable& table, const PlotChoice& choice);

}  // namespace ulpine::detail::inline of_sweep
