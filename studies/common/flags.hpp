#pragma once

// Flags that several studies take, each with its reader.

#include "lib/jobs/jobs.hpp"
#include "lib/reference/reference.hpp"
#include "lib/run/sample_times.hpp"
#include "lib/scenario/job.hpp"
#include "studies/common/study.hpp"

namespace ulpine::flags {

inline const OptionSpec samples{"--samples", "N", "N evenly spaced rows, both ends included"};
inline const OptionSpec at{"--at", "T1,T2,...", "Rows at these times", true};
inline const OptionSpec output{"--output", "FILE", "Write a table: .csv, .ecsv, .json, .npy or .h5"};
inline const OptionSpec report{"--report", "FILE.html", "Write a page with plots"};
inline const OptionSpec units{"--units", "si",
                              "Times, positions and velocities of a particle in s, m and m/s"};
inline const OptionSpec checkpoint{"--checkpoint", "FILE",
                                   "Save the state here, and go on from it if it exists"};
inline const OptionSpec checkpoint_every{"--checkpoint-every", "SECONDS",
                                         "Time between checkpoints (default 60)"};

inline const OptionSpec sensitivity{"--sensitivity", "k,x",
                                    "Add the derivatives by these parameters and starting values", true};

inline const OptionSpec proof{
    "--proof", "MODE",
    "auto (default): prove the reference unless that fails or is far slower; required; or off"};

ProofMode read_proof(const Options& options);

// "proved", or "checked, not proved".
std::string proof_words(const ProofStatus& status);

// Warns of a proof that failed at some place. If one was required and there is none, the answer fails with
// status 1.
void judge_proof(const ProofStatus& status, ProofMode mode, Answer& answer);

// The request's job, with the variables that --sensitivity adds. If it has no end time, the last of --at is
// that.
Job read_job(const Request& request);

// From --samples or --at, less any before the start; empty if neither is given.
SampleTimes read_times(const Options& options, const Job& job);

// The rows that --samples, --at and --output ask for, and where they go.
struct Rows {
    SampleTimes times{};
    // Those of --at on the other side of the start, from there outward. Their rows come first, in reverse.
    SampleTimes behind{};
    std::string path{};
    bool asked = false;  // by --samples or --at; else a table gets 1001
    bool to_table = false;

    bool printed() const { return to_table && path == "-"; }
};
// The job that ends at the last of those.
Job job_behind(Job job, const Rows& rows);
Rows read_rows(const Request& request, const Job& job, bool output_is_table = true);

// "on" or "off"; "true" and "false" will do too.
bool parse_switch(const std::string& text, const std::string& flag);

// A precision's name, in any case of letters. An error names the flag.
Precision parse_precision(const std::string& text, const std::string& flag);

// Whether --units asks for SI.
bool read_si(const Options& options);

inline const OptionSpec shard{"--shard", "I/N", "Do jobs I, I+N, ... only; I runs from 1 to N, or 0 to N-1"};
inline const OptionSpec state{"--state", "DIR", "Keep finished jobs here, to resume and to merge shards"};
inline const OptionSpec merge{"--merge", "", "Run no job: fail unless --state holds them all"};

// From those of --shard, --state and --merge that were given.
JobPlacement read_placement(const Options& options, int threads);

}  // namespace ulpine::flags
