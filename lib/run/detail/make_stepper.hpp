#pragma once

#include "lib/integrate/methods/gauss_legendre.hpp"
#include "lib/integrate/methods/ps_adaptive.hpp"
#include "lib/integrate/methods/ps_fixed.hpp"
#include "lib/integrate/methods/rk45.hpp"

namespace ulpine::detail::inline of_run {

template <class T, class Rhs>
std::unique_ptr<Stepper<T>> make_rk_stepper(const StepperInput<T>& input, Rhs rhs) {
    const Method method = input.settings.method;
    if (method == Method::rk45 && !input.settings.step)
        return std::make_unique<AdaptiveRk45<T, Rhs>>(input, std::move(rhs));
    if (!input.settings.step)
        throw InputError("run.step: is missing; " + std::string(name_of(method)) +
                         " needs a fixed step, here or with --step");
    if (method == Method::rkg) return std::make_unique<GaussLegendre<T, Rhs>>(input, std::move(rhs));
    if (method == Method::rk4)
        return std::make_unique<ExplicitRk<T, ClassicalTableau, Rhs>>(input, std::move(rhs));
    return std::make_unique<ExplicitRk<T, DormandPrinceTableau, Rhs>>(input, std::move(rhs));
}

// Runge-Kutta methods step away from a point where the solution has no series, and may not be unique.
template <class T>
void warn_of_singular_start(const StepperInput<T>& input, Stepper<T>& stepper) {
    const SeriesPlan plan = make_series_plan(input.system.derivatives);
    std::vector<T> slots = make_slots(plan.tape, input.round);
    std::copy(stepper.state.begin(), stepper.state.end(), slots.begin());
    slots[plan.tape.time_slot()] = stepper.time.high;
    GenericEvaluator<T>(plan.tape.instructions()).evaluate(slots.data());
    const std::string term = singular_term(plan, slots.data(), input.system.names);
    if (!term.empty())
        stepper.warn(term + "; the solution may not be unique, and the method loses its order");
}

template <class T>
std::unique_ptr<Stepper<T>> make_stepper(const StepperInput<T>& input) {
    if (input.settings.method == Method::ps) {
        if (input.settings.step) return std::make_unique<FixedStepPs<T>>(input);
        return std::make_unique<AdaptivePs<T>>(input);
    }
    auto stepper = make_rk_stepper(input, TapeRhs<T>(input));
    warn_of_singular_start(input, *stepper);
    return stepper;
}

}  // namespace ulpine::detail::inline of_run
