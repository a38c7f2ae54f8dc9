#pragma once

#include <functional>

#include "lib/base/long_step.hpp"
#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/detail/motion.hpp"
#include "lib/integrate/detail/step_grid.hpp"
#include "lib/integrate/detail/stiffness.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/integrate/outcome.hpp"
#include "lib/integrate/pile_up.hpp"
#include "lib/integrate/schedule.hpp"

namespace ulpine {

// Takes any stepper from the start to the end time: the clock, output inside steps, events and kinks.
// `input` must outlive it.
template <class T>
class Driver {
public:
    using EventSink = std::function<void(int event, const Split<T>& time, const std::vector<T>& state)>;

    // With `make`, which gives the same method on other equations, a solution can slide along a switch.
    Driver(const StepperInput<T>& input, std::unique_ptr<Stepper<T>> stepper, EventSink on_event,
           typename detail::Motion<T>::StepperMaker make = nullptr)
        : input_(input),
          direction_(direction_of(input)),
          motion_(input, std::move(stepper), std::move(make), direction_),
          on_event_(std::move(on_event)),
          event_count_(static_cast<int>(input.system.events.size())),
          end_(input.round(*input.settings.until, NumberRole::clock)),
          log_start_(log_size(stepper_->time.high)),
          inside_(stepper_->state),
          schedule_(input.system, *input.settings.until),
          pile_ups_(input.system.has_resets() ? event_count_ : 0) {
        if (input.settings.step && direction_ != 0) {
            const detail::StepGrid grid(*input.settings.until - input.system.start, *input.settings.step);
            steps_left_ = grid.count;
            if constexpr (EmulatedScalar<T>)
                input.round(grid.step, NumberRole::state);  // refuses one out of range
            step_ = input.round(grid.step, NumberRole::clock);
            last_step_ = input.round(grid.last_step, NumberRole::clock);
            rest_of_step_ = steps_left_ == 1 ? last_step_ : step_;
        } else if (end_ == stepper_->time.high) {
            outcome_ = Outcome::finished;
            if (direction_ != 0)
                stepper_->warn("the start and end times are equal in this precision, so no step was taken");
        }
        read_due();
    }

    // A driver at the start of the input, whose initial values and end may have changed. It takes over this
    // one's stepper. Null if that cannot restart.
    std::unique_ptr<Driver> restarted(typename detail::Motion<T>::StepperMaker make) {
        if (!slidings().empty() || !stepper_->restart(input_)) return nullptr;
        auto next = std::make_unique<Driver>(input_, std::move(motion_.stepper), on_event_, std::move(make));
        next->rhs_ = std::move(rhs_);
        return next;
    }

    // Called now and then while a long step is being proposed. It may transfer the state, or throw.
    std::function<void()> during_proposal;

    Outcome outcome() const { return outcome_; }
    const std::string& failure() const { return failure_; }
    const Stepper<T>& stepper() const { return *stepper_; }
    BatchLoop* batch_loop() const { return motion_.batch_loop(); }  // or null
    const T& end() const { return end_; }
    int direction() const { return direction_; }
    const std::vector<Sliding>& slidings() const { return motion_.slidings(); }

    // Whether the step under way, which this prepares, holds the target time.
    bool step_holds(const Split<T>& target) {
        if (!guarded([&] { prepare(); })) return false;
        if (ends_in_reset_ && (!reaches_end_ || target.high == end_) &&
            is_negligible(length_ - offset_of(target), input_.settings.coinciding_bits))
            return false;
        if (reaches_end_) return target.high != end_ || direction_ * sign_of(target.low) < 0;
        return direction_ * sign_of(T(length_ - offset_of(target))) > 0;
    }

    // The state at a time that the step holds. False if the run fails instead.
    bool state_at(const Split<T>& target, T* state) {
        return guarded([&] { stepper_->state_at(offset_of(target), state); });
    }

    // Completes one step. False if the run fails instead.
    bool advance() {
        return guarded([&] {
            prepare();
            complete();
        });
    }

    // Replaces the state at the end of the last completed step. A run that an event stopped goes on.
    void set_state(const std::vector<T>& state) {
        if (std::exchange(prepared_, false)) stepper_->counts.rejected = rejected_before_;
        if (outcome_ == Outcome::stopped)
            outcome_ = stepper_->time.high == end_ ? Outcome::finished : Outcome::running;
        motion_.set_state(state);
    }

