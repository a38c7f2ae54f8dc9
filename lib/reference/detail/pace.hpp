#pragma once

#include <algorithm>
#include <chrono>
#include <optional>
#include <vector>

namespace ulpine::detail::reference {

// Foretells the duration of a piece of work from the fractions that are done.
class Pace {
public:
    double seconds() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }

    // Empty until the last three half seconds went at much the same pace. One that creeps up on a singularity
    // does not.
    std::optional<double> expected_seconds(double fraction) {
        const double now = seconds();
        if (now > (marks_.empty() ? 0.2 : marks_.back().seconds + 0.5)) marks_.push_back({now, fraction});
        if (marks_.size() > 4) marks_.erase(marks_.begin());
        if (marks_.size() < 4) return std::nullopt;
        const auto [slowest, fastest] = std::minmax({pace(0, 1), pace(1, 2), pace(2, 3)});
        if (!(slowest > std::max(0.7 * fastest, 1e-7))) return std::nullopt;
        return now + (1 - fraction) / pace(0, 3);
    }

private:
    using Clock = std::chrono::steady_clock;
    struct Mark {
        double seconds;
        double fraction;
    };

    double pace(int from, int to) const {
        return (marks_[to].fraction - marks_[from].fraction) / (marks_[to].seconds - marks_[from].seconds);
    }

    Clock::time_point began_ = Clock::now();
    std::vector<Mark> marks_;
};

}  // namespace ulpine::detail::reference
