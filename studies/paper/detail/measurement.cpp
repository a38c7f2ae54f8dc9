#include "studies/paper/detail/measurement.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ctime>

#include "lib/expr/constant.hpp"
#include "lib/reference/reference.hpp"
#include "lib/run/run.hpp"
#include "precision/errors.hpp"

namespace ulpine::paper {
namespace {

constexpr long all_steps = std::numeric_limits<long>::max();

enum class Purpose { milestone, orbit, moment, tail };
using Stop = std::pair<double, Purpose>;

std::vector<Stop> plan_stops(const RunRequest& request, double until, bool in_dipole) {
    std::vector<Stop> stops;
    const double end = std::floor(until);
    for (int k = 0;; ++k) {
        const double t = std::min(std::round(request.gyroperiod * std::pow(10.0, k / 20.0)), end);
        if (stops.empty() || t > stops.back().first) stops.emplace_back(t, Purpose::milestone);
        if (t == end) break;
    }
    const auto add_window = [&](double window, int count, Purpose purpose) {
        for (int i = 0; window > 0 && i <= count; ++i)
            stops.emplace_back(end - std::min(window, end) * (static_cast<double>(i) / count), purpose);
    };
    const auto enough = static_cast<int>(std::clamp(20 * end / request.gyroperiod, 100.0, 3000.0));
    add_window(request.orbit_window, in_dipole ? enough : std::min(enough, 600), Purpose::orbit);
    add_window(request.moment_window, enough, Purpose::moment);
    if (request.tail_step > 0) {
        const auto count = static_cast<int>(std::ceil(end / 100 / request.tail_step));
        add_window(count * request.tail_step, count, Purpose::tail);
    }
    std::sort(stops.begin(), stops.end());
    return stops;
}

// Invariants come in the order energy, moment, position, as far as they apply.
double error_at(const Sample& sample, std::size_t index) {
    return index < sample.invariant_errors.size() ? static_cast<double>(sample.invariant_errors[index])
                                                  : not_printed;
}

// With more digits than the width needs, so that runs of different widths can be subtracted.
std::array<std::string, 3> position_text(const Sample& sample) {
    const auto text = [&](int i) { return to_decimal(sample.state[i], bits_of(sample.state[i]) / 3 + 12); };
    return {text(0), text(1), text(2)};
}

Milestone milestone_of(double t, const Sample& sample, const RunResult& so_far) {
    const auto largest = [&](std::size_t index) {
        return index < so_far.invariants.size() ? static_cast<double>(so_far.invariants[index].max)
                                                : not_printed;
    };
    return {t, error_at(sample, 0), largest(0), largest(1), largest(2), position_text(sample)};
}

TailError tail_of(const RunResult& result, std::size_t index) {
    if (index >= result.invariants.size()) return {};
    const InvariantErrors& errors = result.invariants[index];
    return {static_cast<double>(errors.tail_mean), static_cast<double>(errors.tail_max)};
}

struct TailSum {
    double sum = 0;
    double max = 0;
    double count = 0;

