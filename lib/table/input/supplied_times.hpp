#pragma once

#include <functional>
#include <memory>

#include "lib/table/input/row_source.hpp"

// Times for a table that has none. Both add a last column, `t`, and set TableLayout::times_appended.

namespace ulpine {

// The file holds one list of numbers, or is a table with a column named as the time. A row without a time,
// and a time without a row, is a row with a fault. Throws InputError.
std::unique_ptr<RowSource> with_times_from(std::unique_ptr<RowSource> rows, const std::string& path);

// `time_of` is given the row, counted from 0.
std::unique_ptr<RowSource> with_computed_times(std::unique_ptr<RowSource> rows,
                                               std::function<void(long, Cell&)> time_of);

}  // namespace ulpine
