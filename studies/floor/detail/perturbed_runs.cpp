#include "studies/floor/detail/perturbed_runs.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "lib/expr/constant.hpp"
#include "lib/reference/error_meter.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_floor {

PerturbedRuns::PerturbedRuns(const Job& job, Recipe recipe, std::string metric, std::vector<Mpfr> scales,
                             int members)
    : job_(job),
      recipe_(std::move(recipe)),
      metric_(std::move(metric)),
      scales_(std::move(scales)),
      members_(members),
      wide_bits_(std::min(recipe_.settings(job).row_bits() + ErrorMeter::guard_bits, Precision::max_bits)) {
    const auto as_run = [&](const Expr& value) {
        return rounded(evaluate(value, recipe_.settings(job).row_bits()), wide_bits_);
    };
    const Mpfr span = abs(as_run(job.settings.until.value()) - as_run(job.problem.system.start));
    for (int tenths = 50; tenths >= 0; --tenths) {
        Mpfr time = span * std::pow(10, -0.1 * tenths);
        if (recipe_.step) {
            // Not the last step, whose end is off by the rounding of all the others.
            const Mpfr step = as_run(recipe_.step->value);
            time = step * std::min(Mpfr(floor(time / step)), Mpfr(ceil(span / step - 1.5)));
        }
        if (time > 0 && (elapsed_.empty() || time > elapsed_.back())) elapsed_.push_back(std::move(time));
    }
}

Problem PerturbedRuns::problem_of(int member) const {
    Problem problem = job_.problem;
    std::minstd_rand random(member + 1);
    random.discard(8);
    // Starts one unit apart share much of their round-off for a long time, which would pass for a bias.
    const int bits = recipe_.precision.bits, spacing = bits < 20 ? 1 : 7;
    bool first = true;
    for (Expr& initial : problem.system.initial) {
        Mpfr value = evaluate(initial, bits);
        if (value == 0) continue;
        // The first variable tells the members apart for certain.
        const long ulps = std::exchange(first, false) ? spacing * member
                                                      : static_cast<long>(random() % (spacing * members_));
        const Mpfr offset =
            ldexp(Mpfr(ulps - spacing * members_ / 2), static_cast<int>(mpfr_get_exp(raw(value)) - bits));
        initial = exactly(rounded(value + offset, bits));
    }
    return problem;
}

RunSettings PerturbedRuns::widened(RunSettings settings) const {
    settings.precision = Precision::mpfr(wide_bits_);
    settings.arithmetic = Arithmetic::tuned;
    settings.numbers = {};
    if (is_emulated(recipe_.precision, recipe_.numbers)) {
        settings.input_arithmetic = {recipe_.precision, recipe_.numbers};
    } else {
        settings.input_bits = recipe_.precision.bits;
    }
    return settings;
}

ErrorHistory PerturbedRuns::history(int member, bool wide, const Monitor& monitor) const {
    RunSettings settings = wide ? widened(recipe_.settings(job_)) : recipe_.settings(job_);
    settings.numbers.seed += member;
    const Problem problem = problem_of(member);
    const Metric metric(problem, metric_, scales_, wide_bits_);
    const int direction = constant_sign(settings.until.value() - problem.system.start);
    ErrorHistory history;
    try {
        const Problem bare = without_observers(problem);
        const auto run = start_integration(bare, settings, {.monitor = monitor});
        std::unique_ptr<Integration> truth;
        if (metric_ == state_metric)
            truth = start_integration(bare, widened(Recipe{}.settings(job_)), {.monitor = monitor});
        Sample sample = run->present();
        const Mpfr start = sample.t;
        MetricValues expected = metric.read(exactly(start), sample.state);
        for (const Mpfr& elapsed : elapsed_) {
            const Mpfr time = start + direction * elapsed;
            if (truth) {
                if (!truth->sample_at(time, sample)) break;
                expected = metric.read(exactly(time), sample.state);
            }
            if (!run->sample_at(time, sample)) break;
            const auto is_tame = [](const Mpfr& value) { return log10_of(value) < 1e4; };
            MetricValues error;
            if (std::ranges::all_of(sample.state, is_tame)) error = metric.read(exactly(time), sample.state);
            if (!(distance_between(error, expected) < 100)) {
                history.failure = "diverged by t = " + to_decimal(time, 6);
                break;
            }
            for (std::size_t i = 0; i < error.size(); ++i) error[i] = rounded(error[i] - expected[i], 53);
            history.errors.push_back(std::move(error));
        }
        const RunResult result = run->result();
        history.steps = result.counts.steps;
        if (history.failure.empty()) history.failure = result.failure;
    } catch (const InputError& error) {
        history.failure = error.what();
    }
    return history;
}

}  // namespace ulpine::detail::inline of_floor
