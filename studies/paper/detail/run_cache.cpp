#include "studies/paper/detail/run_cache.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/jobs/jobs.hpp"
#include "lib/jobs/parallel.hpp"
#include "studies/periods/periods.hpp"
#include "studies/periods/walt.hpp"

namespace ulpine::paper {
namespace {

// The first character of a job's answer, before the stored run.
constexpr char fresh_mark = 'F';
constexpr char restored_mark = 'R';

constexpr double segment_gyroperiods = 1e6;

int start_order_of(const Solver& method) {
    constexpr int by_method[] = {2, 4, 1, 0};  // PS, RK4, RK45, RKG
    return method.precision.empty() ? by_method[static_cast<int>(method.method)] : 3;
}

Scenario shortened(const Case& problem, const Solver& method, long factor) {
    Scenario scenario = scenario_for(problem, method);
    if (factor > 1)
        scenario.set("run.until", fmt::format("{}/{}", scenario.find("run.until")->values[0], factor));
    return scenario;
}

Scenario period_scenario(const PrintedPeriods& cell) {
    Scenario scenario = find_case("periods-" + std::string(cell.species)).scenario;
    scenario.set("particle.energy", fmt::format("1e{} eV", cell.log_energy));
    scenario.set("particle.position", fmt::format("[{}, 0, 0]", cell.shell));
    scenario.set("run.step", "");
    scenario.set("run.until", fmt::format("2*pi*{}^3*{}", cell.shell, cell.gyroperiods));
    return scenario;
}

PeriodCell measure_cell(const Job& job, double gyroperiods, const Monitor& monitor) {
    const PeriodsResult found = measure_periods(
        job, {.gyroperiods = gyroperiods, .limit = job.settings.until, .surface = 0}, {monitor});
    const auto estimate = [](const Period& period) {
        return MeasuredPeriod{period.seconds.value_or(no_value),
                              period.uncertainty_seconds.value_or(no_value)};
    };
    return {.bounce = estimate(found.bounce),
            .drift = estimate(found.drift),
            .escapes = found.fate == Fate::not_trapped};
}

}  // namespace

// The single drift period of Fig. 14 is short enough for the default run.
long RunCache::shortening(const Case& problem) const {
    return problem.name == "drift-period" ? (options_.shorten + 99) / 100 : options_.shorten;
}

template <class Output>
const Output& RunCache::output_of(PendingRun pending, const Output& stand_in) {
    const auto [place, is_new] = outputs_.try_emplace(pending.key, stand_in);
    if (is_new) missing_.push_back(std::move(pending));
    return std::get<Output>(place->second);
}

const Measurement& RunCache::measure(const Case& problem, const Solver& method, long divisor) {
    const long factor = shortening(problem) * divisor;
    RunRequest request{shortened(problem, method, factor), problem.gyroperiod};
    if (method.precision.empty()) {
        request.orbit_window = problem.orbit_window;
        request.moment_window = problem.moment_window;
    }
    if (method.method == Method::rk45) {
        request.tail_step = problem.step;
        // A particle that RK45 has let sink into the dipole gyrates ever faster.
        if (problem.field == FieldKind::dipole)
            request.step_limit = 5 * std::lround(problem.until / problem.step) / factor + 1000;
    }
    const auto work = [request](const Monitor& monitor) { return measure_run(request, monitor); };
    const std::string name = fmt::format("{}_{}", request.scenario.name(), name_of(method.method));
    return output_of({name, request.key(), start_order_of(method), work}, Measurement());
}

const Measurement& RunCache::reference(const Case& problem, int digits, long divisor) {
    const RunRequest request{shortened(problem, solver("PS"), shortening(problem) * divisor),
                             problem.gyroperiod};
    const auto work = [=](const Monitor& monitor) { return trace_reference(request, digits, monitor); };
    const std::string key = fmt::format("reference {}\n{}", digits, request.key());
    return output_of({request.scenario.name() + "_reference", key, 3, work}, Measurement());
}

// The run always aims at the paper's end and is stored in segments, so that a longer one goes on from it.
const Measurement& RunCache::long_run(const Case& problem, const Solver& method) {
    const double papers_end = std::round(paper_gyroperiods(problem, method) * problem.gyroperiod);
    const double end = std::min(std::round(options_.extend * problem.gyroperiod), papers_end);
    const auto shorten = static_cast<double>(options_.shorten);
    if (papers_end < 2 * problem.until || end <= problem.until / shorten) return measure(problem, method);
    RunRequest request{scenario_for(problem, method), problem.gyroperiod};
    request.scenario.set("run.until", fmt::format("{:.0f}", papers_end));
    const std::string name = fmt::format("{}_long_{}", request.scenario.name(), name_of(method.method));
    const auto work = [=, this](const Monitor& monitor) {
        const Monitor rescaled = [&](double fraction) {
            if (monitor) monitor(fraction * papers_end / end);
        };
        Measurement so_far;
        for (double to = 0, count = 1; to < end; ++count) {
            to = std::min(std::round(count * segment_gyroperiods / shorten * request.gyroperiod), end);
            const PendingRun segment{
                name, fmt::format("stretch to {:.0f}\n{}", to, request.key()), 0,
                [&](const Monitor& inner) { return continue_run(request, so_far, to, inner); }};
            so_far = std::get<Measurement>(decode(stored_or_run(segment, rescaled).substr(1)).output);
        }
        return so_far;
    };
    return output_of({name, fmt::format("long run to {:.0f}\n{}", end, request.key()), 0, work},
                     Measurement());
}

PairResult RunCache::time_pair(std::string_view name) {
    const TimedPair& pair = timed_pair(name);
    const Case& problem = find_case(pair.problem);
    const auto seconds = [&](const Solver& method) {
        const Scenario scenario = shortened(problem, method, std::max(100L, options_.shorten));
        const auto work = [scenario](const Monitor& monitor) { return time_run(scenario, monitor); };
        return output_of({scenario.name() + "_timing", "timing 1\n" + scenario.to_toml(), 6, work}, no_value);
    };
    return {measure(problem, pair.first).energy.max, measure(problem, pair.second).energy.max,
            seconds(pair.first) / seconds(pair.second)};
}

PeriodCell RunCache::periods(const PrintedPeriods& cell) {
    const Scenario scenario = period_scenario(cell);
    const Job job = resolve(scenario);
    const Particle& particle = *job.problem.particle;
    const std::vector<Expr>& start = job.problem.system.initial;
    const double speed = std::hypot(approximate(start[4]), approximate(start[5]));
    const WaltPeriods walt = walt_periods(particle, speed, cell.shell, approximate(start[4]) / speed);
    // A shortened run leaves out the cells whose first mirror point lies beyond its end.
    const double gyroperiod =
        2 * std::numbers::pi * std::pow(cell.shell, 3) * approximate(particle.time_unit());
    const double allowed = 1e6 / static_cast<double>(options_.shorten);
    PeriodCell found;
    if (full() || walt.bounce / 4 <= allowed * gyroperiod) {
        const double gyroperiods = std::clamp(allowed / 10, 100.0, 1e4);
        const auto work = [=](const Monitor& monitor) { return measure_cell(job, gyroperiods, monitor); };
        const std::string key = fmt::format("periods 1\n{}\n{}", gyroperiods, scenario.to_toml());
        found = output_of({scenario.name(), key, 5, work}, found);
        found.attempted = true;
        found.is_precise = has_long_periods();
    }
    found.walt_bounce = walt.bounce;
    found.walt_drift = walt.drift;
    found.gyroradius_over_shell = speed * cell.shell * cell.shell;
    return found;
}

// Each run is a list of its own in the state folder, so that any choice of items finds it there.
std::string RunCache::stored_or_run(const PendingRun& pending, const Monitor& monitor) const {
    const auto work = [&](long, const Monitor& inner) {
        const double started = thread_seconds();
        RunOutput output = pending.work(inner);
        // A long run's own count includes the segments that were done elsewhere.
        const auto* run = std::get_if<Measurement>(&output);
        return encode({std::fmax(thread_seconds() - started, run ? run->seconds : 0), std::move(output)});
    };
    if (options_.state.empty()) return fresh_mark + work(0, monitor);
    const JobList list{.name = pending.name + "_" + digest_of(pending.key),
                       .identity = pending.key,
                       .count = 1,
                       .run = work};
    std::string text;
    const JobTally tally = run_jobs(
        list, {.threads = 1, .state = options_.state},
        [&](long, const JobResult& result) { text = require_data(result); }, monitor);
    return (tally.restored > 0 ? restored_mark : fresh_mark) + text;
}

bool RunCache::run_missing(PaperResult& result, const Progress& progress) {
    if (missing_.empty()) return false;
    std::ranges::stable_sort(missing_, {}, &PendingRun::start_order);
    JobList list{.name = "paper", .identity = {}, .count = std::ssize(missing_)};
    for (const PendingRun& pending : missing_) list.identity += pending.key;
    list.run = [&](long index, const Monitor& monitor) { return stored_or_run(missing_[index], monitor); };
    progress.stage(fmt::format("{} runs", list.count));
    const std::vector<JobResult> done = collect_jobs(list, {.threads = options_.threads}, progress.monitor);
    for (std::size_t i = 0; i < done.size(); ++i) {
        const std::string& text = require_data(done[i]);
        result.restored += static_cast<long>(text.at(0) == restored_mark);
        StoredRun stored = decode(std::string_view(text).substr(1));
        result.cpu_seconds += stored.cpu_seconds;
        outputs_.at(missing_[i].key) = std::move(stored.output);
    }
    result.runs += list.count;
    missing_.clear();
    return true;
}

}  // namespace ulpine::paper
