#pragma once

#include "lib/integrate/method_table.hpp"

namespace ulpine::detail::inline of_integrate {

// A built-in method that is only data, which is read when it is first wanted.
struct ClassicMethod {
    const char* name;
    const char* label;
    int order;
    MethodInfo (*data)();
};

// RK4 and RK45 come first.
std::span<const ClassicMethod> classic_methods();

MethodInfo dop853();

}  // namespace ulpine::detail::inline of_integrate
