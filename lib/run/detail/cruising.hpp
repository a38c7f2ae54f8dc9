#pragma once

#include "lib/integrate/batch/batch.hpp"
#include "lib/run/integration.hpp"

namespace ulpine::detail::inline of_run {

// An integration whose ordinary steps a cruiser can take, perhaps beside those of others.
class Cruising : public Integration {
public:
    // Null if it has none.
    virtual Cruiser* cruiser() = 0;

    // Fills in a leg toward the end time. False if the next step is one for advance().
    virtual bool begin_leg(Leg& leg) = 0;
    virtual void end_leg(const Leg& leg, double seconds) = 0;
};

// Keeps a run whose steps are seldom ordinary from trying a leg, and losing its work, at each of them.
class Backoff {
public:
    bool is_resting() const { return rest_ > 0; }
    void after_step() { rest_ -= static_cast<int>(rest_ > 0); }
    void after(const Leg& leg) {
        if (!leg.balked) return;
        pause_ = leg.steps < 2 ? std::min(2 * pause_, longest_pause) : 1;
        rest_ = (pause_ + 1) / 2;
    }

private:
    static constexpr int longest_pause = 128;
    int pause_ = 1;
    int rest_ = 0;
};

}  // namespace ulpine::detail::inline of_run
