#pragma once

// One study over a grid or a table of values.

#include "lib/jobs/jobs.hpp"
#include "studies/common/study.hpp"

namespace ulpine {

// The jobs are every combination of a row of the table with one value of each `vary`; the last changes
// fastest.
struct SweepPlan {
    std::vector<std::string> vary{};   // each "KEY=A,B,..."
    std::string table{};               // a file with a column for each key, and a row for each job
    std::vector<std::string> carry{};  // columns of the table that only label a job
    std::string study = "run";
    Options study_options{};  // those that swept_options() does not list are ignored
    JobPlacement placement{};
    bool typed = false;  // as Request::typed, for the jobs' answers
    // A key for each column of a table that has no names; "_" skips one. By default they are the variables.
    std::vector<std::string> columns{};
};

struct SweepValue {
    std::string name;  // as typed: "rho"
    std::string key;   // in full: "parameters.rho"
    std::string text;
};

struct SweepJob {
    long index = 0;  // from 0, in the whole sweep
    std::vector<SweepValue> values{};
    Answer answer{};  // without text; its JSON is null if the study threw, and lacks the scenario and build
};

struct SweepSummary {
    JobTally tally{};                     // `failed` counts every job whose status is not `done`
    std::vector<std::string> warnings{};  // the jobs' own, gathered, and those about the sweep
    Status status = Status::done;
    std::string failure{};
};

// Hands each job of the shard to `on_job`, in input order and on the calling thread. A job that fails is
// handed over too. Throws InputError if the plan is bad, or if no job seems to have a valid scenario.
SweepSummary sweep(const Scenario& scenario, const SweepPlan& plan,
                   const std::function<void(const SweepJob&)>& on_job, const Progress& progress = {});

// The studies that can be swept.
std::vector<std::string> swept_studies();

// The flags that a sweep passes on to this study: all but those that name a file to write. Throws InputError
// if the study cannot be swept.
std::vector<OptionSpec> swept_options(const std::string& study);

}  // namespace ulpine
