#pragma once

#include "lib/scenario/job.hpp"
#include "studies/sweep/detail/grid.hpp"

namespace ulpine::detail::inline of_sweep {

// What a job leaves. It is stored in state folders as {"status", "failure", "warnings", "result",
// "rescaled"}, of which the last four may be absent: in CBOR with typed numbers, or in a log of version 1 as
// JSON text.
struct JobRecord {
    Answer answer{};
    // Its unit of time, which a custom field is written in, is not the first job's.
    bool rescales_field = false;

    std::string stored() &&;
    static JobRecord from(const JobResult& result);
};

// Runs the jobs of a grid, on any thread.
class SweepRunner {
public:
    // Both must outlive it. Throws InputError if none of a sample of the jobs has a valid scenario.
    SweepRunner(const SweepGrid& grid, const Study& study);

    // It refers to this object.
    JobList job_list() const;

private:
    Job first_valid_job() const;
    bool rescales_field(const Scenario& scenario, const Job& job) const;
    std::string run_one(long index, const Monitor& monitor) const;
    std::vector<JobResult> run_in_lanes(std::span<const long> indices, const Monitor& monitor) const;

    const SweepGrid& grid_;
    const Study& study_;
    Job first_;
};

}  // namespace ulpine::detail::inline of_sweep
