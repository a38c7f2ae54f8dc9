#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <vector>

#include "lib/base/archive.hpp"
#include "lib/integrate/system.hpp"
#include "lib/kernels/bound_tape.hpp"

namespace ulpine {

// The clock has two words, so that many steps add up without drift.
template <class T>
Split<T> later(const Split<T>& time, const T& offset) {
    const Split<T> leading = two_sum(time.high, offset);
    return ordered_two_sum(leading.high, T(leading.low + time.low));
}

// Thrown by a stepper that cannot go on. The driver turns it into the run's outcome.
struct Stall {
    std::string cause;
};

inline void count_orders(StepCounts& tally, long order, long steps) {
    tally.lowest_order = tally.order_sum == 0 ? order : std::min(tally.lowest_order, order);
    tally.highest_order = std::max(tally.highest_order, order);
    tally.order_sum += steps * order;
}

template <class T>
class Stepper;

// What every stepper is built from.
template <class T>
struct StepperInput {
    const System& system;
    const StepSettings& settings;
    std::span<const Expr> functions;  // watched_functions(system)
    Rounder<T>& round;
    Emulation* emulation = nullptr;  // of an emulated T
    // One that was made for the same input, but for its initial values and end. It saves most of the set-up.
    const Stepper<T>* sibling = nullptr;

    std::span<const Expr> switches() const { return functions.subspan(system.events.size()); }
};

// One method. A step is first proposed, can then be looked into, and is at last committed, whole or in
// part. Only `commit` and the setters change what `transfer` stores, so output never moves the trajectory.
template <class T>
class Stepper {
public:
    explicit Stepper(const StepperInput<T>& input)
        : time{input.round(input.system.start, NumberRole::clock), T(0)},
          remainder(input.system.size(), T(0)),
          compensated_(ulpine::is_compensated(input.settings.arithmetic, input.settings.numbers)),
          emulation_(input.emulation) {
        for (const Expr& value : input.system.initial) state.push_back(input.round(value, NumberRole::state));
        if constexpr (EmulatedScalar<T>) lost_increments = lost_in_step_ = std::vector<double>(state.size());
    }
    virtual ~Stepper() = default;

    // Prepares a step and returns its length: `limit` if the step is fixed, else up to that. Throws Stall.
    virtual T propose(const T& limit) = 0;

    // The state at `offset` into the proposed step, as accurate as the step.
    virtual void state_at(const T& offset, T* result) = 0;

    // Rising fractions of the step, ending in 1, between which a watched function changes sign at most once.
    virtual std::vector<T> pieces(int function) = 0;
    // The same for the function less a level. Pieces in which it is monotonic serve any.
    virtual std::vector<T> pieces_about(int function, const T& /*level*/) { return pieces(function); }
    virtual T function_at(int function, const T& fraction) = 0;

    // Moves to `offset` into the proposed step.
    virtual void commit(const T& offset) = 0;

    // Freezes the switches of argument number `index` for a sign of -1, 0 or +1, or at a floor.
    virtual void set_branch(int index, int side) = 0;

    // Replaces the state, between steps.
    virtual void set_state(const std::vector<T>& values) {
        state = values;
        std::fill(remainder.begin(), remainder.end(), T(0));
        state_changed();
    }

    // Becomes what a new stepper of `input` would be, where only the initial values and the end differ from
    // those that it was made for. False, with nothing changed, if this method must be made anew.
    virtual bool restart(const StepperInput<T>& /*input*/) { return false; }

    virtual void transfer(Archive& archive) {
        archive(time, state, remainder, counts.steps, counts.rejected, counts.lowest_order,
                counts.highest_order, counts.order_sum);
        archive.resize(warnings);
        archive(warnings);
        if (archive.reading()) state_changed();
    }

    // Before a step is proposed. In stochastic rounding, no result of the last may be used again, since a
    // resumed run would draw it anew.
    void open_step() {
        if (!draws_at_random()) return;
        state_changed();
        emulation_->restart_draws(counts.steps, 0);
    }
    // After it is committed.
    void close_step() {
        if constexpr (EmulatedScalar<T>) {
            for (std::size_t i = 0; i < state.size(); ++i) lost_increments[i] += lost_in_step_[i];
        }
    }

