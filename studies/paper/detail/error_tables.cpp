// Tables A.1 to A.3, and the timings.

#include <fmt/format.h>

#include "studies/paper/detail/agreement.hpp"
#include "studies/paper/detail/display.hpp"
#include "studies/paper/detail/items.hpp"

namespace ulpine::paper {
namespace {

void add_compared_row(PaperItem& item, TextTable& table, std::vector<std::string> row,
                      const std::vector<Comparison>& comparisons, double printed_seconds,
                      const Measurement& ours) {
    for (const Comparison& one : comparisons) {
        row.push_back(scientific(one.printed));
        row.push_back(scientific(one.ours));
        item.comparisons.push_back(one);
    }
    row.insert(row.end(), {cpu_time(printed_seconds), cpu_time(ours.seconds), worst_agreement(comparisons)});
    table.add_row(std::move(row));
    if (!ours.failure.empty()) item.notes.push_back(comparisons[0].run + ": " + ours.failure + ".");
}

constexpr std::string_view table_legend =
    "Each printed value is followed by ours. Errors are relative, over the last 1% of the run. Printed times "
    "are those of Python on another machine; ours are CPU seconds, with the errors tracked at every step.";

}  // namespace

void sheet_table(RunCache& cache, PaperItem& item) {
    TextTable table{
        {"sheet", "method", "N", "energy mean", "ours", "max", "ours", "seconds", "ours", "agreement"}};
    for (const PrintedSheetRun& printed : printed_sheet_runs()) {
        const Measurement& ours = cache.measure(sheet_case(printed.sheet), solver(printed));
        add_compared_row(item, table,
                         {std::string(printed.sheet), std::string(printed.method),
                          std::to_string(printed.steps_per_gyroperiod)},
                         compare_run(printed, ours, cache.full()), printed.seconds, ours);
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(table_legend);
    item.notes.emplace_back(
        "N is the steps to a gyroperiod, rounded as in erratum 5; a star means long double. Above order 20, "
        "terms are added only until they are negligible.");
    add_tally(item);
}

void dipole_table(RunCache& cache, PaperItem& item, std::string_view species) {
    TextTable table{{"case", "method", "energy mean", "ours", "max", "ours", "moment mean", "ours", "max",
                     "ours", "seconds", "ours", "agreement"}};
    for (const PrintedDipoleRun& printed : printed_dipole_runs()) {
        if (!printed.name.starts_with(species)) continue;
        const Measurement& ours = cache.measure(find_case(printed.name), solver(printed.method));
        add_compared_row(item, table,
                         {std::string(printed.name.substr(species.size() + 1)), std::string(printed.method)},
                         compare_run(printed, ours, cache.full()), printed.seconds, ours);
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(table_legend);
    add_tally(item);
}

void timing_table(RunCache& cache, PaperItem& item) {
    TextTable table{
        {"case", "run", "energy error", "against", "energy error", "time ratio, printed", "ours"}};
    for (const TimedPair& pair : timed_pairs()) {
        const PairResult result = cache.time_pair(pair.name);
        table.add_row({pair.problem, pair.first.label, scientific(result.first_error, 2), pair.second.label,
                       scientific(result.second_error, 2), pair.printed,
                       fmt::format("{:.3g}", result.time_ratio)});
    }
    item.tables.push_back(std::move(table));
    item.notes.emplace_back(
        "The ratio is the first run's CPU time over the second's: the least of three runs each, with no "
        "errors tracked. N is the steps to a gyroperiod; without it, the step is the case's own.");
}

}  // namespace ulpine::paper
