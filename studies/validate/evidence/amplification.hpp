#pragma once

#include "studies/validate/evidence/table_errors.hpp"

namespace ulpine::detail::validation {

// How the problem itself multiplies an error, by its variational equations.
struct Amplification {
    // log10 of the most that a relative error at one row comes to at a later one, over the scales.
    double digits = 0;
    double telling_digits = 0;         // the same, over the rows of TableErrors::errors()
    std::size_t calm_rows = SIZE_MAX;  // before exponential growth has come to a hundred
    double rate = 0;                   // if that growth is exponential, in the problem's time; else zero
};

Amplification measure_amplification(const TableErrors& table);

// Whether the solutions around this one stay about as large, and multiply errors too. If not, it is this one
// that is unstable.
bool is_chaotic(const TableErrors& table, const Amplification& amplification);

}  // namespace ulpine::detail::validation
