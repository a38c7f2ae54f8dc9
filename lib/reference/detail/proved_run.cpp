#include "lib/reference/detail/proved_run.hpp"

#include "lib/expr/constant.hpp"
#include "lib/reference/detail/run_pair.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::reference {
namespace {

// A proof that adds less than this is never too slow.
constexpr double patience_seconds = 10;

void widen(std::vector<Interval>& state, const std::vector<Interval>& more) {
    if (state.empty()) state = more;
    for (std::size_t i = 0; i < more.size(); ++i) state[i] = hull(state[i], more[i]);
}

}  // namespace

ProvedRun::ProvedRun(const Task& task, const Widths& widths, Monitor monitor)
    : task_(task),
      widths_(widths),
      monitor_(std::move(monitor)),
      checker_(task.problem.system, task.until, task.initial_errors, widths.bits),
      proposer_(task.problem.system, checker_, widths.bits),
      initial_(present()) {
    initial_.t = {evaluate(task.problem.system.start, widths.bits)};
}

Estimate ProvedRun::estimate_of(const Interval& values) const {
    const WorkingBits width(widths_.bits);
    Mpfr middle = values.is_bounded() ? values.middle() : Mpfr(0);
    const double error = log_size(values.radius(middle));
    return {std::move(middle), error};
}

Point ProvedRun::point_of(const ProvedEvent& event) const {
    Point point{estimate_of(event.time)};
    for (const Interval& values : event.state) point.state.push_back(estimate_of(values));
    if (const int i = vanishing_variable(task_.problem.system.events[event.event]); i >= 0)
        point.state[i] = {mpfr_zero(widths_.bits)};
    return point;
}

Point ProvedRun::present() const {
    const WorkingBits width(widths_.bits + 32);
    Point point{estimate_of(checker_.time_at(Interval::of(checker_.clock())))};
    const std::vector<Mpfr> radii = checker_.radii();
    for (std::size_t i = 0; i < radii.size(); ++i)
        point.state.push_back({checker_.centre()[i], log_size(radii[i])});
    return point;
}

bool ProvedRun::sample_at(const Mpfr& time, const std::vector<double>& scales, Point& point) {
    const WorkingBits width(widths_.bits + 32);
    // The time was rounded, so the state is enclosed over all that it may have been, which may span two
    // steps.
    const Interval wanted = checker_.clock_at(
        Interval::around(time, ldexp(abs(time), 2 - std::max(bits_of(time), widths_.bits + 32))));
    const auto is_past = [](const Mpfr& place, const Rational& clock) {
        return mpfr_cmp_q(raw(place), clock.get_mpq_t()) > 0;
    };
    if (is_past(wanted.low, checker_.step_start())) earlier_.clear();
    while (checker_.clock() < 1 && (checker_.clock() == 0 || is_past(wanted.high, checker_.clock()))) {
        if (ending_ != Ending::none || checker_.stopped()) return false;
        if (!is_past(wanted.low, checker_.clock())) widen(earlier_, checker_.state_at(wanted));
        report_progress();
        if (ending_ == Ending::none) advance(scales);
    }
    if (checker_.stopped() && is_past(wanted.high, checker_.step_start())) return false;
    std::vector<Interval> state = checker_.state_at(wanted);
    widen(state, earlier_);
    if (state.empty())
        throw InputError("output times must go from the start toward the end, and " + to_decimal(time) +
                         " does not");
    point.t = {rounded(time, widths_.bits)};
    point.state.clear();
    for (const Interval& values : state) point.state.push_back(estimate_of(values));
    return true;
}

void ProvedRun::advance(const std::vector<double>& scales) {
    const std::vector<Mpfr> radii = checker_.radii();
    const bool collapsed =
        checker_.clock() > 0 &&
        proposer_.log_length() < log_size(Interval::of(checker_.clock()).low) + same_singularity;
    for (std::size_t i = 0; i < radii.size(); ++i) {
        if (log_size(radii[i]) < std::max(scales[i], log_size(checker_.centre()[i])) + parting_error)
            continue;
        ending_ = collapsed ? Ending::failed : Ending::parted;
        cause_ = collapsed ? breakdown_cause() : "the bound on the errors is as large as the values";
        return;
    }
    if (proposer_.advance(checker_)) {
        bridges_in_a_row_ = 0;
    } else if (++bridges_in_a_row_ > 64) {
        ending_ = Ending::undecided;
        cause_ = "no step can be proved";
    } else if (const auto obstacle = checker_.bridge(proposer_.log_length(), scales)) {
        ending_ = obstacle->kind == ProofObstacle::singular ? Ending::failed : Ending::undecided;
        cause_ = obstacle->cause;
    }
    note_resets();
}

