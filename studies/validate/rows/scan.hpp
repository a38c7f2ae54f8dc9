#pragma once

// The first pass over a table, which needs no solution: which rows can be judged, and how they were written.

#include <optional>
#include <string>
#include <vector>

#include "lib/base/progress.hpp"
#include "lib/expr/expr.hpp"
#include "lib/table/input/row_source.hpp"
#include "studies/validate/rows/cell_values.hpp"

namespace ulpine::detail::validation {

struct ColumnUse {
    int column = -1;
    int variable = -1;      // -1 for the time
    std::string heading{};  // or "column 3"
    std::string unit{};     // empty for the problem's own
    Expr factor = 1;        // from that unit to the problem's own
};

// What a table's columns hold.
struct ColumnMap {
    ColumnUse time;
    std::vector<ColumnUse> values;  // in the order of the problem's variables
    bool by_position = false;       // neither headings nor the user said so
    std::vector<std::string> ignored;
    std::vector<std::string> warnings;
};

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
    int solver_bits = 53;        // of the type that the values seem to have been computed in
    bool may_be_single = false;  // they are written too short to rule that out
};

struct ScanRange {
    Expr start;
    std::optional<Expr> until{};
    long max_rows = LONG_MAX;
    std::optional<int> solver_bits{};  // if the user has said
};

// Throws InputError if no row can be judged.
TableScan scan_rows(RowSource& rows, const ColumnMap& columns, const ScanRange& range,
                    const Progress& progress);

}  // namespace ulpine::detail::validation
