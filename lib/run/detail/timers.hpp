#pragma once

#include <chrono>

namespace ulpine::detail::inline of_run {

// Says when about 20 ms have passed, reading the clock only a few times in that span.
class MonitorTimer {
public:
    // The steps that may pass before the next call of due().
    long allowance() const { return countdown_; }

    bool due(long steps = 1) {
        countdown_ -= steps;
        if (countdown_ > 0) return false;
        const Clock::time_point now = Clock::now();
        interval_ = now - last_read_ < std::chrono::milliseconds(2) ? 2 * interval_ : (interval_ + 1) / 2;
        countdown_ = interval_;
        last_read_ = now;
        if (now - last_due_ < std::chrono::milliseconds(20)) return false;
        last_due_ = now;
        return true;
    }

private:
    using Clock = std::chrono::steady_clock;

    long interval_ = 1;
    long countdown_ = 1;
    Clock::time_point last_read_ = Clock::now();
    Clock::time_point last_due_ = last_read_;
};

// Adds the life of its scope to a total.
class Stopwatch {
public:
    explicit Stopwatch(double& total_seconds) : total_(total_seconds) {}
    ~Stopwatch() { lap(); }
    Stopwatch(const Stopwatch&) = delete;
    Stopwatch& operator=(const Stopwatch&) = delete;

    void lap() {
        const auto now = std::chrono::steady_clock::now();
        total_ += std::chrono::duration<double>(now - start_).count();
        start_ = now;
    }
    void restart() { start_ = std::chrono::steady_clock::now(); }

private:
    double& total_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace ulpine::detail::inline of_run
