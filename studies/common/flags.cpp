#include "studies/common/flags.hpp"

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/jobs/checkpoint.hpp"
#include "lib/models/sensitivity.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace flags {

namespace {

std::vector<Expr> listed_times(const Options& options, const Job& job) try {
    std::vector<Expr> times;
    for (const std::string& text : options.list(at.name)) times.push_back(parse_time(job, text));
    return times;
} catch (const InputError& error) {
    throw InputError("--at: " + std::string(error.what()));
}

// Those of --at that lie before the start, or the others.
SampleTimes times_on_one_side(const Options& options, const Job& job, bool behind) {
    const Expr& start = job.problem.system.start;
    const int direction = constant_sign(job.settings.until.value() - start) < 0 ? -1 : 1;
    std::vector<Expr> times = listed_times(options, job);
    std::erase_if(times,
                  [&](const Expr& time) { return (direction * constant_sign(time - start) < 0) != behind; });
    if (times.empty()) return {};
    if (behind && job.problem.system.has_resets())
        throw InputError(
            "--at: a time before the start cannot be reached, since events that set the state cannot be "
            "undone");
    const auto earlier = [&](const Expr& a, const Expr& b) { return direction * constant_sign(a - b) < 0; };
    try {
        return SampleTimes::at(start, behind ? std::ranges::min(times, earlier) : *job.settings.until, times);
    } catch (const InputError& error) {
        throw InputError("--at: " + std::string(error.what()));
    }
}

}  // namespace

Job read_job(const Request& request) {
    const Options& options = request.options;
    Job job = resolve(request.scenario, options.has(at.name) ? EndTime::optional : EndTime::required);
    if (!job.settings.until) {
        std::vector<Expr> times = listed_times(options, job);
        std::ranges::sort(times, [](const Expr& a, const Expr& b) { return constant_sign(a - b) < 0; });
        if (times.empty()) throw InputError("--at: give a time");
        job.settings.until =
            constant_sign(times.back() - job.problem.system.start) > 0 ? times.back() : times.front();
    }
    if (!options.has(sensitivity.name)) return job;
    try {
        if (read_si(options))
            throw InputError("derivatives are in normalised units, so it does not go with --units si");
        job.problem = with_sensitivities(job.problem, options.list(sensitivity.name), *job.settings.until);
    } catch (const InputError& error) {
        throw InputError(sensitivity.name + ": " + error.what());
    }
    return job;
}

SampleTimes read_times(const Options& options, const Job& job) {
    if (options.has(samples.name) && options.has(at.name))
        throw InputError("--samples and --at: give one or the other");
    if (const auto count = options.whole_number(samples.name, 1, 1'000'000'000'000))
        return SampleTimes::evenly(job.problem.system.start, job.settings.until.value(), *count);
    return times_on_one_side(options, job, false);
}

Job job_behind(Job job, const Rows& rows) {
    job.settings.until = rows.behind.exact(rows.behind.size() - 1);
    job.problem.system.events.clear();
    return job;
}

Rows read_rows(const Request& request, const Job& job, bool output_is_table) {
    Rows rows{read_times(request.options, job), times_on_one_side(request.options, job, true),
              request.options.text(output.name, "-")};
    rows.asked = rows.times.size() + rows.behind.size() > 0;
    rows.to_table =
        request.options.has(output.name) ? output_is_table : rows.asked && request.wanted == Wanted::text;
    if (rows.printed() && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    if (rows.to_table && !rows.asked)
        rows.times = SampleTimes::evenly(job.problem.system.start, job.settings.until.value(), 1001);
    return rows;
}

ProofMode read_proof(const Options& options) {
    return static_cast<ProofMode>(options.choice(proof.name, {"auto", "required", "off"}).value_or(0));
}

std::string proof_words(const ProofStatus& status) {
    return status.proved ? "proved" : "checked, not proved";
}

void judge_proof(const ProofStatus& status, ProofMode mode, Answer& answer) {
    if (status.proved) return;
    if (mode == ProofMode::required) {
        answer.status = Status::requirement_unmet;
        answer.failure = "no proof: " + status.failure;
    } else if (status.failed_at_a_place) {
        answer.warnings.push_back("the reference is not proved: " + status.failure);
    }
}

bool parse_switch(const std::string& text, const std::string& flag) {
    return parse_choice(text, {"off", "on", "false", "true"}, flag) % 2 == 1;
}

Precision parse_precision(const std::string& text, const std::string& flag) {
    try {
        return Precision::parse(lowered(text));
    } catch (const InputError& error) {
        throw InputError(flag + ": " + error.what());
    }
}

bool read_si(const Options& options) {
    return options.choice(units.name, {"si", "normalised", "normalized"}) == 0;
}

JobPlacement read_placement(const Options& options, int threads) {
    JobPlacement placement{
        .threads = threads, .state = options.text(state.name), .merge_only = options.has(merge.name)};
    if (options.has(state.name) && placement.state.empty()) throw InputError("--state: the name is empty");
    if (placement.merge_only && placement.state.empty())
        throw InputError("--merge: give the folder of the shards with --state");
    if (options.has(shard.name)) {
        const std::string text = options.text(shard.name);
        const std::size_t slash = text.find('/');
        if (slash == std::string::npos)
            throw InputError("--shard: expected I/N, such as 2/4, not '" + printable(text) + "'");
        const long count = parse_whole_number(text.substr(slash + 1), 1, 1'000'000'000, "--shard: N in I/N");
        placement.shard = {parse_whole_number(text.substr(0, slash), 0, count, "--shard: I in I/N"), count};
    }
    return placement;
}

}  // namespace flags

std::optional<Checkpoint> Checkpoint::from_options(const Options& options, const std::string& command,
                                                   Identity identity) {
    const std::optional<double> every = options.estimate(flags::checkpoint_every.name, 0, 1e9);
    if (!options.has(flags::checkpoint.name)) {
        if (every) throw InputError("--checkpoint-every: needs --checkpoint FILE");
        return std::nullopt;
    }
    const std::string path = options.text(flags::checkpoint.name);
    return Checkpoint(path, command, std::move(identity), every.value_or(60));
}

}  // namespace ulpine
