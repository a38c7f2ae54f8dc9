#pragma once

#include <memory>
#include <optional>

#include "lib/models/problem.hpp"
#include "lib/table/input/row_source.hpp"

namespace ulpine::detail::validation {

// Where a user's solution is, and where its times come from if not from the file itself.
struct SolutionFile {
    std::string path;
    std::string dataset{};           // --dataset
    std::string times{};             // --times: a file with a time for each row
    std::optional<Expr> row_step{};  // --row-step: a constant in the problem's unit of time
    bool si = false;                 // --units si
};

// Opens it with all that the problem tells about its layout. With a row step, row n is n - 1 steps after the
// problem's start. Throws InputError.
std::unique_ptr<RowSource> open_solution(const SolutionFile& file, const Problem& problem);

}  // namespace ulpine::detail::validation
