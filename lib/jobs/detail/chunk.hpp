#pragma once

#include <chrono>

#include "lib/jobs/jobs.hpp"

namespace ulpine::detail::inline of_jobs {

// Jobs that are handed to one thread together, so that short ones do not wait on the hand-over.
struct Chunk {
    std::vector<long> indices{};
    std::vector<JobResult> results{};  // of the first jobs; those that the thread did not reach go back
    long microseconds = 0;
};

// A chunk is sized to take this long.
inline constexpr std::chrono::microseconds chunk_duration{40'000};

// Gives up the rest of a chunk that takes four times as long. The monitor is told the work done, in jobs.
void run_chunk(const JobList& list, Chunk& chunk, const Monitor& monitor);

// For messages between ranks.
std::string pack(Chunk chunk);
Chunk unpack(std::string bytes);

}  // namespace ulpine::detail::inline of_jobs
