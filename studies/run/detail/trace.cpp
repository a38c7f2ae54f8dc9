#include "studies/run/detail/trace.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "lib/expr/constant.hpp"

namespace ulpine::detail::inline of_run_study {
namespace {

constexpr std::size_t most_trace_points = 8192;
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

void keep_even_points(std::vector<double>& values) {
    for (std::size_t i = 0; 2 * i < values.size(); ++i) values[i] = values[2 * i];
    values.resize((values.size() + 1) / 2);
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
    grid_ = SampleTimes::evenly(job_.problem.system.start, job_.settings.until.value(), (1L << level) + 1);
}

void Trace::follow(Integration& integration, const Mpfr* limit) {
    Sample sample;
    while (integration.outcome() == Outcome::running && std::ssize(times_) + 1 < grid_.size()) {
        if (times_.size() == most_trace_points) drop_every_other();
        const Mpfr time = grid_.rounded_to(std::ssize(times_), job_.settings.row_bits());
        if (limit != nullptr && (direction_ < 0 ? time <= *limit : time >= *limit)) return;
        if (!integration.sample_at(time, sample, true)) return;
        add(sample);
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

void Trace::drop_every_other() {
    keep_even_points(times_);
    for (std::vector<double>& values : variables_) keep_even_points(values);
    for (std::vector<double>& values : errors_) keep_even_points(values);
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
