#pragma once

// Runs that Python moves on itself. Times and states are in the units that --units asks for.

#include "lib/run/integration.hpp"
#include "studies/common/output_units.hpp"
#include "studies/common/study.hpp"
#include "studies/python/exact_values.hpp"

namespace ulpine::detail::inline of_python {

// A run's state at any times, to the bits of rows asked for at the start. It takes the run's steps again,
// from the nearest of the states that it saves on the way.
class Replay {
public:
    // From a saved state of the job's run.
    Replay(const Job& job, OutputUnits units, const std::string& saved, Monitor monitor);

    // Packed rows, in the order given. A time beyond either end of the run gives that end.
    Json rows_at(const ExactValues& times);

private:
    struct Saved {
        Mpfr t;
        std::string state;
    };
    static constexpr std::size_t most_saved = 2048;

    bool is_before(const Mpfr& a, const Mpfr& b) const { return backward_ ? a > b : a < b; }
    void save_up_to(const Mpfr& time);
    Sample sample_at(const Mpfr& time);

    OutputUnits units_;
    Json no_rows_;
    bool backward_;
    std::unique_ptr<Integration> integration_;
    std::vector<Saved> saved_;
    long steps_between_ = 8;
    bool saved_end_ = false;
    std::optional<Mpfr> last_time_;  // that was sampled, if the integration still stands there
};

class SteppedRun {
public:
    // The request's monitor serves every later call.
    explicit SteppedRun(const Request& request);
    SteppedRun(const SteppedRun&) = delete;
    SteppedRun& operator=(const SteppedRun&) = delete;

    void advance(long steps) { integration_->advance(steps); }
    // `outcome`, and `rows` with the present time and state.
    Json present();
    void set_state(const ExactValues& values);
    std::string save() { return integration_->save(); }
    Replay replay(const std::string& saved) const { return {job_, units_, saved, request_.progress.monitor}; }
    // As `run` would give it, had the run ended here.
    Answer answer();

private:
    Request request_;
    Job job_;
    OutputUnits units_;
    std::vector<EventRecord> events_;  // kept here, so that a saved state does not grow with them
    std::unique_ptr<Integration> integration_;
};

}  // namespace ulpine::detail::inline of_python
