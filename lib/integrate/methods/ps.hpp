#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/ps_adaptive.hpp"
#include "lib/integrate/methods/ps_fixed.hpp"

namespace ulpine {

// Parker and Sochacki's method: the Taylor series of the solution, from recurrences.
struct PsMethod {
    static MethodInfo info() { return {.name = "ps", .label = "PS", .adapts = true}; }

    template <class T>
    static std::unique_ptr<Stepper<T>> make(const StepperInput<T>& input) {
        return input.settings.step ? make_fastest<FixedStepPs<T>>(input) : make_fastest<AdaptivePs<T>>(input);
    }
};

}  // namespace ulpine
