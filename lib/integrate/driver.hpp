#pragma once

#include <functional>

#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/detail/crossings.hpp"
#include "lib/integrate/detail/step_grid.hpp"
#include "lib/integrate/detail/stiffness.hpp"
#include "lib/integrate/outcome.hpp"

namespace ulpine {

// Takes any stepper from the start to the end time: the clock, output inside steps, events and kinks.
// `input` must outlive it.
template <class T>
class Driver {
public:
    using EventSink = std::function<void(int event, const Split<T>& time, const std::vector<T>& state)>;

    Driver(const StepperInput<T>& input, std::unique_ptr<Stepper<T>> stepper, EventSink on_event)
        : input_(input),
          stepper_(std::move(stepper)),
          batch_loop_(dynamic_cast<BatchLoop*>(stepper_.get())),
          on_event_(std::move(on_event)),
          event_count_(static_cast<int>(input.system.events.size())),
          end_(input.round(input.settings.until.value(), NumberRole::clock)),
          direction_(constant_sign(*input.settings.until - input.system.start)),
          log_start_(log_size(stepper_->time.high)),
          inside_(stepper_->state) {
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
        read_sides();
        freeze_branches();
    }

    Outcome outcome() const { return outcome_; }
    const std::string& failure() const { return failure_; }
    const Stepper<T>& stepper() const { return *stepper_; }
    BatchLoop* batch_loop() const { return batch_loop_; }  // or null
    const T& end() const { return end_; }
    int direction() const { return direction_; }

    // Whether the step under way, which this prepares, holds the target time.
    bool step_holds(const Split<T>& target) {
        if (!guarded([&] { prepare(); })) return false;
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
        std::vector<T> before(sides_.size(), T(0));
        if (watched_) watched_->evaluate(stepper_->time, stepper_->state.data());
        for (int j = 0; j < static_cast<int>(sides_.size()); ++j) before[j] = (*watched_)[j];
        stepper_->set_state(state);
        const std::vector<int> old_sides = std::exchange(sides_, {});
        read_sides();
        // At its own root a function's sign is rounding noise, so one that has not changed keeps its side.
        for (int j = 0; j < static_cast<int>(sides_.size()); ++j) {
            if ((*watched_)[j] == before[j]) sides_[j] = old_sides[j];
        }
        freeze_branches();
    }

    // Fills in a batch of up to `most` whole steps, all well short of `horizon`.
    // False if the next step is one for advance().
    bool begin_batch(Batch& batch, long most, double horizon) requires has_batch_loops<T> {
        if (prepared_ || outcome_ != Outcome::running || !sides_.empty() || batch_loop_ == nullptr)
            return false;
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
            if (!(room >= 1 && tells_steps_apart)) return false;
            batch.most_steps = std::min({most, steps_left_ - 1, static_cast<long>(std::min(room, 1e9))});
            batch.fixed_step = step_;
        } else if (stiff_checks_ < checks_to_call_stiff) {
            batch.most_steps =
                std::min(most, stiffness_period() - stepper_->counts.steps % stiffness_period());
        }
        return batch.most_steps > 0 && batch_loop_->begin(batch);
    }

    void end_batch(const Batch& batch) requires has_batch_loops<T> {
        if (batch.steps == 0) return;
        batch_loop_->end(batch);
        stepper_->counts.steps += batch.steps;
        if (steps_left_ > 0) return count_fixed_steps(batch.steps);
        proposed_ = batch.last_step;
        note_adaptive_steps(batch.longest_step);
    }

    // Valid at any moment: a prepared step is not stored, and is prepared again to the same bits.
    void transfer(Archive& archive) {
        const long rejected = stepper_->counts.rejected;
        if (prepared_) stepper_->counts.rejected = rejected_before_;
        stepper_->transfer(archive);
        if (!archive.reading()) stepper_->counts.rejected = rejected;
        archive(outcome_, failure_, sides_, steps_left_, rest_of_step_, log_longest_, idle_cuts_,
                stiff_checks_);
        if (!archive.reading()) return;
        prepared_ = false;
        freeze_branches();
    }

private:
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

    void read_sides() {
        if (input_.functions.empty()) return;
        if (!watched_) {
            watched_.emplace(input_.system.size(), input_.functions, input_.round);
            zero_is_a_side_ = zero_is_a_side(input_.system, input_.functions);
        }
        Functions<T>& functions = *watched_;
        functions.evaluate(stepper_->time, stepper_->state.data());
        for (int j = 0; j < functions.size(); ++j)
            sides_.push_back(
                j < event_count_ || zero_is_a_side_[j] || functions[j] != 0 ? sign_of(functions[j]) : 1);
    }

    void freeze_branches() {
        for (int j = event_count_; j < static_cast<int>(sides_.size()); ++j)
            stepper_->set_branch(j - event_count_, sides_[j]);
    }

