#pragma once

#include <span>

#include "lib/table/input/row_source.hpp"
#include "studies/common/study.hpp"

namespace ulpine {

// What the `validate` study answers, for rows that are already open, such as an ArraySource; the request's
// FILE is not read. Name the columns "t" and after the variables, or leave them all unnamed for the time and
// then every variable in order. Rows are read on the calling thread only.
Answer validate_answer(const Request& request, RowSource& rows);
// The same for several tables, with --steps or --tolerances.
Answer validate_answer(const Request& request, std::span<RowSource* const> tables);

}  // namespace ulpine
