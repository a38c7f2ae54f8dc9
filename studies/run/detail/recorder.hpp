#pragma once

#include "lib/base/json.hpp"
#include "lib/jobs/checkpoint.hpp"
#include "studies/run/detail/row_log.hpp"
#include "studies/run/detail/trace.hpp"

namespace ulpine::detail::inline of_run_study {

struct RecordingPlan {
    SampleTimes times{};
    bool with_invariants = false;
    bool with_trace = false;
    int threads = 0;  // 0: all cores
};

// A run that gives rows and points for plots. With a checkpoint it goes on from where an earlier
// process got to, and gives that one's rows again first.
class Recorder {
public:
    // The first three must outlive it. Throws InputError for a checkpoint that cannot be used.
    Recorder(const Job& job, const OutputUnits& units, const RecordingPlan& plan,
             std::optional<Checkpoint> checkpoint, const Progress& progress);
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    // Adds each row to `table` and to the packed_rows() `rows`, unless they are null. An interrupted run
    // returns what it has, with that outcome.
    RunResult run(TableWriter* table, Json* rows);

    const Trace& trace() const { return trace_.value(); }
    // One row. Unless it is logged, a resumed run must write it again.
    void write(Sample sample, TableWriter* table, Json* rows, bool is_logged);

private:
    void transfer(Archive& archive);
    std::string saved();
    void follow_trace();

    const OutputUnits& units_;
    const RecordingPlan& plan_;
    std::optional<Checkpoint> checkpoint_;
    std::optional<RowLog> log_;
    std::optional<Trace> trace_;
    std::unique_ptr<Integration> integration_;
    long rows_done_ = 0;
    bool complete_ = false;
};

}  // namespace ulpine::detail::inline of_run_study
