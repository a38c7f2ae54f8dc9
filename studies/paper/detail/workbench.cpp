#include "studies/paper/detail/workbench.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/jobs/jobs.hpp"
#include "studies/periods/periods.hpp"
#include "studies/periods/walt.hpp"

namespace ulpine::paper {
namespace {

// The first character of a task's answer, before its JSON.
constexpr char fresh_mark = 'F';
constexpr char restored_mark = 'R';

constexpr double stretch_gyroperiods = 1e6;

int rank_of(const Solver& method) {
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

Json follow_cell(const Job& job, double gyroperiods, const Monitor& monitor) {
    const PeriodsResult found = measure_periods(
        job, {.gyroperiods = gyroperiods, .limit = job.settings.until, .surface = 0}, {monitor});
    const auto pair = [](const Period& period) {
        return Json::array(
            {period.seconds.value_or(not_printed), period.uncertainty_seconds.value_or(not_printed)});
    };
    return {{"bounce", pair(found.bounce)},
            {"drift", pair(found.drift)},
            {"escapes", found.fate == Fate::not_trapped}};
}

}  // namespace

// The single drift period of Fig. 14 is short enough for the default run.
long Workbench::shortening(const Case& problem) const {
    return problem.name == "drift-period" ? (options_.shorten + 99) / 100 : options_.shorten;
}

const Json& Workbench::result_of(Task task) {
    const auto [place, is_new] = results_.try_emplace(task.key);
    if (is_new) missing_.push_back(std::move(task));
    return place->second;
}

const Measurement& Workbench::measurement_of(Task task) {
    static const Measurement not_yet;
    const std::string key = task.key;
    const Json& stored = result_of(std::move(task));
    if (stored.is_null()) return not_yet;
    const auto [place, is_new] = measurements_.try_emplace(key);
    if (is_new) place->second = read_measurement(stored);
    return place->second;
}

const Measurement& Workbench::measure(const RunRequest& request, const Solver& method) {
    return measurement_of({fmt::format("{}_{}", request.scenario.name(), name_of(method.method)),
                           request.key(), rank_of(method), [request](const Monitor& monitor) {
                               return measurement_json(carry_out(request, monitor));
                           }});
}

const Measurement& Workbench::measure(const Case& problem, const Solver& method, long divisor) {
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
    return measure(request, method);
}

const Measurement& Workbench::reference(const Case& problem, int digits, long divisor) {
    const RunRequest request{shortened(problem, solver("PS"), shortening(problem) * divisor),
                             problem.gyroperiod};
    return measurement_of({request.scenario.name() + "_reference",
                           fmt::format("reference {}\n{}", digits, request.key()), 3,
                           [request, digits](const Monitor& monitor) {
                               return measurement_json(trace_reference(request, digits, monitor));
                           }});
}

// The run always aims at the paper's end and is stored in stretches, so that a longer one goes on from it.
const Measurement& Workbench::extended(const Case& problem, const Solver& method) {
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
            to = std::min(std::round(count * stretch_gyroperiods / shorten * request.gyroperiod), end);
            const Task stretch{
                name, fmt::format("stretch to {:.0f}\n{}", to, request.key()), 0,
                [&](const Monitor& inner) { return measurement_json(carry_on(request, so_far, to, inner)); }};
            so_far = read_measurement(Json::parse(stored_or_run(stretch, rescaled).substr(1)).at("result"));
        }
        return measurement_json(so_far);
    };
    return measurement_of({name, fmt::format("long run to {:.0f}\n{}", end, request.key()), 0, work});
}

double Workbench::seconds(const Case& problem, const Solver& method) {
    const Scenario scenario = shortened(problem, method, std::max(100L, options_.shorten));
    return number_or_nan(
        result_of({scenario.name() + "_timing", "timing 1\n" + scenario.to_toml(), 6,
                   [scenario](const Monitor& monitor) { return Json(time_run(scenario, monitor)); }}));
}