    void prepare() {
        if (prepared_) return;
        rejected_before_ = stepper_->counts.rejected;
        const bool fixed = steps_left_ > 0;
        const T limit = fixed ? rest_of_step_ : offset_of({end_, T(0)});
        stepper_->open_step();
        length_ = proposed_ = recast(stepper_->propose(limit), NumberRole::clock);
        if (!fixed && proposed_ != limit && !stepper_->bridging) check_progress();
        if (!sides_.empty()) find_events();
        whole_ = length_ == limit;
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

    bool stops(const detail::Crossing<T>& crossing) const {
        return fires(crossing) && input_.system.events[crossing.function].stop;
    }

    // The argument of a sign() can stay at zero for a time. It starts or stops doing so only where a step
    // starts, and is judged before any switch inside it flips. False if it is at zero neither before nor now.
    bool enters_or_leaves_zero(int function) {
        if (sides_[function] != 0 && stepper_->function_at(function, T(0)) != 0) return false;
        T first = stepper_->pieces(function).front();
        for (const auto& crossing : crossings_) {
            if (crossing.function >= event_count_) first = std::min(first, crossing.fraction);
        }
        if (first == 0) return true;
        const int side = sign_of(stepper_->function_at(function, T(first / 2)));
        if (side != sides_[function]) crossings_.push_back({T(0), function, sides_[function], side});
        return side == 0 || side != sides_[function];
    }

    // Lists the step's crossings in order, and ends the step at the first kink or stopping event.
    void find_events() {
        crossings_.clear();
        for (int j = 0; j < static_cast<int>(sides_.size()); ++j) {
            if (zero_is_a_side_[j] && enters_or_leaves_zero(j)) continue;
            const auto direct_at = [&](const T& fraction) -> T {
                const T offset = fraction * proposed_;
                stepper_->state_at(offset, inside_.data());
                watched_->evaluate(stepper_->time_after(offset), inside_.data());
                return (*watched_)[j];
            };
            detail::find_crossings<T>(*stepper_, j, sides_[j], j >= event_count_, direct_at, crossings_);
        }
        std::stable_sort(crossings_.begin(), crossings_.end(),
                         [](const auto& a, const auto& b) { return a.fraction < b.fraction; });
        const auto cut = std::find_if(crossings_.begin(), crossings_.end(), [&](const auto& crossing) {
            return crossing.function >= event_count_ || stops(crossing);
        });
        if (cut == crossings_.end()) return;
        const T fraction = cut->fraction;
        if (idle_cuts_ > 16 + 2 * static_cast<long>(sides_.size())) {
            throw Stall{"the solution is trapped where '" +
                        to_text(input_.functions[cut->function], input_.system.names) + "' changes sign"};
        }
        std::erase_if(crossings_, [&](const auto& crossing) { return crossing.fraction > fraction; });
        length_ = fraction * proposed_;
    }

    void complete() {
        prepared_ = false;
        bool flipped = false;
        for (const auto& crossing : crossings_) {
            sides_[crossing.function] = crossing.to;
            flipped = flipped || crossing.function >= event_count_;
            if (!fires(crossing)) continue;
            const T offset = crossing.fraction * proposed_;
            stepper_->state_at(offset, inside_.data());
            on_event_(crossing.function, stepper_->time_after(offset), inside_);
            if (stops(crossing)) outcome_ = Outcome::stopped;
        }
        stepper_->commit(length_);
        stepper_->close_step();
        if (flipped) freeze_branches();
        idle_cuts_ =
            flipped && log_size(length_) < log_size(proposed_) - 0.75 * scalar_bits<T>() ? idle_cuts_ + 1 : 0;
        if (length_ != 0) ++stepper_->counts.steps;
        if (reaches_end_) {
            stepper_->time = {end_, T(0)};
            if (outcome_ == Outcome::running) outcome_ = Outcome::finished;
        } else if (steps_left_ == 0) {
            note_adaptive_steps(proposed_);
        } else if (!whole_) {
            rest_of_step_ -= length_;
        } else {
            count_fixed_steps(1);
        }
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
        if (input_.system.functor) return;
        if (!rhs_) rhs_.emplace(input_.system.size(), input_.system.derivatives, input_.round);
        stiff_checks_ =
            detail::step_is_stiff(*rhs_, stepper_->time, stepper_->state, proposed_) ? stiff_checks_ + 1 : 0;
        if (stiff_checks_ < checks_to_call_stiff) return;
        stepper_->warn("the problem is stiff: a fast-decaying mode holds the step at " +
                       to_decimal(to_mpfr(magnitude(proposed_)), 2) +
                       ", so the run is slow, though still accurate");
    }

    const StepperInput<T>& input_;
    std::unique_ptr<Stepper<T>> stepper_;
    BatchLoop* batch_loop_;
    EventSink on_event_;
    int event_count_;
    T end_;
    int direction_;
    double log_start_;
    std::vector<T> inside_;
    std::optional<Functions<T>> watched_;
    std::vector<bool> zero_is_a_side_;
    std::optional<Functions<T>> rhs_;

    Outcome outcome_ = Outcome::running;
    std::string failure_;
    std::vector<int> sides_;  // the sign of each watched function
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
    bool whole_ = false;
    bool reaches_end_ = false;
    long rejected_before_ = 0;
    T proposed_ = T(0);
    T length_ = T(0);
    std::vector<detail::Crossing<T>> crossings_;
};

}  // namespace ulpine
