#include "lib/series/keeps_volume.hpp"

#include <utility>

namespace ulpine {

// The rows are the equations made linear about the start of the step.
bool keeps_volume(const SeriesProgram& program) {
    std::vector<const SeriesProgram::Row*> rows(program.series_count);
    for (const auto& row : program.rows) rows[row.result] = &row;
    std::vector<int> last_visitor(program.series_count, -1);
    std::vector<int> pending;
    long budget = 64L * program.series_count;
    for (int variable = 0; variable < program.variable_count; ++variable) {
        pending.push_back(program.integrals[variable].derivative.series);
        while (!pending.empty()) {
            const int series = pending.back();
            pending.pop_back();
            if (series == variable || --budget < 0) return false;
            if (series == SeriesProgram::none || rows[series] == nullptr) continue;
            if (std::exchange(last_visitor[series], variable) == variable) continue;
            for (const auto& term : rows[series]->terms) pending.push_back(term.series);
        }
    }
    return true;
}

}  // namespace ulpine
