#pragma once

#include <set>

#include "lib/jobs/detail/crew.hpp"
#include "lib/jobs/detail/state_folder.hpp"
#include "lib/jobs/detail/team.hpp"

namespace ulpine::detail::inline of_jobs {

// What ranks and state folders must agree on.
std::string list_digest(const JobList& list);

// The lead rank's part: hands chunks to threads as they come free, here and on other ranks, and puts the
// results back in order.
class Dispatcher {
public:
    Dispatcher(const JobList& list, const JobPlacement& placement, int threads, Team* team);

    JobTally run(const JobSink& deliver, const Monitor& monitor);

private:
    struct IdleThread {
        int rank;
        long chunk_size;
    };

    void open_state(const JobPlacement& placement);
    bool is_stored(long index) const { return state_ && state_->holds(index); }
    void add_threads(int rank, int count);
    void hand_out();
    std::vector<long> next_jobs(long wanted);
    void take_back(Chunk chunk, int rank);
    void read_letters();
    bool deliver_some(const JobSink& deliver);

    const JobList& list_;
    Shard shard_;
    Team* team_;  // null for a list that stays on this rank
    std::optional<StateFolder> state_;

    long to_run_;
    long unassigned_;
    long finished_ = 0;
    long next_new_;
    long next_due_;
    std::set<long> given_back_;
    std::map<long, JobResult> early_;
    std::size_t early_bytes_ = 0;

    std::deque<IdleThread> idle_;
    long thread_count_ = 0;
    JobTally tally_;
    Crew crew_;
};

// The part of every other rank: runs chunks until the lead ends the list, and returns its last letter.
std::string serve(const JobList& list, int threads, Team& team);

}  // namespace ulpine::detail::inline of_jobs
