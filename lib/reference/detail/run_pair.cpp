#include "lib/reference/detail/run_pair.hpp"

#include <chrono>

#include "lib/integrate/method_table.hpp"
#include "lib/jobs/parallel.hpp"
#include "lib/kernels/bound_tape.hpp"
#include "lib/kernels/limbs/step_threads.hpp"
#include "lib/reference/detail/blind_spots.hpp"

namespace ulpine::detail::reference {
namespace {

constexpr int overrun_parts = 64;
constexpr double coarse_step_factor = 0.93;
// In bits: of an error in double over the distance of the runs.
constexpr double double_margin = 3;

std::string cause_of_failure(Integration& run) {
    const std::string failure = run.result().failure;
    if (failure.empty() || failure.find("singularity") != std::string::npos)
        return "the solution has a singularity";
    return failure.substr(failure.find(": ") + 2);
}

}  // namespace

RunPair::RunPair(const Task& task, const Widths& widths, Monitor monitor)
    : task_(task), widths_(widths), monitor_(std::move(monitor)) {
    const int threads = task.threads > 0 ? task.threads : available_threads();
    parallel_ = threads > 1;
    const StepThreads within_a_step(std::max(1, threads / 2));
    const Expr span = task.until - task.problem.system.start;
    log_span_ = log_size(evaluate(span, 24));
    if (widths.is_double()) {
        start_ = evaluate(task.problem.system.start, widths.bits + 32);
        largest_errors_.assign(task.problem.system.size(), zero_log_size);
    }
    const auto start_run = [&](int run, const Problem& problem, int bits) {
        RunSettings settings;
        settings.until = task.until + span / overrun_parts;
        settings.precision = Precision::mpfr(bits);
        if (!widths.is_mpfr()) settings.precision = {widths.kind, widths.bits};
        if (run == 1 && widths.kind == ScalarKind::double_double)
            settings.tolerance = pow(Expr(2), -bits - 10);
        if (run == 1 && widths.is_double()) {
            settings.tolerance = pow(Expr(2), -widths.bits - 5);  // twice the fine run's, so other steps
            settings.input_bits = -widths.drift();
        }
        if (widths.stiff) {
            settings.method = method_named("radau").value();
            settings.tolerance = pow(Expr(2), widths.drift() + (run == 0 ? 4 : 14));
        }
        settings.coinciding_bits = -3 * widths.drift() / 4;
        settings.step_factor = run == 0 || widths.is_double() ? 1 : coarse_step_factor;
        settings.requires_uniqueness = true;
        const auto report = [this, run](double done) {
            fractions_[run] = done;
            if (workers_[run] != nullptr) return (*workers_[run])(done);
            monitor_(fraction());
        };
        runs_[run] = start_integration(problem, settings, {.monitor = report});
    };
    Problem problem = task.problem;
    problem.invariants.clear();
    start_run(0, problem, widths.bits);

    for (std::size_t i = 0; i < task.initial_errors.size(); ++i)
        problem.system.initial[i] += (i % 3 == 1 ? -1 : 1) * task.initial_errors[i];
    zeros_ = lasting_zeros(problem.system);
    const Chart chart = integration_chart(problem, Formulation::velocity);
    start_run(1, {with_drift(chart.system, span, widths), {}, {}}, widths.coarse_bits());
    if (chart.reported.empty()) return;
    const WorkingBits width(widths.bits);
    Rounder<Mpfr> round;
    coarse_output_ = std::make_unique<Functions<Mpfr>>(chart.system.size(), chart.reported, round);
}

RunPair::~RunPair() = default;

double RunPair::fraction() const {
    return std::min(1.0, (fractions_[0] + fractions_[1]) / 2 * (1 + 1.0 / overrun_parts));
}

void RunPair::on_both(const std::function<void(int run)>& action) {
    const auto began = std::chrono::steady_clock::now();
    const bool on_threads = parallel_ && slow_;
    workers_ = {};
    if (on_threads) {
        const auto job = [&](long run, const Monitor& worker) {
            workers_[run] = &worker;
            action(static_cast<int>(run));
        };
        try {
            for_each_job(2, 2, job, [&](double /*of this call*/) { monitor_(fraction()); });
        } catch (...) {
            workers_ = {};
            throw;
        }
        workers_ = {};
        monitor_(fraction());
    } else {
        action(0);
        action(1);
    }
    slow_ = std::chrono::steady_clock::now() - began > std::chrono::microseconds(on_threads ? 1000 : 2000);
}

Estimate RunPair::compare(const Mpfr& fine_value, const Mpfr& coarse_value, double scale) const {
    const double distance = log_size(fine_value - coarse_value);
    const double size = is_zero_size(distance) && fine_value == 0 ? scale : log_size(fine_value);
    return {fine_value, std::max(distance, size + widths_.drift())};
}

void RunPair::compare(const Sample& fine_sample, Sample& coarse_sample, const std::vector<double>& scales,
                      Point& point) {
    if (coarse_output_) {
        const WorkingBits width(widths_.bits);
        coarse_output_->evaluate({coarse_sample.t, Mpfr(0)}, coarse_sample.state.data());
        for (int i = 0; i < coarse_output_->size(); ++i) coarse_sample.state[i] = (*coarse_output_)[i];
    }
    point.t = compare(fine_sample.t, coarse_sample.t, log_span_);
    point.state.resize(zeros_.size());
    for (std::size_t i = 0; i < zeros_.size(); ++i) {
        point.state[i] = zeros_[i] ? Estimate{mpfr_zero(widths_.bits)}
                                   : compare(fine_sample.state[i], coarse_sample.state[i], scales[i]);
        if (!widths_.is_double() || zeros_[i]) continue;
        double& error = point.state[i].error;
        error = largest_errors_[i] = std::max(largest_errors_[i], error + double_margin);
    }
}

// A constant that fewer bits leave as it was still gives both runs the same error in a frequency.
Mpfr RunPair::coarse_time(const Mpfr& time) const {
    const WorkingBits width(bits_of(start_));
    return time + ldexp(time - start_, -widths_.coarse_bits());
}

bool RunPair::sample_at(const Mpfr& time, const std::vector<double>& scales, Point& point) {
    std::array<bool, 2> reached{};
    on_both([&](int run) {
        reached[run] = run == 1 && widths_.is_double() ? coarse().sample_at(coarse_time(time), samples_[run])
                                                       : runs_[run]->sample_at(time, samples_[run]);
    });
    if (!reached[0] || !reached[1]) return false;
    compare(samples_[0], samples_[1], scales, point);
    point.t.error = zero_log_size;
    return true;
}

Point RunPair::initial() const {
    const System& system = task_.problem.system;
    ConstantEvaluator round;
    Point point{{round(system.start, widths_.bits)}};
    for (int i = 0; i < system.size(); ++i) {
        Estimate& estimate = point.state.emplace_back(Estimate{round(system.initial[i], widths_.bits)});
        estimate.error = log_size(estimate.value) + 1 - widths_.bits;
        if (!task_.initial_errors.empty())
            estimate.error = std::max(estimate.error, log_size(round(task_.initial_errors[i], 24)));
    }
    return point;
}

Point RunPair::present(const std::vector<double>& scales) {
    Point point;
    Sample coarse_sample = coarse().present();
    compare(fine().present(), coarse_sample, scales, point);
    return point;
}

std::string RunPair::breakdown_cause() { return cause_of_failure(fine()); }

// One run at least has stopped or broken down. The other may be within its error of doing the same.
Halt RunPair::halt(const std::vector<double>& scales) {
    const auto count = [&](Outcome outcome) {
        return static_cast<int>(fine().outcome() == outcome) +
               static_cast<int>(coarse().outcome() == outcome);
    };
    if (count(Outcome::stopped) == 1) finish_step();
    Point point = present(scales);
    if (count(Outcome::stopped) == 2) return {Ending::complete, {}, point};
    if (count(Outcome::failed) == 0) return {Ending::disputed, "only one of the two runs stops", {}};
    Integration& broken = fine().outcome() == Outcome::failed ? fine() : coarse();
    const Mpfr time = rounded(broken.present().t, widths_.bits);
    const Mpfr start = evaluate(task_.problem.system.start, widths_.bits + 32);
    const double elapsed = log_size(time - start);
    const bool at_start = is_zero_size(elapsed) || elapsed < log_size(start) + 2 - widths_.coarse_bits();
    const bool together = at_start || point.t.error < elapsed + same_singularity;
    point.t = {time, together ? point.t.error : elapsed + same_singularity};
    return {together ? Ending::failed : Ending::faltered, cause_of_failure(broken), point};
}

void RunPair::finish_step() {
    // The monitor is kept out of it, since a second call would take a second step.
    static const Monitor silent = [](double) {};
    workers_ = {&silent, &silent};
    for (const auto& run : runs_) run->advance(1);
    workers_ = {};
}

bool RunPair::events_until(const Point& end, const std::vector<double>& scales,
                           std::vector<EventPoint>& events, int& disputed) {
    const std::vector<Event>& kinds = task_.problem.system.events;
    const int direction = constant_sign(task_.until - task_.problem.system.start);
    const auto is_before_end = [&](const Mpfr& time, double doubt) {
        const Mpfr lead = direction * (end.t.value - time);
        return lead > 0 && log_size(lead) > std::max(doubt, end.t.error + 2);
    };
    const auto is_after_end = [&](const Estimate& time) {
        const Mpfr lag = direction * (time.value - end.t.value);
        return lag > 0 && log_size(lag) > std::max(time.error, end.t.error) + 2;
    };
    // One run alone may have an event that coincides with the end.
    const double coincident = log_size(end.t.value - initial().t.value) + 0.5 * widths_.drift();

    std::vector<std::vector<EventRecord>> coarse_events(kinds.size());
    for (EventRecord& record : coarse().result().events)
        coarse_events[record.event].push_back(std::move(record));
    std::vector<std::size_t> matched(kinds.size());
    for (const EventRecord& record : fine().result().events) {
        disputed = record.event;
        if (matched[disputed] == coarse_events[disputed].size()) {
            if (is_before_end(record.t, coincident)) return false;
            continue;
        }
        const EventRecord& twin = coarse_events[disputed][matched[disputed]++];
        Sample coarse_sample{twin.t, twin.state, {}};
        EventPoint found{record.event, {}};
        compare({record.t, record.state, {}}, coarse_sample, scales, found.point);
        if (const int i = vanishing_variable(kinds[disputed]); i >= 0)
            found.point.state[i] = {mpfr_zero(widths_.bits)};
        if (!is_before_end(record.t, coincident) && !is_before_end(twin.t, coincident)) {
            if (is_after_end(found.point.t) || found.point.t.error > coincident) continue;
        } else if (found.point.t.error > log_span_ - 8) {
            return false;
        }
        events.push_back(std::move(found));
    }
    for (disputed = 0; disputed < static_cast<int>(kinds.size()); ++disputed) {
        const std::vector<EventRecord>& records = coarse_events[disputed];
        if (matched[disputed] < records.size() && is_before_end(records[matched[disputed]].t, coincident))
            return false;
    }
    return true;
}

void RunPair::transfer(Archive& archive) {
    for (const auto& run : runs_) {
        std::string state = archive.reading() ? "" : run->save();
        archive(state);
        if (archive.reading()) run->restore(state);
    }
}

}  // namespace ulpine::detail::reference
