#pragma once

#include <memory>
#include <span>

#include "lib/run/result.hpp"
#include "lib/scenario/job.hpp"

namespace ulpine {

struct IntegrationHooks {
    Monitor monitor{};
    std::function<void(const EventRecord&)> on_event{};  // if set, events go here and are not kept
    // Gets the warnings as they arise, once the run has lasted a second. It needs a monitor.
    std::function<void(const std::string&)> on_warning{};
};

// A run in any precision that moves on when asked, in constant memory. Asking for samples does not change
// the trajectory. It may be used from any thread, one at a time, whatever the WorkingBits.
class Integration {
public:
    virtual ~Integration() = default;

    // Goes on to `time` and fills in the sample there. Times must not go back; one with more bits than the
    // working type is honoured. False if the run ends before that time: see outcome().
    virtual bool sample_at(const Mpfr& time, Sample& sample, bool with_invariants = false) = 0;

    // Takes up to this many steps. False once the run has ended.
    virtual bool advance(long steps) = 0;

    virtual Outcome outcome() const = 0;

    // At the end of the last completed step.
    virtual Sample present(bool with_invariants = false) = 0;
    virtual RunResult result() = 0;

    // Replaces the state that present() gives, rounding each value once. A run that an event stopped goes on;
    // give that event a direction if the new state turns back across it. Invariants keep their first values.
    virtual void set_state(std::span<const Mpfr> state);

    // The whole state as portable text; also valid from within the monitor. An integration of the same
    // problem and settings goes on from it to the same bits. Text that does not fit is an InputError.
    virtual std::string save() = 0;
    virtual void restore(const std::string& saved) = 0;

    // The time of present(), without the cost of its state.
    virtual Mpfr present_time() { return present().t; }
};

// Throws InputError for settings that do not go together, or numbers beyond the precision's range.
// Invariants are evaluated at every step: clear Problem::invariants where they are not wanted.
std::unique_ptr<Integration> start_integration(const Problem& problem, const RunSettings& settings,
                                               IntegrationHooks hooks = {});

}  // namespace ulpine
