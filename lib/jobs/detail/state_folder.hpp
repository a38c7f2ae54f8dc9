#pragma once

#include <chrono>
#include <fstream>
#include <map>

#include "lib/jobs/detail/chunk.hpp"

namespace ulpine::detail::inline of_jobs {

// The finished jobs of a list. Each process appends to a log of its own, NAME-XXXXXX.jobs, and never changes
// another, so shards need no lock and a kill can only cut the last record short. A log is
//
//     ulpine-jobs 2 DIGEST CHECK\n
//     INDEX FAULT FAILURE_BYTES DATA_BYTES BODY_DIGEST CHECK\n FAILURE DATA \n     (for each job)
//
// where CHECK is the digest of the line before it. That tells a damaged length from a record cut short.
class StateFolder {
public:
    // Reads only. Throws InputError for a log that is damaged, or belongs to another list.
    StateFolder(std::string folder, std::string list_name, std::string list_digest);
    StateFolder(const StateFolder&) = delete;
    StateFolder& operator=(const StateFolder&) = delete;
    ~StateFolder();

    // Of the jobs that were there at the start.
    bool holds(long index) const { return find(index) != nullptr; }
    long count_in(const Shard& shard) const;
    JobResult read(long index);

    // These throw OutputError.
    void start_log();
    void append(const Chunk& chunk);
    void sync();

private:
    struct Place {
        long index;
        std::size_t log;
        std::streamoff offset;
    };

    void scan(std::size_t log);
    const Place* find(long index) const;
    void write(std::string_view bytes);

    std::string folder_, list_name_, list_digest_;
    std::vector<std::string> logs_;
    std::vector<Place> places_;  // sorted by index
    std::map<std::size_t, std::ifstream> open_logs_;

    std::string own_log_;
    int descriptor_ = -1;
    bool has_records_ = false;
    std::chrono::steady_clock::time_point synced_;
};

}  // namespace ulpine::detail::inline of_jobs
