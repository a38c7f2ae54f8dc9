#pragma once

#include <mpfr.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <numeric>
#include <thread>
#include <utility>
#include <vector>

#include "lib/base/long_step.hpp"
#include "lib/base/progress.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"

namespace ulpine::detail::inline of_jobs {

// How often the thread that waits for a pool calls its own monitor.
inline constexpr std::chrono::microseconds monitor_interval{20'000};

// Runs tasks in the order submitted, on threads that start as they are needed. One thread owns the pool, and
// stays free to write and to call a monitor. The first exception of a task interrupts the others.
template <class Task>
class WorkerPool {
public:
    // `run` tells its monitor how much of the task is done, in any unit. The monitor throws Interrupted once
    // the pool is stopping.
    WorkerPool(int threads, std::function<void(Task&, const Monitor&)> run)
        : run_(std::move(run)), progress_(threads) {}

    // Interrupts the tasks under way, and waits for them.
    ~WorkerPool() { stop(nullptr); }

    void submit(Task task) {
        if (++outstanding_ > threads_.size() && threads_.size() < progress_.size())
            threads_.emplace_back([this, number = threads_.size()] { work(progress_[number]); });
        const std::lock_guard lock(mutex_);
        queued_.push_back(std::move(task));
        on_queued_.notify_one();
    }

    // The tasks that are done, after waiting up to `timeout` for one. Throws a task's exception.
    std::vector<Task> finished(std::chrono::microseconds timeout) {
        std::unique_lock lock(mutex_);
        on_finished_.wait_for(lock, timeout, [&] { return error_ || !finished_.empty(); });
        if (error_) std::rethrow_exception(error_);
        outstanding_ -= finished_.size();
        return std::exchange(finished_, {});
    }

    bool idle() const { return outstanding_ == 0; }

    // The sum of what the tasks under way have told their monitors.
    double progress() const { return std::accumulate(progress_.begin(), progress_.end(), 0.0); }

private:
    void stop(const std::exception_ptr& error) {
        const std::lock_guard lock(mutex_);
        if (!error_) error_ = error;
        stopping_ = true;
        on_queued_.notify_all();
        on_finished_.notify_one();
    }

    void work(std::atomic<double>& progress) {
        const DefaultFloatMode mode;
        try {
            const Monitor monitor = [&](double done) {
                progress = done;
                if (stopping_) throw Interrupted();
            };
            const std::function<void()> check = [&] { monitor(progress); };
            const LongStepHook hook(check);
            for (std::unique_lock lock(mutex_);;) {
                on_queued_.wait(lock, [&] { return stopping_ || !queued_.empty(); });
                if (stopping_) break;
                Task task = std::move(queued_.front());
                queued_.pop_front();
                lock.unlock();
                run_(task, monitor);
                lock.lock();
                progress = 0;
                finished_.push_back(std::move(task));
                on_finished_.notify_one();
            }
        } catch (...) {
            stop(std::current_exception());
        }
        mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
    }

    std::function<void(Task&, const Monitor&)> run_;
    std::vector<std::atomic<double>> progress_;  // of each thread
    std::size_t outstanding_ = 0;
    std::atomic<bool> stopping_ = false;
    std::mutex mutex_;  // guards the next three
    std::deque<Task> queued_;
    std::vector<Task> finished_;
    std::exception_ptr error_;
    std::condition_variable on_queued_, on_finished_;
    std::vector<std::jthread> threads_;  // last, so that they are joined before the rest is destroyed
};

}  // namespace ulpine::detail::inline of_jobs
