#include "studies/python/stepping.hpp"

#include <algorithm>
#include <numeric>

#include "lib/base/number_text.hpp"
#include "lib/expr/constant.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/python/packed_states.hpp"
#include "studies/run/summary.hpp"

namespace ulpine::detail::inline of_python {

Replay::Replay(const Job& job, OutputUnits units, const std::string& saved, Monitor monitor)
    : units_(std::move(units)),
      no_rows_(packed_states(job.problem.system)),
      backward_(constant_sign(job.settings.until.value() - job.problem.system.start) < 0),
      integration_(
          start_integration(job.problem, job.settings, {std::move(monitor), [](const EventRecord&) {}})) {
    integration_->restore(saved);
    saved_.push_back({integration_->present().t, saved});
}

void Replay::save_up_to(const Mpfr& time) {
    if (saved_end_ || !is_before(saved_.back().t, time)) return;
    last_time_.reset();
    integration_->restore(saved_.back().state);
    while (is_before(saved_.back().t, time)) {
        saved_end_ = !integration_->advance(steps_between_);
        if (saved_end_) return;
        if (saved_.size() == most_saved) {
            for (std::size_t i = 1; i < most_saved / 2; ++i) saved_[i] = std::move(saved_[2 * i]);
            saved_.resize(most_saved / 2);
            steps_between_ *= 2;
        }
        saved_.push_back({integration_->present().t, integration_->save()});
    }
}

Sample Replay::sample_at(const Mpfr& time) {
    // Strictly before it, since a saved time lacks the clock's second word.
    const Saved& from = *std::prev(std::partition_point(
        saved_.begin() + 1, saved_.end(), [&](const Saved& saved) { return is_before(saved.t, time); }));
    const std::optional<Mpfr> last = std::exchange(last_time_, std::nullopt);
    if (!last || is_before(time, *last) || is_before(*last, from.t)) integration_->restore(from.state);
    Sample sample;
    if (!integration_->sample_at(time, sample)) return integration_->present();
    last_time_ = time;
    return sample;
}

Json Replay::rows_at(const ExactValues& times) {
    const Mpfr start = saved_[0].t;
    std::vector<Mpfr> targets;
    for (long i = 0; i < count_of(times); ++i) {
        const Mpfr time = evaluate(value_at(times, i) / units_.time_factor().folded(), bits_of(start));
        targets.push_back(is_before(time, start) ? start : time);
    }
    std::vector<std::size_t> order(targets.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, [&](std::size_t a, std::size_t b) { return is_before(targets[a], targets[b]); });
    if (!order.empty()) save_up_to(targets[order.back()]);
    std::vector<Sample> samples(targets.size());
    for (const std::size_t i : order) samples[i] = sample_at(targets[i]);
    Json rows = no_rows_;
    for (Sample& sample : samples) {
        units_.convert(sample.t, sample.state);
        append_state(rows, sample.t, sample.state);
    }
    return rows;
}

SteppedRun::SteppedRun(const Request& request)
    : request_(request),
      job_(flags::read_job(request)),
      units_(job_.problem, flags::read_si(request.options)),
      integration_(start_integration(
          job_.problem, job_.settings,
          {request.progress.monitor, [this](const EventRecord& event) { events_.push_back(event); }})) {}

Json SteppedRun::present() {
    Sample now = integration_->present();
    units_.convert(now.t, now.state);
    Json rows = packed_states(job_.problem.system);
    append_state(rows, now.t, now.state);
    return {{"outcome", name_of(integration_->outcome())}, {"rows", std::move(rows)}};
}

void SteppedRun::set_state(const ExactValues& values) {
    std::vector<Mpfr> state = integration_->present().state;
    if (count_of(values) != std::ssize(state))
        throw InputError("a new state needs a value for each of the " +
                         counted(std::ssize(state), "variable"));
    for (int i = 0; i < std::ssize(state); ++i)
        state[i] = evaluate(value_at(values, i) / units_.factor(i), bits_of(state[i]));
    integration_->set_state(state);
}

Answer SteppedRun::answer() {
    Answer answer{.json = json_header("run", &request_.scenario)};
    RunResult result = integration_->result();
    result.events = events_;
    add_run_result(answer, job_, result, units_);
    answer.text = run_summary(request_.scenario.name(), job_, result, units_);
    return answer;
}

}  // namespace ulpine::detail::inline of_python
