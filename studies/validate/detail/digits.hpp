#pragma once

#include "studies/validate/evidence/table_errors.hpp"
#include "studies/validate/rows/measure.hpp"

namespace ulpine::detail::validation {

// Fills in the digits, the time until which they hold, and the check of the tolerance. If the reference is
// too coarse for values far below their scale, `comparison` is made again.
void count_digits(const Subject& subject, Comparison& comparison, Validation& result);

// Fills in what else is measured beside the limit: the growth of the error, the best run in double, values
// without a significant digit, and a particle's orbit.
void describe_errors(const TableErrors& table, Validation& result);

void send_row_digits(const Subject& subject, const Comparison& comparison, const RowDigitsSink& sink);

// The digits that rounding for print is sure to leave each column, at its largest value.
std::vector<double> printed_digits(const Subject& subject, const Comparison& comparison);

std::optional<OrbitErrors> measure_orbit(const TableErrors& table);

}  // namespace ulpine::detail::validation