    // Fills in a batch of up to `most` whole steps, all well short of `horizon`.
    // False if the next step is one for advance().
    bool begin_batch(Batch& batch, long most, double horizon) requires has_batch_loops<T> {
        if (prepared_ || outcome_ != Outcome::running || batch_loop() == nullptr) return false;
        if (due_ && direction_ * (*due_ - horizon) < 0) horizon = *due_;
        batch = {.most_steps = most,
                 .direction = direction_,
                 .horizon = direction_ * (horizon - end_) < 0 ? horizon : end_};
        batch.time = &stepper_->time;
        batch.state = stepper_->state.data();
        batch.remainder = stepper_->remainder.data();
        if (steps_left_ > 0) {
            const double room = horizon == end_ ? HUGE_VAL : offset_of({horizon, 0}) / step_ - 1;
            const bool tells_steps_apart =
                std::abs(step_) > BatchLoop::least_share_of_time * std::abs(horizon);
            if (!(room >= 1 && tells_steps_apart && rest_of_step_ == step_)) return false;
            batch.most_steps = std::min({most, steps_left_ - 1, static_cast<long>(std::min(room, 1e9))});
            batch.fixed_step = step_;
        } else if (stiff_checks_ < checks_to_call_stiff) {
            batch.most_steps =
                std::min(most, stiffness_period() - stepper_->counts.steps % stiffness_period());
        }
        if (batch.most_steps <= 0 || !motion_.watch().find_quiet_ranges(quiet_ranges_)) return false;
        batch.quiet_ranges = quiet_ranges_;
        return batch_loop()->begin(batch);
    }

    void end_batch(const Batch& batch) requires has_batch_loops<T> {
        if (batch.steps == 0) return;
        batch_loop()->end(batch);
        idle_cuts_ = 0;
        stepper_->counts.steps += batch.steps;
        if (steps_left_ > 0) return count_fixed_steps(batch.steps);
        proposed_ = batch.last_step;
        note_adaptive_steps(batch.longest_step);
    }

    // Valid at any moment: a prepared step is not stored, and is prepared again to the same bits.
    void transfer(Archive& archive) {
        // Version 1 began with a number. Version 2 is for a run that has slid.
        if (archive.reading() ? archive.text().starts_with("9:version ") : !slidings().empty()) {
            std::string mark = "version 2";
            archive(mark);
            if (mark != "version 2") Archive::refuse();
            motion_.transfer_sliding(archive);
        } else if (!slidings().empty()) {
            motion_.forget_sliding();
        }
        const long rejected = stepper_->counts.rejected;
        if (prepared_ || proposing_) stepper_->counts.rejected = rejected_before_;
        stepper_->transfer(archive);
        if (!archive.reading()) stepper_->counts.rejected = rejected;
        archive(outcome_, failure_, motion_.watch().sides, steps_left_, rest_of_step_, log_longest_,
                idle_cuts_, stiff_checks_);
        schedule_.transfer(archive);
        for (PileUp& pile_up : pile_ups_) pile_up.transfer(archive);
        if (!archive.reading()) return;
        prepared_ = false;
        read_due();
        motion_.watch().freeze(*stepper_);
    }

private:
    // Rounding keeps the order of two times unless it makes them equal, and the end is rounded anyway.
    static int direction_of(const StepperInput<T>& input) {
        const Expr &start = input.system.start, &until = input.settings.until.value();
        const T first = input.round(start, NumberRole::clock), last = input.round(until, NumberRole::clock);
        return first == last ? constant_sign(until - start) : first < last ? 1 : -1;
    }

    template <class Action>
    bool guarded(Action action) {
        try {
            action();
            return true;
        } catch (const Stall& stall) {
            outcome_ = Outcome::failed;
            failure_ = stall.cause;
            return false;
        }
    }

    T offset_of(const Split<T>& target) const {
        return (target.high - stepper_->time.high) + (target.low - stepper_->time.low);
    }

    // Whether a time is too short to count beside the end of the step. By default it is a few units in the
    // last place.
    bool is_negligible(const T& time, std::optional<int> bits = std::nullopt) const {
        return log_size(time) < std::max(log_size(stepper_->time.high), log_size(length_)) -
                                    bits.value_or(scalar_bits<T>(NumberRole::clock) - 4);
    }

    void read_due() {
        const auto& due = schedule_.next();
        due_ = due ? std::optional(input_.round(due->time, NumberRole::clock)) : std::nullopt;
    }

    // An interrupted proposal leaves no trace, and is made again to the same bits.
    T propose(const T& limit) {
        const LongStepHook hook(during_proposal);
        proposing_ = true;
        try {
            T length = stepper_->propose(limit);
            proposing_ = false;
            return length;
        } catch (const Stall&) {
            proposing_ = false;
            throw;
        } catch (...) {
            proposing_ = false;
            stepper_->counts.rejected = rejected_before_;
            throw;
        }
    }

