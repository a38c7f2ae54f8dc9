#pragma once

// The first pass over a table, which needs no solution: which rows can be judged, and how they were written.

#include <optional>

#include "lib/base/progress.hpp"
#include "lib/table/input/row_source.hpp"
#include "studies/validate/rows/cell_values.hpp"
#include "studies/validate/rows/column_map.hpp"

namespace ulpine::detail::validation {

struct ProbeRow {
    long index = 0;  // from 0
    Cell time;
    std::vector<Cell> values;  // one for each of ColumnMap::values
};

struct TableScan {
    long rows = 0;
    int direction = 0;            // of the times, from the problem's start
    bool first_is_start = false;  // as far as the first time's digits tell
    std::string unread;           // why later rows cannot be judged

    // The first rows, then ever sparser ones, then the last: a wrong problem shows before errors build up.
    std::vector<ProbeRow> probes;

    PrintFormat time_format;
    std::vector<PrintFormat> formats;
    int print_digits = 0;
    int solver_bits = 53;  // of the type that the values seem to have been computed in
};

struct ScanRange {
    Expr start;
    std::optional<Expr> until{};
    long max_rows = LONG_MAX;
};

// Throws InputError if no row can be judged.
TableScan scan_rows(RowSource& rows, const ColumnMap& columns, const ScanRange& range,
                    const Progress& progress);

}  // namespace ulpine::detail::validation
