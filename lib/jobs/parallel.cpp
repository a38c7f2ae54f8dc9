#include "lib/jobs/parallel.hpp"

#include <mpfr.h>
#include <sched.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "precision/errors.hpp"

namespace ulpine {
namespace {

class JobPool {
public:
    JobPool(long count, int threads) : count_(count), working_(threads), fractions_(threads) {}

    void work(int worker, const std::function<void(long, const Monitor&)>& job) {
        const Monitor monitor = [&](double fraction) {
            fractions_[worker] = fraction;
            if (abandoned_) throw Interrupted();
        };
        attempt([&] {
            for (long index = next_++; index < count_ && !abandoned_; index = next_++) {
                job(index, monitor);
                fractions_[worker] = 0;
                ++done_;
            }
        });
        mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
        const std::lock_guard lock(mutex_);
        --working_;
        idle_.notify_one();
    }

    void watch(const Monitor& monitor) {
        std::unique_lock lock(mutex_);
        while (!idle_.wait_for(lock, std::chrono::milliseconds(20), [&] { return working_ == 0; })) {
            lock.unlock();
            auto progress = static_cast<double>(done_);
            for (const auto& fraction : fractions_) progress += fraction;
            if (monitor && !abandoned_) attempt([&] { monitor(progress / static_cast<double>(count_)); });
            lock.lock();
        }
        if (failure_) std::rethrow_exception(failure_);
    }

private:
    template <class Action>
    void attempt(Action action) {
        try {
            action();
        } catch (...) {
            const std::lock_guard lock(mutex_);
            if (!failure_) failure_ = std::current_exception();
            abandoned_ = true;
        }
    }

    long count_;
    std::atomic<long> next_ = 0;
    std::atomic<long> done_ = 0;
    std::atomic<bool> abandoned_ = false;
    std::mutex mutex_;  // guards working_ and failure_
    std::condition_variable idle_;
    int working_;
    std::exception_ptr failure_;
    std::vector<std::atomic<double>> fractions_;
};

}  // namespace

int available_threads() {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void for_each_job(long count, int threads, const std::function<void(long, const Monitor&)>& job,
                  const Monitor& monitor) {
    threads = static_cast<int>(std::min<long>(threads > 0 ? threads : available_threads(), count));
    JobPool pool(count, threads);
    std::vector<std::jthread> workers;
    workers.reserve(threads);
    for (int worker = 0; worker < threads; ++worker)
        workers.emplace_back([&, worker] { pool.work(worker, job); });
    pool.watch(monitor);
}

}  // namespace ulpine
