#pragma once

#include "lib/base/long_step.hpp"
#include "lib/expr/frozen_tape.hpp"
#include "lib/expr/rounding_noise.hpp"
#include "lib/integrate/functor.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/series/faulty_term.hpp"

namespace ulpine {

// The right-hand side of a System for the Runge-Kutta steppers, evaluated from its tape or by its functor.
template <class T>
class TapeRhs {
public:
    using State = std::vector<T>;

    TapeRhs(const StepperInput<T>& input, std::span<const Expr> expressions)
        : tape_(input.system.size()), names_(input.system.names) {
        if (input.system.functor) {
            functor_ = input.system.functor->template in<T>();
            for (int i = 0; i < input.system.size(); ++i) results_.push_back(tape_.slot_count() + i);
            slots_.assign(results_.back() + 1, T(0));
            return;
        }
        for (const Expr& expression : expressions) results_.push_back(tape_.add(expression));
        switches_ = Switches(tape_, input.switches());
        slots_ = make_slots(tape_, input.round);
        evaluator_ = make_evaluator<T>(instructions_without(tape_, switches_.slots()));
    }

    void operator()(const T& time, const State& state, State& derivative) {
        if constexpr (!std::is_trivially_destructible_v<T>) LongStepHook::poll();  // a number of any width
        const std::size_t size = state.size();
        for (std::size_t i = 0; i < size; ++i) slots_[i] = recast(state[i], NumberRole::equations);
        slots_[size] = time_for(time, !evaluator_ || tape_.reads_time());
        if (evaluator_) {
            evaluator_->evaluate(slots_.data());
        } else {
            functor_.slopes(slots_[size], slots_.data(), &slots_[results_[0]]);
        }
        for (std::size_t i = 0; i < results_.size(); ++i) derivative[i] = slots_[results_[i]];
    }

    const FunctorIn<T>& functor() const { return functor_; }

    void set_branch(int index, int side) { switches_.set(index, side, slots_); }

    // For a kernel that takes whole steps.
    RhsProgram program() const {
        return {instructions_without(tape_, switches_.slots()), results_, tape_.slot_count()};
    }
    const T* slots() const { return slots_.data(); }

    // Of the last evaluation: the term that was not finite, if any, and the log size of each result's
    // round-off.
    std::string fault() const { return non_finite_term(tape_, slots_.data(), names_); }
    std::vector<double> noise() const {
        std::vector<double> sizes(results_.size());
        for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = log_size(slots_[i]);
        const std::vector<double> by_slot = rounding_noise(tape_, slots_.data(), sizes.data(), true);
        for (std::size_t i = 0; i < sizes.size(); ++i)
            sizes[i] =
                evaluator_ ? by_slot[results_[i]] : log_size(slots_[results_[i]]) + 1 - scalar_bits<T>();
        return sizes;
    }

private:
    Tape tape_;
    std::vector<std::string> names_;
    std::vector<int> results_;
    Switches switches_;
    std::vector<T> slots_;
    std::unique_ptr<Evaluator<T>> evaluator_;  // null for a functor
    FunctorIn<T> functor_;
};

// The term that has no series at this point, if any. A Runge-Kutta method steps away from it all the same.
template <class T>
std::string singular_start(const StepperInput<T>& input, const T& time, const std::vector<T>& state) {
    if (input.system.functor) return {};
    const SeriesPlan plan = make_series_plan(input.system.derivatives);
    std::vector<T> slots = make_slots(plan.tape, input.round);
    std::copy(state.begin(), state.end(), slots.begin());
    slots[plan.tape.time_slot()] = time;
    GenericEvaluator<T>(plan.tape.instructions()).evaluate(slots.data());
    return singular_term(plan, slots.data(), input.system.names);
}

}  // namespace ulpine
