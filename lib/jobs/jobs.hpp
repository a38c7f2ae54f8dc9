#pragma once

// A list of independent jobs, spread over threads, MPI ranks and shards, and resumable after a kill.

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "lib/base/digest.hpp"
#include "lib/base/progress.hpp"

namespace ulpine {

// The numbers are stored in state folders.
enum class JobFault { none = 0, bad_input = 1, cannot_go_on = 2 };

struct JobResult {
    std::string data{};  // any bytes
    JobFault fault = JobFault::none;
    std::string failure{};  // the message of the fault
};

struct JobList {
    std::string name;  // of the list, fit for a file name: "sweep", "floor"
    // Any text that fixes the results, such as the scenario and the flags. Ranks and state folders with
    // another identity are refused.
    std::string identity;
    long count = 0;

    // Called on many threads at once, and on any rank. An exception is recorded as the job's fault, and the
    // rest go on; only Interrupted, OutputError and std::bad_alloc end the whole list.
    std::function<std::string(long index, const Monitor& monitor)> run{};

    // If set, it replaces `run`, and is given up to `batch` jobs at a time. It returns a result for each.
    std::function<std::vector<JobResult>(std::span<const long> indices, const Monitor& monitor)> run_batch{};
    long batch = 1;
};

// Shard I of N has jobs I, I + N, ..., counted from 1. Shard 0 is shard N, so both numberings cover a list.
struct Shard {
    long number = 1;
    long count = 1;

    long first_index() const { return (number + count - 1) % count; }
    long size(long jobs) const { return (jobs - first_index() + count - 1) / count; }
};

struct JobPlacement {
    int threads = 0;  // of each rank; 0: its share of the cores
    Shard shard{};
    std::string state{};      // a folder in which finished jobs are kept, and looked for
    bool merge_only = false;  // throw InputError unless the folder holds every job
};

struct JobTally {
    long delivered = 0;
    long restored = 0;  // of these, from the state folder
    long failed = 0;
    int ranks = 1;
};

using JobSink = std::function<void(long index, const JobResult& result)>;

// Runs the shard's jobs, and hands their results to `deliver` in input order, in bounded memory. `deliver`
// and `monitor` are called on the calling thread. If either throws, the jobs are interrupted.
//
// Within run_on_ranks(), every rank must make the same calls. The lead rank alone gets the results and
// touches the state folder. A list that a job starts stays on that job's rank.
JobTally run_jobs(const JobList& list, const JobPlacement& placement, const JobSink& deliver,
                  const Monitor& monitor = {});

// The same for a short list. Every rank gets the shard's results, so that later lists may depend on them.
std::vector<JobResult> collect_jobs(const JobList& list, const JobPlacement& placement,
                                    const Monitor& monitor = {});

// Runs `job` and turns an exception into a fault, as run_jobs does. For use in JobList::run_batch.
JobResult attempt_job(const std::function<JobResult()>& job);

// The data of a job that must not fail. Throws the fault again, as InputError or IntegrationError.
const std::string& require_data(const JobResult& result);

// Calls `work` on every rank of an MPI launcher, which then share the job lists that it runs. An error on
// another rank is thrown on the lead rank. Without a launcher, or with ULPINE_MPI=0 in the environment, MPI
// is not even loaded. Call it once in a process.
void run_on_ranks(const std::function<void()>& work);

// Whether this process may print and write: false only on the other ranks of run_on_ranks().
bool is_lead_rank();

}  // namespace ulpine
