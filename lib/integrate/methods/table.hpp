#pragma once

#include <tuple>

#include "lib/integrate/methods/gauss_legendre.hpp"
#include "lib/integrate/methods/ps.hpp"
#include "lib/integrate/methods/rk4.hpp"
#include "lib/integrate/methods/rk45.hpp"

namespace ulpine {

// The built-in methods. A row has `info()`, and `make(input)` for any scalar. New rows go last, since
// `Method` counts them.
using BuiltInMethods = std::tuple<  //
    PsMethod,                       //
    Rk4Method,                      //
    Rk45Method,                     //
    GaussLegendreMethod             //
    >;

template <class T, std::size_t row = 0>
std::unique_ptr<Stepper<T>> make_stepper(const StepperInput<T>& input) {
    if constexpr (row == std::tuple_size_v<BuiltInMethods>) {
        return TableauMethod::make(input);  // a row from add_method()
    } else {
        if (input.settings.method != static_cast<Method>(row)) return make_stepper<T, row + 1>(input);
        return std::tuple_element_t<row, BuiltInMethods>::make(input);
    }
}

}  // namespace ulpine
