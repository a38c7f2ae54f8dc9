#include "studies/floor/pilot_run.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/expr/tape.hpp"
#include "lib/run/run.hpp"
#include "lib/run/stiffness.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

constexpr long most_pilot_steps = 50'000;

// The step is the shortest that adaptive PS needs at 53 bits, within limits that keep a study affordable.
PilotRun pilot_run_in(const Job& job, const Precision& precision, const Monitor& monitor) {
    // A functor has no series. At this tolerance DOP853 takes steps that suit a method of low order.
    const Recipe recipe = job.problem.system.functor ? Recipe{.precision = precision,
                                                              .method = method_named("dop853").value(),
                                                              .tolerance = Expr("1e-13")}
                                                     : Recipe{.precision = precision, .order = 20};
    RunSettings settings = recipe.settings(job);
    const bool is_stiff = needs_radau(job.problem, settings.until.value());
    if (is_stiff) settings.method = method_named("radau").value();
    const auto pilot = start_integration(without_observers(job.problem), settings, {.monitor = monitor});
    const Mpfr start = pilot->present().t;
    Mpfr time = start;
    double shortest = HUGE_VAL, previous = HUGE_VAL;
    std::vector<PilotRun::Stretch> stretches;
    bool running = true;
    for (long count = 0; running && count < most_pilot_steps; ++count) {
        running = pilot->advance(1);
        Mpfr now = pilot->present().t;
        const double step = log10_of(now - time);
        // The longer of two neighbours, since a kink or the end may cut one step to nothing.
        shortest = std::min(shortest, std::max(step, previous));
        previous = step;
        stretches.push_back({log10_of(now - start), shortest});
        time = std::move(now);
    }
    const RunResult result = pilot->result();
    require_success(result);
    const double whole = log10_of(evaluate(span_of(job), 53));
    const double seen = time == start ? whole : log10_of(time - start);
    const double mean = seen - std::log10(static_cast<double>(std::max(result.counts.steps, 1L)));
    const double longest = seen - std::log10(16.0);
    return {short_step(std::min(std::max(shortest, mean - std::log10(is_stiff ? 4.0 : 256.0)), longest)),
            short_step(mean), running ? whole : seen, std::move(stretches)};
}

}  // namespace

PilotRun pilot_run_of(const Job& job, const Progress& progress) {
    progress.stage("choosing a step");
    // Double is far quicker, but its range may be too narrow.
    try {
        return pilot_run_in(job, Precision{}, progress.monitor);
    } catch (const Interrupted&) {
        throw;
    } catch (const Error&) {
        return pilot_run_in(job, Precision::mpfr(64), progress.monitor);
    }
}

Effort effort_of(const Job& job, const PilotRun& pilot, const StepSize& step) {
    const System& system = job.problem.system;
    Tape tape(system.size());
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    const double steps = std::ceil(std::pow(10, pilot.log10_span - step.log10() - 1e-12));
    const long operations = system.functor ? 10L * system.size() : std::ssize(tape.instructions());
    return {steps, steps * static_cast<double>(operations + system.size())};
}

std::optional<std::string> affordable_end(const Job& job, const std::optional<StepSize>& step,
                                          const Progress& progress) {
    const PilotRun pilot = pilot_run_of(job, progress);
    const Effort effort = effort_of(job, pilot, step.value_or(pilot.step));
    if (effort.is_affordable()) return std::nullopt;
    const double log10_steps = std::log10(std::max(7e4 * effort.steps / effort.operations, 100.0));
    double log10_span = log10_steps + step.value_or(pilot.step).log10();
    // An earlier end may come before the encounter that needs the shortest step.
    for (const PilotRun::Stretch& stretch : pilot.stretches) {
        if (!step && stretch.span - stretch.shortest_step <= log10_steps)
            log10_span = std::max(log10_span, stretch.span);
    }
    if (log10_span >= pilot.log10_span) return std::nullopt;
    const Expr& start = job.problem.system.start;
    const Expr span = short_step(log10_span).value;
    return to_decimal(evaluate(start + constant_sign(job.settings.until.value() - start) * span, 128));
}

}  // namespace ulpine
