#include "lib/reference/error_meter.hpp"

#include <cmath>
#include <limits>

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/jobs/parallel.hpp"
#include "lib/run/integration.hpp"
#include "precision/scalar.hpp"

namespace ulpine {
namespace {

ReferenceEnd end_as_required(const Job& job, const ReferenceOptions& options, const Progress& progress) {
    if (options.proof != ProofMode::required) return reference_end(job, options, progress);
    ReferenceEnd reference;
    try {
        reference = reference_end(job, options, progress);
    } catch (const IntegrationError& error) {
        constexpr std::string_view opening = "no reference: ";
        const std::string message = error.what();
        throw ProofError(message.substr(message.starts_with(opening) ? opening.size() : 0));
    }
    if (!reference.accuracy.proof.proved) throw ProofError(reference.accuracy.proof.failure);
    return reference;
}

// The scales and growth of the checked estimate, unless the reference shows it to be wrong.
std::optional<ScaledAccuracy> estimated_accuracy(const Job& job, ReferenceOptions options,
                                                 const ReferenceEnd& reference,
                                                 const Progress& progress) try {
    if (options.proof == ProofMode::off || job.problem.system.functor) return reference.accuracy;
    options.proof = ProofMode::off;
    const ReferenceEnd estimate = reference_end(job, options, progress);
    for (std::size_t i = 0; i < reference.end.state.size(); ++i) {
        const double scale = log10_of(reference.accuracy.scales[i]);
        if (std::abs(log10_of(estimate.accuracy.scales[i]) - scale) > 1 ||
            log10_of(estimate.end.state[i] - reference.end.state[i]) > scale + 2 - options.digits)
            return std::nullopt;
    }
    return estimate.accuracy;
} catch (const IntegrationError&) {
    return std::nullopt;
}

// The most that an end value is below its scale, unless it is exactly zero.
int digits_below_scale(const ReferenceEnd& reference) {
    double most = 0;
    for (std::size_t i = 0; i < reference.end.state.size(); ++i) {
        if (reference.end.state[i] != 0)
            most = std::max(most, log10_of(reference.accuracy.scales[i] / reference.end.state[i]));
    }
    return static_cast<int>(std::min(most, 1e6));
}

}  // namespace

Mpfr MeasuredRun::distance_from(const MetricValues& values) const {
    Mpfr total = distance_between(reading, values);
    for (const MetricValues& other : other_readings) total += distance_between(other, values);
    return total / (1 + std::ssize(other_readings));
}

Mpfr MeasuredRun::spread_from(const MetricValues& values) const {
    const Mpfr mean = distance_from(values);
    if (other_readings.empty() || !is_finite(mean)) return mpfr_zero(53);
    Mpfr squares = pow(distance_between(reading, values) - mean, 2);
    for (const MetricValues& other : other_readings)
        squares += pow(distance_between(other, values) - mean, 2);
    return rounded(sqrt(squares / std::ssize(other_readings)), 53);
}

int ErrorMeter::resolution_for(double bits) {
    if (bits > Precision::max_bits / 2.0) {
        throw InputError("this study needs a reference far wider than its runs, so their limit is " +
                         std::to_string(Precision::max_bits / 2) + " bits");
    }
    return static_cast<int>(bits) + guard_bits;
}

ErrorMeter::ErrorMeter(const Job& job, const std::string& metric, int bits, int threads,
                       const Progress& progress, ProofMode proof, Norm norm)
    : job_(job),
      identity_(identity_of(job, metric)),
      digits_(static_cast<int>(std::ceil(bits * std::log10(2.0)))) {
    const Expr span = span_of(job);
    job_.problem = without_observers(job.problem);
    const int max_bits = std::clamp(4 * bits, ReferenceOptions{}.max_bits, Precision::max_bits);
    ReferenceOptions options{.digits = digits_, .max_bits = max_bits, .threads = threads, .proof = proof};
    ReferenceEnd reference = end_as_required(job_, options, progress);
    const bool is_relative = norm == Norm::relative && metric == state_metric;
    // The reference needs as many more digits as an end value is below its scale.
    for (int round = 0; is_relative && options.digits < digits_ + digits_below_scale(reference); ++round) {
        if (round == 4)
            throw InputError("--norm relative: a variable ends at zero, as far as " +
                             std::to_string(options.digits) + " digits tell");
        options.digits = std::min(digits_ + digits_below_scale(reference), ReferenceOptions::digit_limit);
        reference = end_as_required(job_, options, progress);
    }
    bits += static_cast<int>((options.digits - digits_) * bits_per_digit);
    if (is_relative) identity_ += " relative";
    proof_ = reference.accuracy.proof;
    // Stored runs depend on the scales and the growth, so these must not depend on whether there was a proof,
    // which takes other steps, and whose bound grows faster than the errors.
    if (auto estimated = estimated_accuracy(job_, options, reference, progress)) {
        reference.accuracy = std::move(*estimated);
    } else {
        identity_ += " scaled by the proof";
    }
    lost_bits_ = static_cast<int>(std::ceil(std::max(reference.accuracy.growth, 0.0) * std::log2(10.0)));
    wide_bits_ = std::min(bits + lost_bits_ + 16, Precision::max_bits);
    end_time_ = reference.end.t;

    const Expr& start = job.problem.system.start;
    const Mpfr covered = end_time_ - evaluate(start, wide_bits_);
    log10_span_ = log10_of(covered);
    stops_early_ = abs(covered) / evaluate(span, wide_bits_) < 1 - 1e-15;
    // A run that misses the event must not go on to an end time that was never meant to be reached.
    if (2 * abs(covered) < evaluate(span, 53)) job_.settings.until = start + exactly(rounded(2 * covered, 8));

    for (const Mpfr& scale : reference.accuracy.scales) log10_scales_.push_back(log10_of(scale));
    std::vector<Mpfr> units = reference.accuracy.scales;
    for (std::size_t i = 0; is_relative && i < units.size(); ++i) {
        if (reference.end.state[i] != 0) units[i] = rounded(abs(reference.end.state[i]), 24);
    }
    metric_.emplace(job.problem, metric, std::move(units), wide_bits_);
    truth_ = metric_->read(stops_early_ ? exactly(end_time_) : *job.settings.until, reference.end.state);
    if (truth_.empty()) throw InputError("--metric: " + in_quotes(metric) + " has no value at the end");
}

std::string ErrorMeter::identity() const { return identity_ + " " + std::to_string(wide_bits_); }

bool ErrorMeter::has_diverged(const std::vector<Mpfr>& state) const {
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (!(log10_of(state[i]) < log10_scales_[i] + 100)) return true;
    }
    return false;
}

