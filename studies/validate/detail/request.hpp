#pragma once

// The flags of `validate`, read.

#include "studies/common/study.hpp"
#include "studies/validate/convergence.hpp"

namespace ulpine::detail::validation {

struct StatedJob {
    Job job;
    std::vector<std::string> unstarted;  // variables whose initial value the table must give
};

StatedJob stated_job(const Request& request);
ValidateOptions read_validate_options(const Request& request, const Job& job);

std::optional<Expr> read_row_step(const Request& request, const Job& job);

// From --steps or --tolerances, one for each of so many files; empty for one file without either.
std::vector<Expr> read_sizes(const Request& request, const Job& job, std::size_t files);

}  // namespace ulpine::detail::validation
