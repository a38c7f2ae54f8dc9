#include "studies/paper/detail/measurement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lib/base/line_fit.hpp"
#include "lib/expr/constant.hpp"
#include "lib/jobs/parallel.hpp"
#include "lib/reference/reference.hpp"
#include "lib/run/run.hpp"
#include "precision/errors.hpp"

namespace ulpine::paper {
namespace {

constexpr long all_steps = std::numeric_limits<long>::max();

enum class Purpose { history, orbit, moment, tail };
using SampleTime = std::pair<double, Purpose>;

std::vector<SampleTime> sample_times_of(const RunRequest& request, double until, bool in_dipole) {
    std::vector<SampleTime> times;
    const double end = std::floor(until);
    for (int k = 0;; ++k) {
        const double t = std::min(std::round(request.gyroperiod * std::pow(10.0, k / 20.0)), end);
        if (times.empty() || t > times.back().first) times.emplace_back(t, Purpose::history);
        if (t == end) break;
    }
    const auto add_window = [&](double window, int count, Purpose purpose) {
        for (int i = 0; window > 0 && i <= count; ++i)
            times.emplace_back(end - std::min(window, end) * (static_cast<double>(i) / count), purpose);
    };
    const auto enough = static_cast<int>(std::clamp(20 * end / request.gyroperiod, 100.0, 3000.0));
    add_window(request.orbit_window, in_dipole ? enough : std::min(enough, 600), Purpose::orbit);
    add_window(request.moment_window, enough, Purpose::moment);
    if (request.tail_step > 0) {
        const auto count = static_cast<int>(std::ceil(end / 100 / request.tail_step));
        add_window(count * request.tail_step, count, Purpose::tail);
    }
    std::sort(times.begin(), times.end());
    return times;
}

// Invariants come in the order energy, moment, position, as far as they apply.
double error_at(const Sample& sample, std::size_t index) {
    return index < sample.invariant_errors.size() ? static_cast<double>(sample.invariant_errors[index])
                                                  : no_value;
}

std::array<Mpfr, 3> position_of(const Sample& sample) {
    return {sample.state[0], sample.state[1], sample.state[2]};
}

HistoryPoint history_point(double t, const Sample& sample, const RunResult& so_far) {
    const auto largest = [&](std::size_t index) {
        return index < so_far.invariants.size() ? static_cast<double>(so_far.invariants[index].max)
                                                : no_value;
    };
    return {t, error_at(sample, 0), largest(0), largest(1), largest(2), position_of(sample)};
}

TailError tail_of(const RunResult& result, std::size_t index) {
    if (index >= result.invariants.size()) return {};
    const InvariantErrors& errors = result.invariants[index];
    return {static_cast<double>(errors.tail_mean), static_cast<double>(errors.tail_max)};
}

struct Stalled {};

}  // namespace

void Statistics::add(double value) {
    const bool restarts = count++ == 0 || std::isnan(value);
    least = restarts ? value : std::min(least, value);
    most = restarts ? value : std::max(most, value);
    sum += value;
}

std::string RunRequest::key() const {
    return fmt::format("run 1\n{:.9g} {:.9g} {:.9g} {:.9g} {}\n{}", gyroperiod, orbit_window, moment_window,
                       tail_step, step_limit, scenario.to_toml());
}

Measurement measure_run(const RunRequest& request, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    std::unique_ptr<Integration> integration;
    const auto watch = [&](double fraction) {
        if (monitor) monitor(fraction);
        if (request.step_limit > 0 && integration->result().counts.steps > request.step_limit)
            throw Stalled();
    };
    integration = start_integration(job.problem, job.settings, {.monitor = watch});
    const std::vector<SampleTime> times =
        sample_times_of(request, approximate(job.settings.until.value()),
                        job.problem.particle->field.kind == FieldKind::dipole);
    Measurement made;
    Statistics energy, moment;
    bool stalled = false;
    const double started = thread_seconds();
    try {
        Sample sample;
        for (const auto& [t, purpose] : times) {
            if (!integration->sample_at(rounded(Mpfr(t), 53), sample, purpose != Purpose::orbit)) break;
            const auto coordinate = [&](int i) { return static_cast<double>(sample.state[i]); };
            switch (purpose) {
                case Purpose::history:
                    made.history.push_back(history_point(t, sample, integration->result()));
                    break;
                case Purpose::orbit:
                    made.orbit.push_back({coordinate(0), coordinate(1), coordinate(2)});
                    break;
                case Purpose::moment: made.moment_trace.push_back({t, error_at(sample, 1)}); break;
                case Purpose::tail: energy.add(error_at(sample, 0)); moment.add(error_at(sample, 1));
            }
        }
        integration->advance(all_steps);
    } catch (const Stalled&) {
        stalled = true;
    }
    made.seconds = thread_seconds() - started;
    const RunResult result = integration->result();
    made.steps = result.counts.steps;
    made.highest_order = result.counts.highest_order;
    stalled = stalled || (request.step_limit > 0 && made.steps > request.step_limit);
    made.failure = stalled ? fmt::format("stalled: more than {} steps", request.step_limit) : result.failure;
    if (!made.failure.empty()) return made;
    made.energy = request.tail_step > 0 ? TailError{energy.mean(), energy.most} : tail_of(result, 0);
    made.moment = request.tail_step > 0 ? TailError{moment.mean(), moment.most} : tail_of(result, 1);
    return made;
}

Measurement continue_run(const RunRequest& request, Measurement so_far, double to, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    const auto integration = start_integration(job.problem, job.settings, {.monitor = monitor});
    if (so_far.saved.empty()) {
        so_far.seconds = 0;
    } else {
        integration->restore(so_far.saved);
        so_far.history.pop_back();  // the earlier end need not be a point of the history
    }
    const double started = thread_seconds();
    Sample sample;
    for (const SampleTime& time : sample_times_of(request, to, true)) {
        if (time.first <= so_far.at_end(&HistoryPoint::t)) continue;
        if (!integration->sample_at(rounded(Mpfr(time.first), 53), sample, true))
            throw IntegrationError(integration->result().failure);
        so_far.history.push_back(history_point(time.first, sample, integration->result()));
    }
    so_far.seconds += thread_seconds() - started;
    so_far.steps = integration->result().counts.steps;
    so_far.energy.max = so_far.at_end(&HistoryPoint::largest_energy_error);
    so_far.saved = integration->save();
    return so_far;
}

Measurement trace_reference(const RunRequest& request, int digits, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    const Expr& until = job.settings.until.value();
    const Progress progress{monitor};
    ReferenceStream stream(job.problem, until, {.digits = digits, .threads = 1, .proof = ProofMode::off},
                           progress);
    Measurement made;
    do {
        made.history.clear();
        Sample sample;
        for (const SampleTime& time : sample_times_of(request, approximate(until), false)) {
            if (!stream.sample_at(rounded(Mpfr(time.first), 53), sample)) break;
            made.history.push_back({time.first, 0, 0, 0, 0, position_of(sample)});
        }
    } while (stream.must_repeat());
    const ScaledAccuracy& accuracy = stream.accuracy();
    if (!accuracy.failure.empty()) throw IntegrationError(accuracy.failure);
    made.resolution = 2 * static_cast<double>(accuracy.scales.at(0)) * std::pow(10.0, -accuracy.digits);
    return made;
}

double time_run(const Scenario& scenario, const Monitor& monitor) {
    Job job = resolve(scenario);
    job.problem.invariants.clear();
    double least = std::numeric_limits<double>::infinity();
    for (int round = 0; round < 3; ++round) {
        const auto integration = start_integration(job.problem, job.settings, {.monitor = monitor});
        integration->advance(1);  // the first step makes the kernel
        const double started = thread_seconds();
        integration->advance(all_steps);
        least = std::min(least, thread_seconds() - started);
        require_success(integration->result());
    }
    return least;
}

double distance_between(const HistoryPoint& a, const HistoryPoint& b) {
    const auto along = [&](int i) { return static_cast<double>(a.position[i] - b.position[i]); };
    return std::hypot(along(0), along(1), along(2));
}

double distance_at_end(const Measurement& a, const Measurement& b) {
    if (a.at_end(&HistoryPoint::t) != b.at_end(&HistoryPoint::t)) return no_value;
    return distance_between(a.history.back(), b.history.back());
}

double growth_exponent(const Measurement& run) {
    std::vector<double> log_times, log_errors;
    for (const HistoryPoint& at : run.history) {
        if (1000 * at.t < run.history.back().t || !(at.largest_energy_error > 0)) continue;
        log_times.push_back(std::log(at.t));
        log_errors.push_back(std::log(at.largest_energy_error));
    }
    return fit_line(log_times, log_errors).value_or(LineFit{.slope = no_value}).slope;
}

}  // namespace ulpine::paper
