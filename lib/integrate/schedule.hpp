#pragma once

#include "lib/base/archive.hpp"
#include "lib/expr/constant.hpp"
#include "lib/integrate/system.hpp"

namespace ulpine {

// The exact times of a system's timed events that lie after its start and not after `until`, in turn.
class Schedule {
public:
    struct Due {
        Expr time;
        std::vector<int> events;
        bool at_end = false;
    };

    Schedule(const System& system, const Expr& until) : until_(until) {
        for (int j = 0; j < std::ssize(system.events); ++j) {
            const Event& event = system.events[j];
            if (event.at.empty()) continue;
            direction_ = constant_sign(until - system.start);
            Times times{j, event.at, event.every ? std::optional(direction_ * *event.every) : std::nullopt};
            if (event.every && direction_ != 0) {
                times.passed = std::max(
                    0L,
                    static_cast<long>(evaluate(floor((system.start - event.at[0]) / *times.period), 64)) + 1);
            } else {
                std::erase_if(times.listed, [&](const Expr& time) { return order(time, system.start) <= 0; });
                std::ranges::sort(times.listed,
                                  [&](const Expr& a, const Expr& b) { return order(a, b) < 0; });
            }
            if (direction_ != 0) all_.push_back(std::move(times));
        }
        find_next();
    }

    const std::optional<Due>& next() const { return next_; }

    void pass() {
        for (Times& times : all_) times.passed += std::ranges::count(next_.value().events, times.event);
        find_next();
    }

    void transfer(Archive& archive) {
        for (Times& times : all_) {
            archive(times.passed);
            if (times.passed < 0) Archive::refuse();
        }
        if (archive.reading()) find_next();
    }

private:
    struct Times {
        int event;
        std::vector<Expr> listed;
        std::optional<Expr> period;
        long passed = 0;
    };

    int order(const Expr& a, const Expr& b) const {
        return direction_ * constant_sign(a.folded() - b.folded());
    }

    void find_next() {
        next_.reset();
        for (const auto& [event, listed, period, passed] : all_) {
            // A time that is listed twice counts twice.
            for (long k = passed; period ? k == passed : k < std::ssize(listed); ++k) {
                const Expr time = period ? listed[0].folded() + k * period->folded() : listed[k];
                const int lateness = order(time, next_ ? next_->time : until_);
                if (lateness > 0) break;
                if (lateness < 0 || !next_) next_ = {time, {}, lateness == 0};
                next_->events.push_back(event);
            }
        }
    }

    Expr until_;
    int direction_ = 0;
    std::vector<Times> all_;
    std::optional<Due> next_;
};

}  // namespace ulpine
