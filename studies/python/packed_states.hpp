#pragma once

#include "lib/base/json.hpp"
#include "lib/integrate/system.hpp"

namespace ulpine::detail::inline of_python {

// Packed rows of a time and a state, which reach Python as a matrix.
inline Json packed_states(const System& system) {
    Json pattern{{"t", nullptr}};
    for (const std::string& name : system.names) json_append(pattern["state"], name, nullptr);
    return packed_rows(std::move(pattern));
}

inline void append_state(Json& rows, const Mpfr& time, const std::vector<Mpfr>& state) {
    append_number(rows, json_number(time));
    for (const Mpfr& value : state) append_number(rows, json_number(value));
}

}  // namespace ulpine::detail::inline of_python
