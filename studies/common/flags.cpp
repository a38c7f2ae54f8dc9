#include "studies/common/flags.hpp"

#include <filesystem>

#include "lib/base/text.hpp"
#include "lib/jobs/checkpoint.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace flags {

SampleTimes read_times(const Options& options, const Job& job) {
    const Expr& start = job.problem.system.start;
    if (options.has(samples.name) && options.has(at.name))
        throw InputError("--samples and --at: give one or the other");
    if (const auto count = options.whole_number(samples.name, 1, 1'000'000'000'000)) {
        return SampleTimes::evenly(start, job.settings.until.value(), *count);
    }
    if (!options.has(at.name)) return {};
    const std::vector<std::string> texts = options.list(at.name);
    try {
        std::vector<Expr> times;
        times.reserve(texts.size());
        for (const std::string& text : texts) times.push_back(parse_time(job, text));
        return SampleTimes::at(start, job.settings.until.value(), std::move(times));
    } catch (const InputError& error) {
        throw InputError("--at: " + std::string(error.what()));
    }
}

Rows read_rows(const Request& request, const Job& job, bool output_is_table) {
    Rows rows{read_times(request.options, job), request.options.text(output.name, "-")};
    rows.asked = rows.times.size() > 0;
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
    const auto place = [](const std::string& name) {
        std::error_code ignored;
        return std::filesystem::weakly_canonical(std::filesystem::absolute(name, ignored), ignored);
    };
    for (const std::string& flag : {flags::output.name, flags::report.name}) {
        if (options.has(flag) && place(options.text(flag)) == place(path))
            throw InputError(("--checkpoint and " + flag).append(": both name ").append(path));
    }
    return Checkpoint(path, command, std::move(identity), every.value_or(60));
}

}  // namespace ulpine
