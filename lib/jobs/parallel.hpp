#pragma once

#include <functional>

#include "lib/base/progress.hpp"

namespace ulpine {

// The cores that this process may use.
int available_threads();

// CPU time of this thread. The clock on the wall would count other programs too.
double thread_seconds();

// Calls job(index, monitor) for each index below `count`, in order of starting, on up to `threads` threads
// (0: all cores). A job hands its monitor to its runs. The caller's own monitor is called only on the calling
// thread, with the fraction of all the work. If it or a job throws, the other jobs are interrupted, and the
// first exception is rethrown.
void for_each_job(long count, int threads, const std::function<void(long index, const Monitor& monitor)>& job,
                  const Monitor& monitor = {});

}  // namespace ulpine
