#pragma once

#include <tuple>

#include "lib/integrate/methods/adaptive_rk.hpp"
#include "lib/integrate/methods/explicit_rk.hpp"
#include "lib/integrate/methods/gauss_legendre.hpp"
#include "lib/integrate/methods/implicit_rk.hpp"
#include "lib/integrate/methods/ps.hpp"
#include "lib/integrate/methods/pusher.hpp"
#include "lib/integrate/methods/radau.hpp"
#include "lib/integrate/methods/splitting.hpp"

namespace ulpine {

// The methods that have code of their own. A row has `info()`, and `make(input)` for any scalar. Those that
// are only data are in classics.cpp.
using CodedMethods = std::tuple<  //
    PsMethod,                     //
    GaussLegendreMethod,          //
    RadauMethod                   //
    >;

template <class T>
std::unique_ptr<Stepper<T>> make_stepper_from_data(const StepperInput<T>& input, const MethodInfo& method) {
    if (method.pusher) return std::make_unique<PusherStepper<T>>(input);
    if (method.splitting) return std::make_unique<SplittingStepper<T>>(input);
    if (!method.tableau.value().is_implicit())
        return input.settings.step ? make_fastest<ExplicitRk<T>>(input)
                                   : make_fastest<AdaptiveRk<T, ExplicitRk>>(input);
    if (input.settings.step) return std::make_unique<ImplicitRk<T>>(input);
    return std::make_unique<AdaptiveRk<T, ImplicitRk>>(input);
}

template <class T, std::size_t row = 0>
std::unique_ptr<Stepper<T>> make_stepper(const StepperInput<T>& input) {
    const MethodInfo& method = info_of(input.settings.method);
    if constexpr (row == std::tuple_size_v<CodedMethods>) {
        return make_stepper_from_data(input, method);
    } else {
        using Row = std::tuple_element_t<row, CodedMethods>;
        return method.name == Row::info().name ? Row::make(input) : make_stepper<T, row + 1>(input);
    }
}

}  // namespace ulpine