    Split<T> time_after(const T& offset) const { return later(time, offset); }

    // Records a warning with the present time, unless the same was given before.
    void warn(const std::string& text) {
        if (std::none_of(warnings.begin(), warnings.end(),
                         [&](const auto& given) { return given.ends_with(text); })) {
            warnings.push_back("at t = " + to_decimal(to_mpfr(time.high)) + ": " + text);
        }
    }

    Split<T> time;
    std::vector<T> state;
    std::vector<T> remainder;             // what rounding left out of the state; zero in plain arithmetic
    std::vector<double> lost_increments;  // if emulated: the sum of those that left a variable as it was
    StepCounts counts;
    std::vector<std::string> warnings;
    bool bridging = false;  // the proposed step is tiny because it crosses a branch point

protected:
    int size() const { return static_cast<int>(state.size()); }

    bool is_compensated() const { return compensated_; }

    // This class's part of restart(), for a T that is not emulated.
    void return_to_start(const StepperInput<T>& input) {
        time = {input.round(input.system.start, NumberRole::clock), T(0)};
        for (int i = 0; i < size(); ++i) state[i] = input.round(input.system.initial[i], NumberRole::state);
        std::ranges::fill(remainder, T(0));
        counts = {};
        warnings.clear();
        bridging = false;
    }

    // Before the state is moved from the start of the step, so that output cannot change the trajectory.
    void open_move() {
        if constexpr (EmulatedScalar<T>) std::ranges::fill(lost_in_step_, 0);
        if (draws_at_random()) emulation_->restart_draws(counts.steps, 1);
    }

    // Variable i, or another value of it, plus an increment.
    Split<T> moved(int i, const T& high, const T& low) {
        if (!compensated_) return moved(i, high);
        return compensated_sum<T>({state[i], remainder[i]}, {high, low});
    }
    Split<T> moved(int i, const T& increment) { return moved(i, state[i], remainder[i], increment); }
    Split<T> moved([[maybe_unused]] int i, const T& value, const T& rest, const T& increment) {
        if (compensated_) return two_sum(value, T(increment + rest));
        Split<T> sum{value + increment, rest};
        if constexpr (EmulatedScalar<T>) {
            if (sum.high == value && !draws_at_random()) lost_in_step_[i] += static_cast<double>(increment);
        }
        return sum;
    }

    // Called when the state has been replaced from outside.
    virtual void state_changed() = 0;

private:
    bool draws_at_random() const { return EmulatedScalar<T> && emulation_->is_stochastic(); }

    bool compensated_;
    Emulation* emulation_;
    std::vector<double> lost_in_step_;
};

// Makes the stepper, or a subclass from batch/ that gives the same steps sooner.
template <class Generic, class T>
std::unique_ptr<Stepper<T>> make_fastest(const StepperInput<T>& input) {
    return std::make_unique<Generic>(input);
}

template <class T>
class AdaptivePs;
template <class T>
class FixedStepPs;
template <class T>
class GaussLegendre;
template <class T>
class ExplicitRk;
template <class T, template <class> class Stages>
class AdaptiveRk;
#if ULPINE_X86
template <>
std::unique_ptr<Stepper<double>> make_fastest<AdaptivePs<double>>(const StepperInput<double>& input);
template <>
std::unique_ptr<Stepper<double>> make_fastest<FixedStepPs<double>>(const StepperInput<double>& input);
template <>
std::unique_ptr<Stepper<double>> make_fastest<GaussLegendre<double>>(const StepperInput<double>& input);
#endif
template <>
std::unique_ptr<Stepper<double>> make_fastest<ExplicitRk<double>>(const StepperInput<double>& input);
template <>
std::unique_ptr<Stepper<double>> make_fastest<AdaptiveRk<double, ExplicitRk>>(
    const StepperInput<double>& input);

}  // namespace ulpine
