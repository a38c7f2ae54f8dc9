#pragma once

#include <functional>

namespace ulpine {

// Calls `work` on every rank of an MPI launcher, which then share the job lists that it runs. An error on
// another rank is thrown on the lead rank. Without a launcher, or with ULPINE_MPI=0 in the environment, MPI
// is not even loaded. Call it once in a process.
void run_on_ranks(const std::function<void()>& work);

// Whether this process may print and write: false only on the other ranks of run_on_ranks().
bool is_lead_rank();

}  // namespace ulpine