    void prepare() {
        if (prepared_) return;
        rejected_before_ = stepper_->counts.rejected;
        const bool fixed = steps_left_ > 0;
        const T whole = length_ = fixed ? rest_of_step_ : offset_of({end_, T(0)});
        T limit = whole;
        is_due_ = false;
        if (due_) {
            // A time that only rounding parts from the end of the step is at that end.
            const T wait = offset_of({*due_, T(0)});
            const bool at_end = is_negligible(whole - wait) || (*due_ == end_ && steps_left_ <= 1);
            is_due_ = at_end || direction_ * sign_of(T(whole - wait)) > 0;
            if (is_due_ && !at_end) limit = wait;
        }
        stepper_->open_step();
        length_ = proposed_ = recast(propose(limit), NumberRole::clock);
        if (!fixed && proposed_ != limit && !stepper_->bridging) check_progress();
        if (motion_.watch().size() > 0) find_events();
        is_due_ = is_due_ && length_ == limit;
        ends_in_reset_ = is_due_ || std::ranges::any_of(
                                        crossings_, [&](const auto& crossing) { return resets(crossing); });
        whole_ = length_ == whole;
        reaches_end_ = whole_ && steps_left_ <= 1;
        prepared_ = true;
    }

    // Steps that shrink to the last digits of the time are closing in on a singularity.
    void check_progress() const {
        const int bits = scalar_bits<T>(NumberRole::clock);
        const double size = log_size(proposed_);
        const double over_time = size - log_size(stepper_->time.high);
        const bool collapsed = over_time < 4 - bits && size < log_longest_ - 0.5 * bits - 2;
        if (!collapsed && over_time > -2 * bits && size > log_start_ - 4 * bits - 1100) return;
        for (int i = 0; i < input_.system.size(); ++i) {
            if (!is_finite(times_power_of_two(stepper_->state[i], 16))) {
                throw Stall{"'" + input_.system.names[i] +
                            "' is about to overflow; mpfr precisions have a wider range"};
            }
        }
        throw Stall{"the step has shrunk to " + to_decimal(to_mpfr(magnitude(proposed_)), 2) +
                    ": the solution has a singularity near t = " +
                    to_decimal(to_mpfr(stepper_->time.high), std::min(bits / 4, 30))};
    }

    bool fires(const detail::Crossing<T>& crossing) const {
        if (crossing.function >= event_count_ || crossing.from == 0) return false;
        const Direction wanted = input_.system.events[crossing.function].direction;
        return wanted == Direction::any || (wanted == Direction::up) == (crossing.from * direction_ < 0);
    }

    bool resets(const detail::Crossing<T>& crossing) const {
        return fires(crossing) && !input_.system.events[crossing.function].set.empty();
    }

    // Lists the step's crossings in order, and ends the step at the first kink, or event that stops or sets.
    void find_events() {
        motion_.watch().find(*stepper_, proposed_, crossings_);
        const auto cut = std::ranges::find_if(crossings_, [&](const auto& crossing) {
            return crossing.function >= event_count_ ||
                   (fires(crossing) && !input_.system.events[crossing.function].is_observer());
        });
        if (cut == crossings_.end()) return;
        const T fraction = cut->fraction;
        if (idle_cuts_ > 16 + 2L * motion_.watch().size()) {
            throw Stall{"the solution is trapped where '" +
                        to_text(motion_.input().functions[cut->function], input_.system.names) +
                        "' changes sign"};
        }
        std::erase_if(crossings_, [&](const auto& crossing) { return crossing.fraction > fraction; });
        length_ = fraction * proposed_;
    }

    void complete() {
        prepared_ = false;
        int flipped = -1;
        std::vector<int> resetting;
        for (const auto& crossing : crossings_) {
            motion_.cross(crossing);
            if (crossing.function >= event_count_) flipped = crossing.function;
            if (resets(crossing)) resetting.push_back(crossing.function);
            if (!fires(crossing) || resets(crossing)) continue;
            const T offset = crossing.fraction * proposed_;
            stepper_->state_at(offset, inside_.data());
            on_event_(crossing.function, stepper_->time_after(offset), inside_);
            if (input_.system.events[crossing.function].stop) outcome_ = Outcome::stopped;
        }
        stepper_->commit(length_);
        stepper_->close_step();
        idle_cuts_ = flipped >= 0 && log_size(length_) < log_size(proposed_) - 0.75 * scalar_bits<T>()
                         ? idle_cuts_ + 1
                         : 0;
        if (length_ != 0) ++stepper_->counts.steps;
        if (reaches_end_ || is_due_) stepper_->time = {reaches_end_ ? end_ : due_.value(), T(0)};
        const std::size_t surfaces = motion_.surface_count();
        if (flipped >= 0) motion_.after_flip(flipped, idle_cuts_ >= 2, proposed_);
        if (!resetting.empty()) reset_at_zeros(resetting);
        if (is_due_) fire_due();
        if (reaches_end_) {
            if (outcome_ == Outcome::running) outcome_ = Outcome::finished;
        } else if (steps_left_ == 0) {
            note_adaptive_steps(proposed_);
            // Other equations start with a short step, which has not shrunk.
            if (surfaces != motion_.surface_count()) log_longest_ = zero_log_size;
        } else if (!whole_) {
            rest_of_step_ -= length_;
        } else {
            count_fixed_steps(1);
        }
    }

