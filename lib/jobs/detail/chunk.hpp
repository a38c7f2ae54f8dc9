#pragma once

#include "lib/jobs/jobs.hpp"

namespace ulpine::detail::inline of_jobs {

// Jobs that are handed to one thread together, so that short ones do not wait on the hand-over.
struct Chunk {
    std::vector<long> indices{};
    std::vector<JobResult> results{};  // of the first jobs; those that the thread did not reach go back
    long microseconds = 0;
};

// For letters between ranks, which run the same program.
std::string pack(const Chunk& chunk);
Chunk unpack(std::string_view bytes);

}  // namespace ulpine::detail::inline of_jobs
