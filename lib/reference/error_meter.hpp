#pragma once

#include "lib/base/progress.hpp"
#include "lib/reference/metric.hpp"
#include "lib/reference/recipe.hpp"
#include "lib/reference/reference.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// A study was given ProofMode::required, and has no proof.
struct ProofError : IntegrationError {
    explicit ProofError(const std::string& reason) : IntegrationError("no proof: " + reason) {}
};

// One run to the end.
struct MeasuredRun {
    MetricValues reading{};  // empty if it failed
    std::string failure{};   // the cause
    long steps = 0;
    double seconds = 0;                          // of processor time, so that other threads do not count
    std::vector<MetricValues> other_readings{};  // with further seeds, in stochastic rounding
    // If it was looked for: an overflow, and log10 of the increments that were dropped whole, over the scale.
    bool overflowed = false;
    double log10_stagnation = -HUGE_VAL;

    // The mean over the seeds of the distance from these values, and its standard deviation.
    Mpfr distance_from(const MetricValues& values) const;
    Mpfr spread_from(const MetricValues& values) const;
};

// Runs a problem in any way and measures the end against a reference. Safe to share among threads.
class ErrorMeter {
public:
    // How much more precise than a run its reference must be.
    static constexpr int guard_bits = 64;
    // The runs of a recipe with stochastic rounding, from its seed on.
    static constexpr int seeds = 16;

    // The bits of a reference that can judge runs of so many. Throws InputError if they are too many.
    static int resolution_for(double bits);

    // The reference is right to 2^-bits. Throws IntegrationError if there is none to be had, and
    // ProofError if a proof is required and there is none. The norm is that of the state.
    ErrorMeter(const Job& job, const std::string& metric, int bits, int threads, const Progress& progress,
               ProofMode proof = ProofMode::automatic, Norm norm = Norm::scale);

    // A run that fails, diverges or does not fit its precision is measured too. Throws only Interrupted.
    MeasuredRun run(const Recipe& recipe, const Monitor& monitor, std::optional<int> input_bits = {},
                    const std::optional<InputArithmetic>& input_arithmetic = {}) const;
    // The same, and a short run is repeated for the best time, and a stochastic one for each seed.
    MeasuredRun timed_run(const Recipe& recipe, const Monitor& monitor) const;

    Mpfr error_of(const MeasuredRun& measured) const { return measured.distance_from(truth_); }

    // Text that changes with anything but the recipe that could change a result.
    std::string identity() const;

    const MetricValues& truth() const { return truth_; }
    const ProofStatus& proof() const { return proof_; }
    int digits() const { return digits_; }
    // What the growth of small errors costs over the run.
    int lost_bits() const { return lost_bits_; }
    // A width in which a run's round-off stays below the reference's error.
    int wide_bits() const { return wide_bits_; }
    const Mpfr& end_time() const { return end_time_; }
    // Up to `until`, or to the stopping event.
    double log10_span() const { return log10_span_; }

private:
    bool has_diverged(const std::vector<Mpfr>& state) const;

    Job job_;
    std::string identity_;
    int digits_;
    ProofStatus proof_;
    int lost_bits_ = 0;
    int wide_bits_ = 0;
    Mpfr end_time_;
    double log10_span_ = 0;
    bool stops_early_ = false;
    std::vector<double> log10_scales_;
    std::optional<Metric> metric_;
    MetricValues truth_;
};

// Their names in release 0.1.
using Trial = MeasuredRun;
using Yardstick = ErrorMeter;

}  // namespace ulpine
