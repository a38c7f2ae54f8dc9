#pragma once

// Several tables of one problem, written by one program at different steps or tolerances.

#include "studies/validate/validate.hpp"

namespace ulpine {

struct RefinedTable {
    RowSource* rows;
    Expr size;  // its step, in the problem's unit of time, or its tolerance
};

enum class Refinement { step, tolerance };
enum class Trend { converging, floor, elsewhere };

std::string_view name_of(Trend trend);

struct Convergence {
    // In the order given. The limits take account of all the tables.
    std::vector<Validation> files;
    std::vector<std::size_t> coarse_to_fine;
    Trend verdict = Trend::converging;
    // The power of the size that the error goes as; or, on the way to another solution, the differences.
    std::optional<double> order;
    // The size that gives ValidateOptions::trusted_digits. None if the floor is in the way.
    std::optional<double> size_needed;

    const Validation& finest() const { return files[coarse_to_fine.back()]; }
};

// With ValidateOptions::made_by, each table is replayed at its own size. Throws as validate() does, and
// InputError unless there are two tables or more, of different positive sizes.
Convergence study_convergence(const Problem& problem, std::span<const RefinedTable> tables,
                              Refinement refinement, const ValidateOptions& options = {},
                              const Progress& progress = {});

}  // namespace ulpine
