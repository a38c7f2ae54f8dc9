#include "lib/jobs/detail/crew.hpp"

#include <mpfr.h>

#include <utility>

#include "precision/errors.hpp"

namespace ulpine::detail::inline of_jobs {

Crew::Crew(const JobList& list, int threads) : list_(list), progress_(threads) {}

Crew::~Crew() {
    {
        const std::lock_guard lock(mutex_);
        abandoned_ = true;
    }
    on_assigned_.notify_all();
    threads_.clear();
}

void Crew::assign(Chunk chunk) {
    if (++outstanding_ > threads_.size() && threads_.size() < progress_.size())
        threads_.emplace_back([this, number = threads_.size()] { work(progress_[number]); });
    {
        const std::lock_guard lock(mutex_);
        assigned_.push_back(std::move(chunk));
    }
    on_assigned_.notify_one();
}

std::vector<Chunk> Crew::finished(std::chrono::microseconds patience) {
    std::unique_lock lock(mutex_);
    on_finished_.wait_for(lock, patience, [&] { return error_ || !finished_.empty(); });
    if (error_) std::rethrow_exception(error_);
    outstanding_ -= finished_.size();
    return std::exchange(finished_, {});
}

double Crew::progress() const {
    double sum = 0;
    for (const auto& part : progress_) sum += part;
    return sum;
}

void Crew::work(std::atomic<double>& progress) {
    try {
        while (true) {
            std::unique_lock lock(mutex_);
            on_assigned_.wait(lock, [&] { return abandoned_ || !assigned_.empty(); });
            if (abandoned_) break;
            Chunk chunk = std::move(assigned_.front());
            assigned_.pop_front();
            lock.unlock();
            run(chunk, progress);
            lock.lock();
            progress = 0;
            finished_.push_back(std::move(chunk));
            lock.unlock();
            on_finished_.notify_one();
        }
    } catch (...) {
        const std::lock_guard lock(mutex_);
        if (!error_) error_ = std::current_exception();
        on_finished_.notify_one();
    }
    mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
}

void Crew::run(Chunk& chunk, std::atomic<double>& progress) const {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    std::span<const long> batch;
    const Monitor monitor = [&](double fraction) {
        progress = static_cast<double>(chunk.results.size()) + fraction * static_cast<double>(batch.size());
        if (abandoned_) throw Interrupted();
    };
    do {
        batch = std::span(chunk.indices).subspan(chunk.results.size());
        batch = batch.first(std::min<std::size_t>(batch.size(), list_.run_batch ? list_.batch : 1));
        monitor(0);
        if (list_.run_batch) {
            for (JobResult& result : list_.run_batch(batch, monitor))
                chunk.results.push_back(std::move(result));
        } else {
            chunk.results.push_back(attempt_job([&] { return JobResult{list_.run(batch[0], monitor)}; }));
        }
    } while (chunk.results.size() < chunk.indices.size() && Clock::now() - start < 4 * chunk_duration);
    chunk.microseconds = std::chrono::duration_cast<std::chrono::microseconds>(Clock::now() - start).count();
}

}  // namespace ulpine::detail::inline of_jobs
