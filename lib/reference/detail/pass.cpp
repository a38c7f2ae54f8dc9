#include "lib/reference/detail/pass.hpp"

#include "lib/expr/constant.hpp"
#include "lib/reference/detail/blind_spots.hpp"
#include "lib/reference/detail/proved_run.hpp"
#include "lib/reference/detail/run_pair.hpp"

namespace ulpine::detail::reference {
namespace {

// In millionths of the span: sparse at first, then uneven, so that no period can hide between them.
constexpr std::array<long, Pass::early_milestones> early_millionths{0, 1, 10, 100, 300, 1000, 4000};
constexpr std::size_t milestone_count = Pass::early_milestones + 64;

long milestone_millionths(std::size_t index) {
    if (index < Pass::early_milestones) return early_millionths[index];
    const auto part = static_cast<long>(index - Pass::early_milestones) + 1;
    return 1000 * (part < 64 ? part * 1000 / 64 - part * part % 7 : 1000);
}

std::unique_ptr<Solver> make_solver(const Task& task, const Widths& widths, Monitor monitor) {
    if (widths.proved) return std::make_unique<ProvedRun>(task, widths, std::move(monitor));
    return std::make_unique<RunPair>(task, widths, std::move(monitor));
}

// The series' error is there from the start, and nothing changes it until the equations take over.
Task with_regular_start(Task task, const RegularStart& start) {
    if (start.derivatives.empty()) return task;
    task.problem.system.derivatives = start.derivatives;
    task.initial_errors = start.errors;
    return task;
}

}  // namespace

Pass::Pass(const Task& task, const Widths& widths, Monitor monitor)
    : regular_start_(task.initial_errors.empty() ? regular_start(task.problem.system, task.until, widths.bits)
                                                 : RegularStart()),
      task_(with_regular_start(task, regular_start_)),
      widths_(widths),
      solver_(make_solver(task_, widths, std::move(monitor))),
      start_(evaluate(task.problem.system.start, time_bits())),
      span_(evaluate(task.until - task.problem.system.start, 64)),
      next_milestone_(evaluate(milestone_time(1), time_bits())),
      milestones_{solver_->initial()},
      losses_{0},
      largest_(task.problem.system.size(), zero_log_size),
      scales_(largest_.size(), 0) {
    if (!regular_start_.errors.empty()) {
        for (Estimate& value : milestones_.front().state)
            value.error = log_size(value.value) + 1 - widths.bits;
    }
    accept(milestones_.front());
    if (regular_start_.fault.empty()) return;
    ending_ = Ending::failed;
    cause_ = regular_start_.fault;
}

Expr Pass::milestone_time(std::size_t index) const {
    const Expr& start = task_.problem.system.start;
    if (index + 1 >= milestone_count) return task_.until;
    return start + (task_.until - start) * (Expr(milestone_millionths(index)) / 1'000'000);
}

double Pass::fraction_at(const Mpfr& time) const {
    return span_ == 0 ? 1 : static_cast<double>((time - start_) / span_);
}

double Pass::worst_error(const Point& point) const {
    double worst = widths_.drift();
    for (std::size_t i = 0; i < scales_.size(); ++i)
        worst = std::max(worst, point.state[i].error - scales_[i]);
    return worst;
}

bool Pass::accept(const Point& point) {
    for (std::size_t i = 0; i < scales_.size(); ++i) {
        const double size = log_size(point.state[i].value);
        if (size > largest_[i] && size > point.state[i].error - 2 * parting_error)
            scales_[i] = largest_[i] = size;
    }
    last_ = point;
    const auto may_underflow = [](const Estimate& one) {
        return !one.is_exact() && log_size(one.value) < -600;
    };
    if (!widths_.is_mpfr() && std::ranges::any_of(point.state, may_underflow)) {
        ending_ = Ending::parted;
        return false;
    }
    if (worst_error(point) < parting_error) return true;
    // Runs that part where their steps have collapsed have met a singularity.
    const double step = log_size(point.t.value - step_start());
    if (!stopped_ && !is_zero_size(step) && step < log_size(point.t.value - start_) + same_singularity) {
        ending_ = Ending::failed;
        cause_ = solver_->breakdown_cause();
        last_.t.error = step + 4;
    } else {
        ending_ = Ending::parted;
        cause_ = widths_.proved ? "the bound on the errors is as large as the values" : "the two runs part";
    }
    return false;
}

bool Pass::check(const Mpfr& time, Point& point) {
    if (ending_ != Ending::none) return false;
    if (solver_->sample_at(time, scales_, point)) return accept(point);
    end_early();
    return false;
}

void Pass::end_early() {
    Halt halt = solver_->halt(scales_);
    if (halt.ending == Ending::complete) {
        stopped_ = true;
        if (accept(halt.point)) end_at(std::move(halt.point));
        return;
    }
    ending_ = halt.ending;
    cause_ = halt.cause;
    if (ending_ == Ending::parted) last_ = halt.point;
    if (ending_ != Ending::disputed) last_.t = halt.point.t;
}

void Pass::end_at(Point end) {
    int disputed = 0;
    if (!solver_->events_until(end, scales_, events_, disputed)) {
        ending_ = Ending::disputed;
        cause_ = "the two runs differ on the event '" + task_.problem.system.events[disputed].name + "'";
        return;
    }
    for (const EventPoint& event : events_) {
        if (stopped_ && task_.problem.system.events[event.event].stop) end = event.point;
    }
    losses_.push_back(worst_error(end) - widths_.drift());
    milestones_.push_back(std::move(end));
    ending_ = Ending::complete;
}

bool Pass::pass_milestones(const Mpfr& time) {
    while (milestones_.size() + 1 < milestone_count &&
           (span_ > 0 ? next_milestone_ < time : next_milestone_ > time)) {
        Point point;
        if (!check(next_milestone_, point)) return false;
        losses_.push_back(worst_error(point) - widths_.drift());
        milestones_.push_back(std::move(point));
        next_milestone_ = evaluate(milestone_time(milestones_.size()), time_bits());
    }
    return ending_ == Ending::none;
}

bool Pass::check_at(const Mpfr& time, Point& point) { return pass_milestones(time) && check(time, point); }

bool Pass::sample_at(const Mpfr& time, Sample& sample) {
    if (!pass_milestones(time)) return false;
    if (solver_->sample_unchecked(time, sample)) return true;
    Point unreached;
    return check(time, unreached);
}

void Pass::finish() {
    const bool has_events = !task_.problem.system.events.empty();
    Point end = milestones_.front();
    if (ending_ == Ending::none && (span_ == 0 || check_at(evaluate(task_.until, time_bits()), end))) {
        if (has_events) solver_->finish_step();
        end_at(std::move(end));
    }
    if ((ending_ != Ending::parted && ending_ != Ending::disputed && ending_ != Ending::undecided) ||
        !has_events)
        return;
    // What is left to believe ends where the runs first differ on an event.
    solver_->finish_step();
    for (int disputed = 0;; milestones_.pop_back(), losses_.pop_back()) {
        events_.clear();
        if (solver_->events_until(milestones_.back(), scales_, events_, disputed) || milestones_.size() == 1)
            return;
    }
}

PassReport Pass::report() const {
    PassReport report{.ending = ending_ == Ending::none ? Ending::complete : ending_,
                      .cause = cause_,
                      .reached = fraction_at(last_.t.value),
                      .loss = std::min(worst_error(last_) - widths_.drift(), 1e7)};
    // The rate of growth is read from the later part of the way, after any transient.
    std::size_t from = 0;
    while (from + 1 < losses_.size() && fraction_at(milestones_[from + 1].t.value) < report.reached / 4)
        ++from;
    const double way = report.reached - fraction_at(milestones_[from].t.value);
    const double rate = way > 0 ? std::max(0.0, report.loss - losses_[from]) / way : 0;
    report.full_loss = report.loss + rate * std::max(0.0, 1 - report.reached);

    report.time = last_.t;
    report.assumption = solver_->assumption();
    if (widths_.proved) {
        const Mpfr end = evaluate(task_.until, time_bits());
        report.event_at_end = std::ranges::any_of(events_, [&](const EventPoint& event) {
            return log_size(event.point.t.value - end) < event.point.t.error + 2;
        });
        return report;
    }
    std::vector<const Point*> points;
    for (std::size_t i = 0; i < milestones_.size(); i += 3) points.push_back(&milestones_[i]);
    if (report.ending == Ending::complete) points.push_back(&last_);
    report.cancelled = cancelled_bits(task_.problem.system, points, scales_,
                                      log_size(last_.t.value - milestones_.front().t.value), widths_.bits);
    return report;
}

void Pass::transfer(Archive& archive) {
    const WorkingBits width(widths_.bits);
    solver_->transfer(archive);
    archive(ending_, stopped_, cause_, largest_, scales_);
    reference::transfer(archive, last_);
    reference::transfer(archive, milestones_);
    losses_.resize(milestones_.size());
    archive(losses_);
    archive.resize(events_);
    for (EventPoint& event : events_) {
        archive(event.event);
        reference::transfer(archive, event.point);
    }
    next_milestone_ = evaluate(milestone_time(milestones_.size()), time_bits());
}

}  // namespace ulpine::detail::reference