    void add(double error) {
        sum += error;
        max = std::isnan(error) ? error : std::max(max, error);
        ++count;
    }
    TailError summary() const { return {sum / count, max}; }
};

struct Stalled {};

}  // namespace

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

std::string RunRequest::key() const {
    return fmt::format("run 1\n{:.9g} {:.9g} {:.9g} {:.9g} {}\n{}", gyroperiod, orbit_window, moment_window,
                       tail_step, step_limit, scenario.to_toml());
}

Measurement carry_out(const RunRequest& request, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    std::unique_ptr<Integration> integration;
    const auto watch = [&](double fraction) {
        if (monitor) monitor(fraction);
        if (request.step_limit > 0 && integration->result().counts.steps > request.step_limit)
            throw Stalled();
    };
    integration = start_integration(job.problem, job.settings, {.monitor = watch});
    const std::vector<Stop> stops = plan_stops(request, approximate(job.settings.until.value()),
                                               job.problem.particle->field.kind == FieldKind::dipole);
    Measurement made;
    TailSum energy, moment;
    bool stalled = false;
    const double started = thread_seconds();
    try {
        Sample sample;
        for (const auto& [t, purpose] : stops) {
            if (!integration->sample_at(rounded(Mpfr(t), 53), sample, purpose != Purpose::orbit)) break;
            const auto coordinate = [&](int i) { return static_cast<double>(sample.state[i]); };
            switch (purpose) {
                case Purpose::milestone:
                    made.history.push_back(milestone_of(t, sample, integration->result()));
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
    made.energy = request.tail_step > 0 ? energy.summary() : tail_of(result, 0);
    made.moment = request.tail_step > 0 ? moment.summary() : tail_of(result, 1);
    return made;
}

Measurement carry_on(const RunRequest& request, Measurement so_far, double to, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    const auto integration = start_integration(job.problem, job.settings, {.monitor = monitor});
    if (so_far.saved.empty()) {
        so_far.seconds = 0;
    } else {
        integration->restore(so_far.saved);
        so_far.history.pop_back();  // the earlier end need not be a milestone
    }
    const double started = thread_seconds();
    Sample sample;
    for (const Stop& stop : plan_stops(request, to, true)) {
        if (stop.first <= so_far.at_end(&Milestone::t)) continue;
        if (!integration->sample_at(rounded(Mpfr(stop.first), 53), sample, true))
            throw IntegrationError(integration->result().failure);
        so_far.history.push_back(milestone_of(stop.first, sample, integration->result()));
    }
    so_far.seconds += thread_seconds() - started;
    so_far.steps = integration->result().counts.steps;
    so_far.energy.max = so_far.at_end(&Milestone::largest_energy_error);
    so_far.saved = integration->save();
    return so_far;
}

Measurement trace_reference(const RunRequest& request, int digits, const Monitor& monitor) {
    const Job job = resolve(request.scenario);
    const Expr& until = job.settings.until.value();
    const Progress progress{monitor};
    ReferenceStream stream(job.problem, until, {.digits = digits, .threads = 1}, progress);
    Measurement made;
    do {
        made.history.clear();
        Sample sample;
        for (const Stop& stop : plan_stops(request, approximate(until), false)) {
            if (!stream.sample_at(rounded(Mpfr(stop.first), 53), sample)) break;
            made.history.push_back({stop.first, 0, 0, 0, 0, position_text(sample)});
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

double number_or_nan(const Json& value) { return value.is_number() ? value.get<double>() : not_printed; }

Json measurement_json(const Measurement& measurement) {
    Json history = Json::array();
    for (const Milestone& at : measurement.history) {
        history.push_back({at.t, at.energy_error, at.largest_energy_error, at.largest_moment_variation,
                           at.largest_position_error, at.position});
    }
    return {{"failure", measurement.failure},
            {"steps", measurement.steps},
            {"highest_order", measurement.highest_order},
            {"seconds", measurement.seconds},
            {"energy", {measurement.energy.mean, measurement.energy.max}},
            {"moment", {measurement.moment.mean, measurement.moment.max}},
            {"resolution", measurement.resolution},
            {"saved", measurement.saved},
            {"history", history},
            {"orbit", measurement.orbit},
            {"moment_trace", measurement.moment_trace}};
}

Measurement read_measurement(const Json& stored) {
    const auto number = [](const Json& row, std::size_t i) { return number_or_nan(row.at(i)); };
    Measurement read;
    read.failure = stored.at("failure");
    read.steps = stored.at("steps");
    read.highest_order = stored.at("highest_order");
    read.seconds = number_or_nan(stored.at("seconds"));
    read.resolution = stored.at("resolution");
    read.saved = stored.value("saved", "");
    read.energy = {number(stored.at("energy"), 0), number(stored.at("energy"), 1)};
    read.moment = {number(stored.at("moment"), 0), number(stored.at("moment"), 1)};
    for (const Json& row : stored.at("history")) {
        read.history.push_back({number(row, 0), number(row, 1), number(row, 2), number(row, 3),
                                number(row, 4), row.at(5).get<std::array<std::string, 3>>()});
    }
    for (const Json& row : stored.at("orbit"))
        read.orbit.push_back({number(row, 0), number(row, 1), number(row, 2)});
    for (const Json& row : stored.at("moment_trace"))
        read.moment_trace.push_back({number(row, 0), number(row, 1)});
    return read;
}

double distance_between(const Milestone& a, const Milestone& b) {
    const auto along = [&](int i) {
        return static_cast<double>(from_decimal(a.position[i], 512) - from_decimal(b.position[i], 512));
    };
    return std::hypot(along(0), along(1), along(2));
}

double distance_at_end(const Measurement& a, const Measurement& b) {
    if (a.at_end(&Milestone::t) != b.at_end(&Milestone::t)) return not_printed;
    return distance_between(a.history.back(), b.history.back());
}

double growth_exponent(const Measurement& run) {
    double count = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0;
    for (const Milestone& at : run.history) {
        if (1000 * at.t < run.history.back().t || !(at.largest_energy_error > 0)) continue;
        const double x = std::log(at.t);
        const double y = std::log(at.largest_energy_error);
        ++count;
        sum_x += x;
        sum_y += y;
        sum_xx += x * x;
        sum_xy += x * y;
    }
    return (count * sum_xy - sum_x * sum_y) / (count * sum_xx - sum_x * sum_x);
}

std::pair<double, double> moment_range(const Measurement& run) {
    double least = not_printed, largest = not_printed;
    for (const auto& point : run.moment_trace) {
        least = std::fmin(least, point[1]);
        largest = std::fmax(largest, point[1]);
    }
    return {least, largest};
}

}  // namespace ulpine::paper
