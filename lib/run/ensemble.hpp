#pragma once

#include <span>

#include "lib/integrate/batch/batch.hpp"
#include "lib/run/integration.hpp"
#include "lib/run/sample_times.hpp"

namespace ulpine {

// The results of run(job.problem, job.settings), in order and to the same bits, on the calling thread.
// Neighbouring jobs of tuned adaptive PS in double, whose equations differ only in their numbers, share
// vector lanes; hand over 32 or more at a time to keep the lanes full. Copies of the first job with other
// initial values and end times also share its set-up. Their `seconds` are their shares of
// the time. Bad input in any job throws InputError, and Interrupted from the monitor passes through.
std::vector<RunResult> run_together(std::span<const Job> jobs, const Monitor& monitor = {});

// One run among many.
struct EnsembleMember {
    long index = 0;
    Problem problem{};
    RunSettings settings{};
    SampleTimes times{};
    // Members that say so start at a regular point, and differ only in their initial values and end times.
    // One then shares the set-up of another, or takes over its stepper.
    bool has_common_equations = false;
    std::string place{};  // starts the message of bad input
};

struct MemberStream {
    std::function<std::optional<EnsembleMember>()> next;  // empty at the end
    std::function<void(const EnsembleMember&, RunResult)> on_result;
    long expected = 1;                          // members, for the monitor's fraction
    std::size_t lanes = BatchLoop::most_lanes;  // the most that run at a time
};

// The same as run_together(), for members that are made as lanes fall free. Results come as their runs end,
// with a sample at each of the times that they reached.
void run_members(const MemberStream& stream, const Monitor& monitor = {});

}  // namespace ulpine
