// ulpine_side scenario=TOML [invariants=1] [whole=1] (see protocol.hpp)
//
// The time is that of the integration alone or, with whole=1, from the scenario's text to the result.

#include <algorithm>

#include "lib/run/ensemble.hpp"
#include "studies/bench/sides/protocol.hpp"

namespace {

using namespace ulpine;

std::vector<Job> make_jobs(const bench::Words& arguments, const std::string& until,
                           const bench::Words& starts) {
    Scenario scenario = Scenario::from_toml(bench::option(arguments, "scenario"), "benchmark");
    scenario.set("run.until", until);
    Job job = resolve(scenario);
    if (bench::option(arguments, "invariants").empty()) job.problem.invariants.clear();
    std::vector<Job> jobs;
    for (auto next = starts.begin(); next != starts.end(); jobs.push_back(job)) {
        for (Expr& value : job.problem.system.initial) value = parse_constant(*next++);
    }
    return jobs;
}

bench::Answer answer_of(const std::vector<RunResult>& results) {
    bench::Answer answer;
    for (const RunResult& result : results) {
        if (result.outcome != Outcome::finished) throw std::runtime_error(result.failure);
        answer.seconds += result.seconds;
        answer.steps += result.counts.steps;
        for (const Mpfr& value : result.state)
            answer.state.push_back(to_decimal(value, result.bits / 3 + 10));
    }
    return answer;
}

}  // namespace

int main(int count, char** values) try {
    const bench::Words arguments(values + 1, values + count);
    const bool whole = !bench::option(arguments, "whole").empty();
    bench::serve(0, [&](const std::string& until, const bench::Words& starts) {
        std::vector<RunResult> results;
        const double seconds =
            bench::seconds_of([&] { results = run_together(make_jobs(arguments, until, starts)); });
        bench::Answer answer = answer_of(results);
        if (whole) answer.seconds = seconds;
        return answer;
    });
} catch (const std::exception& error) {
    std::cerr << "ulpine_side: " << error.what() << '\n';
    return 1;
}
