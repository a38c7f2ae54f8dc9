#include "lib/jobs/parallel.hpp"

#include <sched.h>

#include <ctime>

#include "lib/jobs/detail/worker_pool.hpp"

namespace ulpine {

int available_threads() {
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
    return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

void for_each_job(long count, int threads, const std::function<void(long, const Monitor&)>& job,
                  const Monitor& monitor) {
    threads = static_cast<int>(std::min<long>(threads > 0 ? threads : available_threads(), count));
    std::atomic<long> next = 0, done = 0;
    // One task for each thread, which takes jobs until none is left.
    detail::WorkerPool<int> pool(threads, [&](int /*task*/, const Monitor& worker) {
        for (long index = next++; index < count; index = next++) {
            job(index, worker);
            worker(0);
            ++done;
        }
    });
    for (int task = 0; task < threads; ++task) pool.submit(task);
    while (!pool.idle()) {
        if (pool.finished(detail::monitor_interval).empty() && monitor)
            monitor((static_cast<double>(done) + pool.progress()) / static_cast<double>(count));
    }
}

}  // namespace ulpine
