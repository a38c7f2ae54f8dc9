#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>

namespace ulpine {

// A bar with the time left, on standard error if that is a terminal. It appears only once the work has
// taken a moment, is redrawn at most ten times a second, and is erased on destruction.
// Any thread may call any member.
class ProgressBar {
public:
    explicit ProgressBar(const std::string& label, bool enabled = true);
    ~ProgressBar();

    void update(double fraction);            // of the work that is done, from 0 to 1
    void restart(const std::string& label);  // a new stage, with its own estimate of the time left
    void clear();                            // erases the bar until the next update, to print a message

private:
    using Clock = std::chrono::steady_clock;

    const bool enabled_;
    std::atomic<Clock::time_point> next_draw_;
    std::mutex mutex_;  // guards the terminal and what follows
    std::string label_;
    Clock::time_point start_;
    bool visible_ = false;
};

}  // namespace ulpine
