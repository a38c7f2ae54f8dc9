// Tables A.4 and A.5, and Figs. 9 and 13.

#include <fmt/format.h>

#include <cmath>

#include "studies/paper/detail/agreement.hpp"
#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

// With no more digits than the uncertainty allows.
std::string period_text(const MeasuredPeriod& period) {
    const double digits = std::ceil(std::log10(period.seconds / period.uncertainty));
    return scientific(period.seconds, static_cast<int>(std::fmin(std::fmax(digits, 1), 3)));
}

std::string cell_remark(const PeriodCell& ours, std::span<const Comparison> comparisons) {
    if (!ours.attempted) return "left out";
    return ours.escapes ? "escapes" : worst_agreement(comparisons);
}

}  // namespace

void period_table(RunCache& cache, PaperItem& item, std::string_view species) {
    TextTable table{{"L", "eV", "bounce", "ours", "Walt", "ours", "drift", "ours", "Walt", "ours",
                     "gyroradius / L", "agreement"}};
    for (const PrintedPeriods& printed : printed_periods()) {
        if (printed.species != species) continue;
        const PeriodCell ours = cache.periods(printed);
        const std::vector<Comparison> compared = compare_cell(printed, ours);
        table.add_row({std::to_string(printed.shell), fmt::format("1e{}", printed.log_energy),
                       scientific(printed.bounce), period_text(ours.bounce), scientific(printed.walt_bounce),
                       scientific(ours.walt_bounce), scientific(printed.drift), period_text(ours.drift),
                       scientific(printed.walt_drift), scientific(ours.walt_drift),
                       scientific(ours.gyroradius_over_shell, 2), cell_remark(ours, compared)});
        item.comparisons.insert(item.comparisons.end(), compared.begin(), compared.end());
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(
        "Periods are in seconds; each printed value is followed by ours. The paper evaluates Walt's formulas "
        "at 90 deg, and we at 85 (erratum 9).");
    if (!cache.full())
        item.notes.emplace_back("A shortened run leaves out the particles that take longest to bounce.");
    add_tally(item);
}

void period_figure(RunCache& cache, PaperItem& item, std::string_view species) {
    LinePlot bounce =
        log_plot("(a) Bounce: PS as points, Walt as lines", "period (s)", "kinetic energy (eV)");
    LinePlot drift = log_plot("(b) Drift: PS as points, Walt as lines", bounce.y.label, bounce.x.label);
    const auto add = [](LinePlot& plot, const PrintedPeriods& printed, double measured, double walt) {
        if (printed.log_energy == 1) {
            const auto color = static_cast<int>(plot.curves.size() / 2);
            plot.curves.push_back({.color = color});
            plot.curves.push_back(
                {.label = fmt::format("L = {}", printed.shell), .line = LineStyle::none, .color = color});
        }
        Curve& line = plot.curves[plot.curves.size() - 2];
        Curve& points = plot.curves.back();
        line.x.push_back(printed.log_energy);
        line.y.push_back(std::log10(walt));
        points.x = line.x;
        points.y.push_back(std::log10(measured));
    };
    for (const PrintedPeriods& printed : printed_periods()) {
        if (printed.species != species) continue;
        const PeriodCell ours = cache.periods(printed);
        add(bounce, printed, ours.bounce.seconds, ours.walt_bounce);
        add(drift, printed, ours.drift.seconds, ours.walt_drift);
    }
    item.figure = {.panels = {bounce, drift}};
    item.notes.push_back(fmt::format("The numbers are in {}.", species == "proton" ? "a4" : "a5"));
}

}  // namespace ulpine::paper
