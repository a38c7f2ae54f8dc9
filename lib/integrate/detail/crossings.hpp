#pragma once

#include "lib/integrate/stepper.hpp"
#include "lib/series/roots.hpp"

namespace ulpine::detail::inline of_integrate {

// A watched function leaves one side of zero, or leaves zero itself.
template <class T>
struct Crossing {
    T fraction;  // of the step
    int function;
    int from;
    int to;
};

// Appends the crossings of one function through `level` in the proposed step. `side` is its side at the end
// of the last step; trusting that, rather than its value at the start of this one, finds a root on the
// boundary once. With `strict`, merely touching zero is no crossing. `directly` evaluates the function itself
// on the state at a fraction of the step, which places close roots better than its expanded polynomial does.
template <class T, class Direct>
void find_crossings(Stepper<T>& stepper, int function, int side, bool strict, const Direct& directly,
                    std::vector<Crossing<T>>& found, const T& level = T(0)) {
    const auto value_at = [&](const T& fraction) -> T {
        return stepper.function_at(function, fraction) - level;
    };
    const auto direct_at = [&](const T& fraction) -> T { return directly(fraction) - level; };
    const auto root_between = [&](const T& start, const T& end, const T& value) -> T {
        const T direct_before = direct_at(start);
        const T direct_after = direct_at(end);
        if (direct_after == 0) return end;
        if (sign_of(direct_before) == side && sign_of(direct_after) == -side) {
            return refine_root(direct_at, start, direct_before, end, direct_after);
        }
        const T before = value_at(start);
        return sign_of(before) == side ? refine_root(value_at, start, before, end, value) : start;
    };
    T start(0);
    for (const T& end : stepper.pieces_about(function, level)) {
        T value = value_at(end);
        // Where an event's polynomial only touches zero, as that of abs(v)*v does, its sign is round-off.
        if (!strict && end != 1 && sign_of(value) != side &&
            log_size(value) <
                std::max(log_size(value_at(T(0))), log_size(value_at(T(1)))) + 10 - scalar_bits<T>())
            value = direct_at(end);
        const int new_side = sign_of(value);
        if (is_finite(value) && new_side != side && !(strict && new_side == 0)) {
            const T root = new_side == 0 ? end : side == 0 ? start : root_between(start, end, value);
            found.push_back({root, function, side, new_side});
            side = new_side;
        }
        start = end;
    }
}

}  // namespace ulpine::detail::inline of_integrate