    void fire(int event) {
        on_event_(event, stepper_->time, stepper_->state);
        if (!input_.system.events[event].set.empty()) motion_.reset(event);
        if (input_.system.events[event].stop) outcome_ = Outcome::stopped;
    }

    void reset_at_zeros(const std::vector<int>& events) {
        const std::vector<T> before = motion_.watch().values(*stepper_);
        for (const int event : events) fire(event);
        const std::vector<T> after = motion_.watch().values(*stepper_);
        for (const auto& [fraction, j, from, to] : crossings_) {
            if (j < event_count_ && fraction == crossings_.back().fraction &&
                (after[j] == before[j] || after[j] == 0))
                motion_.leave_zero(j);
        }
        for (const int event : events) {
            if (const auto cause =
                    pile_ups_[event].note(input_.system.events[event].name, to_mpfr(stepper_->time.high),
                                          to_mpfr(end_), scalar_bits<T>()))
                throw Stall{*cause};
        }
    }

    // Times that the clock cannot tell apart come at once.
    void fire_due() {
        do {
            for (const int event : schedule_.next().value().events) fire(event);
            schedule_.pass();
            read_due();
        } while (due_ && direction_ * sign_of(offset_of({*due_, T(0)})) <= 0);
    }

    void count_fixed_steps(long steps) {
        steps_left_ -= steps;
        rest_of_step_ = steps_left_ == 1 ? last_step_ : step_;
    }

    void note_adaptive_steps(const T& longest) {
        log_longest_ = std::max(log_longest_, log_size(longest));
        if (stiff_checks_ < checks_to_call_stiff && stepper_->counts.steps % stiffness_period() == 0)
            check_stiffness();
    }

    // A chaotic orbit that lingers near a saddle passes a few checks in a row.
    static constexpr long checks_to_call_stiff = 10;

    long stiffness_period() const { return stiff_checks_ > 0 ? 16 : 512; }

    void check_stiffness() {
        if (input_.system.functor || !slidings().empty() || info_of(input_.settings.method).is_implicit())
            return;
        if (!rhs_) rhs_.emplace(input_.system.size(), input_.system.derivatives, input_.round);
        stiff_checks_ =
            detail::step_is_stiff(*rhs_, stepper_->time, stepper_->state, proposed_) ? stiff_checks_ + 1 : 0;
        if (stiff_checks_ < checks_to_call_stiff) return;
        stepper_->warn("the problem is stiff: a fast-decaying mode holds the step at " +
                       to_decimal(to_mpfr(magnitude(proposed_)), 2) +
                       ", so the run is slow, though still accurate; try --method radau");
    }

    const StepperInput<T>& input_;
    int direction_;
    detail::Motion<T> motion_;
    const std::unique_ptr<Stepper<T>>& stepper_ = motion_.stepper;
    std::vector<QuietRange> quiet_ranges_;  // of the last batch
    EventSink on_event_;
    int event_count_;
    T end_;
    double log_start_;
    std::vector<T> inside_;
    std::optional<Functions<T>> rhs_;
    Schedule schedule_;
    std::optional<T> due_;          // the time of its next events
    std::vector<PileUp> pile_ups_;  // by event

    Outcome outcome_ = Outcome::running;
    std::string failure_;
    double log_longest_ = zero_log_size;
    long idle_cuts_ = 0;  // kinks in a row that let no time pass
    long stiff_checks_ = 0;

    // Fixed steps are counted, not summed. A kink splits one in two.
    long steps_left_ = 0;
    T step_ = T(0);
    T last_step_ = T(0);
    T rest_of_step_ = T(0);

    // The prepared step.
    bool prepared_ = false;
    bool proposing_ = false;
    bool whole_ = false;
    bool reaches_end_ = false;
    bool is_due_ = false;
    bool ends_in_reset_ = false;
    long rejected_before_ = 0;
    T proposed_ = T(0);
    T length_ = T(0);
    std::vector<detail::Crossing<T>> crossings_;
};

}  // namespace ulpine
