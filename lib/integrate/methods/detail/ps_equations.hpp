#pragma once

#include "lib/expr/frozen_tape.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/series/series_plan.hpp"

namespace ulpine::detail::inline of_integrate {

// What PS makes of a system's equations. It never changes, so runs from different starts can share it.
template <class T>
struct PsEquations {
    explicit PsEquations(const StepperInput<T>& input)
        : plan(make_series_plan(input.system.derivatives, input.functions, !input.settings.tether,
                                !input.settings.step)),
          switches(plan.tape, input.switches()),
          carried_slots(plan.output_slots.begin() + plan.first_auxiliary, plan.output_slots.end()),
          names(input.system.names) {
        std::vector<int> frozen = switches.slots();
        frozen.insert(frozen.end(), carried_slots.begin(), carried_slots.end());
        instructions = instructions_without(plan.tape, frozen);
        evaluator = make_evaluator<T>(instructions);
        has_angles = std::ranges::any_of(instructions, [](const auto& step) { return step.op == Op::angle; });
    }

    SeriesPlan plan;
    Switches switches;
    std::vector<int> carried_slots;  // untethered auxiliaries, which continue from their own series
    std::vector<std::string> names;
    std::vector<Instruction> instructions;  // less those of the switches and the carried slots
    std::unique_ptr<Evaluator<T>> evaluator;
    bool has_angles = false;
};

}  // namespace ulpine::detail::inline of_integrate
