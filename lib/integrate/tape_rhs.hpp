#pragma once

#include "lib/expr/frozen_tape.hpp"
#include "lib/expr/rounding_noise.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/series/faulty_term.hpp"

namespace ulpine {

// The right-hand side of a System for the Runge-Kutta steppers, evaluated from its tape.
template <class T>
class TapeRhs {
public:
    using State = std::vector<T>;

    explicit TapeRhs(const StepperInput<T>& input) : tape_(input.system.size()), names_(input.system.names) {
        for (const Expr& derivative : input.system.derivatives) results_.push_back(tape_.add(derivative));
        switches_ = Switches(tape_, input.switches());
        slots_ = make_slots(tape_, input.round);
        evaluator_ = make_evaluator<T>(instructions_without(tape_, switches_.slots()));
    }

    void operator()(const T& time, const State& state, State& derivative) {
        const std::size_t size = results_.size();
        for (std::size_t i = 0; i < size; ++i) slots_[i] = state[i];
        slots_[size] = time;
        evaluator_->evaluate(slots_.data());
        for (std::size_t i = 0; i < size; ++i) derivative[i] = slots_[results_[i]];
    }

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
        for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = by_slot[results_[i]];
        return sizes;
    }

private:
    Tape tape_;
    std::vector<std::string> names_;
    std::vector<int> results_;
    Switches switches_;
    std::vector<T> slots_;
    std::unique_ptr<Evaluator<T>> evaluator_;
};

// The term that has no series at this point, if any. A Runge-Kutta method steps away from it all the same.
template <class T>
std::string singular_start(const StepperInput<T>& input, const T& time, const std::vector<T>& state) {
    const SeriesPlan plan = make_series_plan(input.system.derivatives);
    std::vector<T> slots = make_slots(plan.tape, input.round);
    std::copy(state.begin(), state.end(), slots.begin());
    slots[plan.tape.time_slot()] = time;
    GenericEvaluator<T>(plan.tape.instructions()).evaluate(slots.data());
    return singular_term(plan, slots.data(), input.system.names);
}

}  // namespace ulpine