MeasuredRun ErrorMeter::run(const Recipe& recipe, const Monitor& monitor, std::optional<int> input_bits,
                            const std::optional<InputArithmetic>& input_arithmetic) const try {
    RunSettings settings = recipe.settings(job_);
    settings.input_bits = input_bits;
    settings.input_arithmetic = input_arithmetic;
    const auto integration = start_integration(job_.problem, settings, {.monitor = monitor});
    const double started = thread_seconds();
    if (const int range = settings.precision.exponent_width(); range == 0 || range > 15) {
        // MPFR hardly overflows, and the sine of a number with a billion digits takes hours.
        while (integration->advance(1) && !has_diverged(integration->present().state)) {
        }
    } else {
        integration->advance(std::numeric_limits<long>::max());
    }
    const double seconds = thread_seconds() - started;
    const RunResult result = integration->result();
    MeasuredRun measured{.failure = result.failure, .steps = result.counts.steps, .seconds = seconds};
    measured.overflowed = result.overflowed;
    for (std::size_t i = 0; i < result.lost_increments.size(); ++i) {
        const double share = std::log10(std::abs(result.lost_increments[i])) - log10_scales_[i];
        measured.log10_stagnation = std::max(measured.log10_stagnation, share);
    }
    if (!measured.failure.empty()) return measured;
    if (has_diverged(result.state)) {
        measured.failure = "diverged by t = " + to_decimal(result.t, 6);
    } else if (stops_early_ && result.outcome != Outcome::stopped) {
        measured.failure = "missed the stopping event";
    } else {
        const bool stopped = result.outcome == Outcome::stopped;
        measured.reading = metric_->read(stopped ? exactly(result.t) : *settings.until, result.state);
        if (measured.reading.empty()) measured.failure = "the invariant has no value at the end";
    }
    return measured;
} catch (const OverflowError& error) {
    return {.failure = error.what(), .overflowed = true};
} catch (const InputError& error) {
    return {.failure = error.what()};
}

MeasuredRun ErrorMeter::timed_run(const Recipe& recipe, const Monitor& monitor) const {
    MeasuredRun measured = run(recipe, monitor);
    const bool stochastic = recipe.numbers.rounding == Rounding::stochastic;
    Recipe again = recipe;
    for (int count = 1;
         measured.failure.empty() && (stochastic ? count < seeds : count < 3 && measured.seconds < 2e-3);
         ++count) {
        ++again.numbers.seed;
        MeasuredRun other = run(again, monitor);
        if (!other.failure.empty()) return other;
        measured.seconds = std::min(measured.seconds, other.seconds);
        if (stochastic) measured.other_readings.push_back(std::move(other.reading));
    }
    return measured;
}

}  // namespace ulpine
