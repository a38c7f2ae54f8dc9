#pragma once

#include "lib/jobs/checkpoint.hpp"
#include "studies/common/study.hpp"
#include "studies/run/detail/row_log.hpp"
#include "studies/run/detail/trace.hpp"

namespace ulpine::detail::inline of_run_study {

struct RecordingPlan {
    SampleTimes times{};
    bool with_invariants = false;
    bool with_trace = false;
};

// A run that gives rows of text and points for plots. With --checkpoint it goes on from where an earlier
// process got to, and gives that one's rows again first.
class Recorder {
public:
    using RowSink = std::function<void(std::span<const std::string> cells)>;

    // The first three must outlive it. Throws InputError for a checkpoint that cannot be used.
    Recorder(const Request& request, const Job& job, const OutputUnits& units, RecordingPlan plan);
    Recorder(const Recorder&) = delete;
    Recorder& operator=(const Recorder&) = delete;

    // An interrupted run returns what it has, with that outcome.
    RunResult run(const RowSink& sink);

    const Trace& trace() const { return trace_.value(); }

private:
    Identity identity(const Job& job) const;
    void transfer(Archive& archive);
    std::string saved();
    void integrate(const RowSink& sink);
    void emit(Sample& sample, const RowSink& sink);

    const Request& request_;
    const OutputUnits& units_;
    RecordingPlan plan_;
    std::optional<Checkpoint> checkpoint_;
    std::optional<RowLog> log_;
    std::optional<Trace> trace_;
    std::unique_ptr<Integration> integration_;
    long rows_done_ = 0;
    bool complete_ = false;
};

}  // namespace ulpine::detail::inline of_run_study