void ProvedRun::note_resets() {
    for (const auto& events = checker_.events(); noted_ < events.size(); ++noted_) {
        const Event& kind = task_.problem.system.events[events[noted_].event];
        if (kind.set.empty()) continue;
        earlier_.clear();  // a row that cannot be told from a reset shows the state after it
        if (!kind.at.empty()) continue;
        const Mpfr end = checker_.time_at(Interval::of(Mpfr(1))).low;
        if (auto cause =
                pile_ups_[events[noted_].event].note(kind.name, events[noted_].time.low, end, widths_.bits)) {
            ending_ = Ending::failed;
            cause_ = std::move(*cause);
        }
    }
}

Halt ProvedRun::halt(const std::vector<double>& /*scales*/) {
    if (checker_.stopped()) {
        const auto stops = [&](const ProvedEvent& event) {
            return task_.problem.system.events[event.event].stop;
        };
        return {Ending::complete, {}, point_of(*std::ranges::find_if(checker_.events(), stops))};
    }
    // The proof ends short of the obstacle, by about its last step or as far as the errors reach.
    Point point = present();
    const double elapsed = log_size(Interval::of(checker_.clock()).low), span = log_size(checker_.span().low);
    point.t.error = std::max(point.t.error,
                             span + std::max(std::min(proposer_.log_length() + 4, elapsed + same_singularity),
                                             elapsed - 0.2 * widths_.bits));
    return {ending_, cause_, point};
}

bool ProvedRun::events_until(const Point& end, const std::vector<double>& /*scales*/,
                             std::vector<EventPoint>& events, int& /*disputed*/) {
    const bool all = ending_ == Ending::none && (checker_.stopped() || checker_.clock() == 1);
    for (const ProvedEvent& event : checker_.events()) {
        if (all || checker_.span().sign() * (end.t.value - event.time.low) > 0)
            events.push_back({event.event, point_of(event)});
    }
    return true;
}

void ProvedRun::report_progress() {
    const double seconds = pace_.seconds(), fraction = checker_.clock().get_d();
    if (seconds < reported_at_ + 0.02) return;
    reported_at_ = seconds;
    monitor_(fraction);
    const double expected = pace_.expected_seconds(fraction).value_or(seconds);
    if (widths_.cost_limit == 0 || expected < patience_seconds) return;
    if (!estimate_seconds_) estimate_seconds_ = estimate_seconds();
    if (expected < std::max(*estimate_seconds_ + patience_seconds, *estimate_seconds_ * widths_.cost_limit))
        return;
    ending_ = Ending::too_slow;
    cause_ = "the proof would take over " + std::to_string(static_cast<int>(widths_.cost_limit)) +
             " times as long; `--proof required` waits for it";
}

// Of the checked estimate, from how far it gets in a short time.
double ProvedRun::estimate_seconds() const {
    const Pace pace;
    double fraction = 1;
    try {
        Widths widths = widths_.estimate_suits_double_double ? Widths::double_double()
                                                             : Widths{widths_.bits, widths_.cancelled};
        widths.stiff = widths_.stiff;
        RunPair pair(task_, widths, [&](double done) {
            if (pace.seconds() < 0.3) return;
            fraction = done;
            throw Interrupted();
        });
        Point end;
        pair.sample_at(evaluate(task_.until, widths.bits), std::vector<double>(initial_.state.size()), end);
    } catch (const Interrupted&) {
        return pace.seconds() / std::max(fraction, 1e-300);
    }
    return pace.seconds();
}

void ProvedRun::transfer(Archive& archive) {
    checker_.transfer(archive);
    proposer_.transfer(archive);
    archive(ending_, cause_, bridges_in_a_row_);
    const WorkingBits width(widths_.bits + 32);
    if (archive.reading()) note_resets();
    archive.resize(earlier_);
    for (Interval& values : earlier_) archive(values.low, values.high);
    if (!earlier_.empty() && earlier_.size() != initial_.state.size()) Archive::refuse();
}

}  // namespace ulpine::detail::reference
