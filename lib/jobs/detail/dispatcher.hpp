#pragma once

#include "lib/jobs/detail/chunk.hpp"
#include "lib/jobs/detail/communicator.hpp"

namespace ulpine::detail::inline of_jobs {

// The lead rank's part: hands chunks to threads as they come free, here and on other ranks, and puts the
// results back in order. `world` is null for a list that stays on this rank.
JobTally dispatch(const JobList& list, const JobPlacement& placement, int threads, Communicator* world,
                  const JobSink& deliver, const Monitor& monitor);

// The part of every other rank: runs chunks until the lead ends the list, and returns its last message.
std::string serve(const JobList& list, const Shard& shard, int threads, Communicator& world);

}  // namespace ulpine::detail::inline of_jobs
