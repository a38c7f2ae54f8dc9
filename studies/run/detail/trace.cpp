#include "studies/run/detail/trace.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "lib/expr/constant.hpp"

namespace ulpine::detail::inline of_run_study {
namespace {

constexpr std::size_t usual_trace_points = 8192, most_trace_points = 32'768;
constexpr int lowest_trace_level = 11, highest_trace_level = 60;

// Sixteen points or more in the first step.
int first_trace_level(const Job& job) {
    const auto pilot = start_integration(job.problem, job.settings);
    const Mpfr start = pilot->present().t;
    pilot->advance(1);
    const Mpfr span = evaluate(job.settings.until.value() - job.problem.system.start, 24);
    const double steps_log2 =
        (log10_of(span) - log10_of(pilot->present().t - start)) * std::numbers::ln10 / std::numbers::ln2;
    if (!std::isfinite(steps_log2)) return lowest_trace_level;
    return static_cast<int>(std::clamp<double>(steps_log2 + 5, lowest_trace_level, highest_trace_level));
}

// The same in every run, so that a resumed one draws the same picture. Point 0 is the start.
std::uint64_t chance_for(std::uint64_t point, int level) {
    std::uint64_t bits = point * (0x9e3779b97f4a7c15 + 2 * static_cast<std::uint64_t>(level));
    for (int round = 0; round < 2; ++round) bits = (bits ^ bits >> 31) * 0xd6e8feb86659fd93;
    return bits >> 32;
}

}  // namespace

Trace::Trace(const Job& job, const OutputUnits& units)
    : job_(job),
      units_(units),
      direction_(constant_sign(job.settings.until.value() - job.problem.system.start)),
      variables_(std::min(job.problem.system.size(), most_variables)),
      errors_(job.problem.invariants.size()) {
    set_level(first_trace_level(job));
}

void Trace::set_level(int level) {
    level_ = level;
    fine_bits_ = std::min(20, 62 - level);
    grid_ = SampleTimes::evenly(job_.problem.system.start, job_.settings.until.value(),
                                (1L << (level + fine_bits_)) + 1);
}

// More than the usual points are worth their cost only in a run of many steps.
bool Trace::is_full(Integration& integration) const {
    const std::size_t size = times_.size();
    if (size == 0 || size % usual_trace_points != 0) return false;
    return size >= most_trace_points || std::ssize(times_) > 16 * integration.result().counts.steps;
}

void Trace::follow(Integration& integration, const Mpfr* limit) {
    Sample sample;
    while (integration.outcome() == Outcome::running && std::ssize(times_) < 1L << level_) {
        const long part = std::ssize(times_);
        const auto within = static_cast<long>(chance_for(part, level_) % (1UL << fine_bits_));
        const Mpfr time = grid_.rounded_to((part << fine_bits_) + within, job_.settings.row_bits());
        if (limit != nullptr && (direction_ < 0 ? time <= *limit : time >= *limit)) return;
        if (!integration.sample_at(time, sample, true)) return;
        add(sample);
        if (std::ssize(times_) < 1L << level_ && is_full(integration)) keep_one_of_each_pair();
    }
}

void Trace::add(Sample sample) {
    units_.convert(sample.t, sample.state);
    times_.push_back(static_cast<double>(sample.t));
    for (std::size_t i = 0; i < variables_.size(); ++i)
        variables_[i].push_back(static_cast<double>(sample.state[i]));
    for (std::size_t i = 0; i < errors_.size(); ++i)
        errors_[i].push_back(log10_of(sample.invariant_errors[i]));
}

void Trace::keep_one_of_each_pair() {
    const auto halve = [this](std::vector<double>& values) {
        for (std::size_t i = 0; i < values.size() / 2; ++i)
            values[i] = values[2 * i + (chance_for(i, level_) >> 31)];
        values.resize(values.size() / 2);
    };
    halve(times_);
    std::ranges::for_each(variables_, halve);
    std::ranges::for_each(errors_, halve);
    set_level(level_ - 1);
}

void Trace::transfer(Archive& archive) {
    archive(level_);
    if (level_ < lowest_trace_level || level_ > highest_trace_level) Archive::refuse();
    set_level(level_);
    archive.resize(times_);
    for (std::vector<double>& values : variables_) values.resize(times_.size());
    for (std::vector<double>& values : errors_) values.resize(times_.size());
    archive(times_, variables_, errors_);
}

}  // namespace ulpine::detail::inline of_run_study