PeriodCell Workbench::periods(const PrintedPeriods& cell) {
    const Scenario scenario = period_scenario(cell);
    const Job job = resolve(scenario);
    const Particle& particle = *job.problem.particle;
    const std::vector<Expr>& start = job.problem.system.initial;
    const double speed = std::hypot(approximate(start[4]), approximate(start[5]));
    const WaltPeriods walt = walt_periods(particle, speed, cell.shell, approximate(start[4]) / speed);
    PeriodCell found{.walt_bounce = walt.bounce,
                     .walt_drift = walt.drift,
                     .gyroradius_over_shell = speed * cell.shell * cell.shell};
    // A shortened run leaves out the cells whose first mirror point lies beyond its end.
    const double gyroperiod =
        2 * std::numbers::pi * std::pow(cell.shell, 3) * approximate(particle.time_unit());
    const double allowed = 1e6 / static_cast<double>(options_.shorten);
    if (!full() && walt.bounce / 4 > allowed * gyroperiod) return found;
    const double gyroperiods = std::clamp(allowed / 10, 100.0, 1e4);
    const Json& stored = result_of(
        {scenario.name(), fmt::format("periods 1\n{}\n{}", gyroperiods, scenario.to_toml()), 5,
         [job, gyroperiods](const Monitor& monitor) { return follow_cell(job, gyroperiods, monitor); }});
    if (stored.is_null()) return found;
    found.bounce = number_or_nan(stored.at("bounce").at(0));
    found.bounce_uncertainty = number_or_nan(stored.at("bounce").at(1));
    found.drift = number_or_nan(stored.at("drift").at(0));
    found.drift_uncertainty = number_or_nan(stored.at("drift").at(1));
    found.escapes = stored.at("escapes");
    found.attempted = true;
    found.comparable = has_long_periods();
    return found;
}

// Each run is a list of its own in the state folder, so that any choice of items finds it there.
std::string Workbench::stored_or_run(const Task& task, const Monitor& monitor) const {
    const auto work = [&](long, const Monitor& inner) {
        const double started = thread_seconds();
        const Json result = task.work(inner);
        // A long run's own count includes the stretches that were done elsewhere.
        const double own = result.contains("seconds") ? number_or_nan(result["seconds"]) : 0;
        return json_text({{"seconds", std::fmax(thread_seconds() - started, own)}, {"result", result}}, -1);
    };
    if (options_.state.empty()) return fresh_mark + work(0, monitor);
    const JobList list{
        .name = task.name + "_" + digest_of(task.key), .identity = task.key, .count = 1, .run = work};
    std::string text;
    const JobTally tally = run_jobs(
        list, {.threads = 1, .state = options_.state},
        [&](long, const JobResult& result) { text = require_data(result); }, monitor);
    return (tally.restored > 0 ? restored_mark : fresh_mark) + text;
}

bool Workbench::run_missing(const Progress& progress) {
    if (missing_.empty()) return false;
    std::stable_sort(missing_.begin(), missing_.end(),
                     [](const Task& a, const Task& b) { return a.rank < b.rank; });
    JobList list{.name = "paper", .identity = {}, .count = std::ssize(missing_)};
    for (const Task& task : missing_) list.identity += task.key;
    list.run = [&](long index, const Monitor& monitor) { return stored_or_run(missing_[index], monitor); };
    progress.stage(fmt::format("{} runs", list.count));
    const std::vector<JobResult> done = collect_jobs(list, {.threads = options_.threads}, progress.monitor);
    for (std::size_t i = 0; i < done.size(); ++i) {
        const std::string& text = require_data(done[i]);
        restored_ += static_cast<long>(text.at(0) == restored_mark);
        Json stored = Json::parse(text.substr(1));
        cpu_seconds_ += number_or_nan(stored.at("seconds"));
        results_.at(missing_[i].key) = std::move(stored.at("result"));
    }
    missing_.clear();
    return true;
}

}  // namespace ulpine::paper
