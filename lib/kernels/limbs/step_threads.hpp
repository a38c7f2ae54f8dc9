#pragma once

#include <algorithm>

namespace ulpine {

// Lets the tuned MPFR kernels that this thread makes within the scope share each step among `count` threads.
// They do so from about 2000 bits on. No bit of the result depends on the count.
class StepThreads {
public:
    static constexpr int most = 16;

    explicit StepThreads(int count) : outer_(current_) { current_ = std::clamp(count, 1, most); }
    ~StepThreads() { current_ = outer_; }
    StepThreads(const StepThreads&) = delete;
    StepThreads& operator=(const StepThreads&) = delete;

    static int current() { return current_; }

private:
    static inline thread_local int current_ = 1;
    int outer_;
};

}  // namespace ulpine
