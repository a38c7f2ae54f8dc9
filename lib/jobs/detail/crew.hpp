#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "lib/jobs/detail/chunk.hpp"

namespace ulpine::detail::inline of_jobs {

// A chunk is sized to take this long. A thread gives up the rest of one that takes four times as long.
inline constexpr std::chrono::microseconds chunk_duration{40'000};

// The threads of one rank. Unlike for_each_job, it leaves the calling thread free to talk and to write.
class Crew {
public:
    Crew(const JobList& list, int threads);
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    ~Crew();  // interrupts the jobs under way

    void assign(Chunk chunk);
    // The chunks that are done, after waiting up to `patience` for one. Throws what ended a thread.
    std::vector<Chunk> finished(std::chrono::microseconds patience);
    // The work done on chunks that are not finished, in jobs.
    double progress() const;

private:
    void work(std::atomic<double>& progress);
    void run(Chunk& chunk, std::atomic<double>& progress) const;

    const JobList& list_;
    std::atomic<bool> abandoned_ = false;
    std::vector<std::atomic<double>> progress_;
    std::mutex mutex_;  // guards the next three
    std::deque<Chunk> assigned_;
    std::vector<Chunk> finished_;
    std::exception_ptr error_;
    std::condition_variable on_assigned_, on_finished_;
    std::vector<std::jthread> threads_;
    std::size_t outstanding_ = 0;
};

}  // namespace ulpine::detail::inline of_jobs
