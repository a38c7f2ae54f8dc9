#pragma once

#include "lib/kernels/bound_tape.hpp"

namespace ulpine::detail::inline of_integrate {

// Whether a decaying mode, not the solution, limits a step: the Jacobian's dominant eigenvalue, found by
// power iteration on differences, damps by more than e in a step over which the state barely moves.
template <class T>
bool step_is_stiff(Functions<T>& rhs, const Split<T>& time, const std::vector<T>& state, const T& step) {
    const int size = rhs.size();
    const auto largest = [](const std::vector<T>& values) {
        return *std::max_element(values.begin(), values.end(),
                                 [](const T& a, const T& b) { return magnitude(a) < magnitude(b); });
    };
    rhs.evaluate(time, state.data());
    std::vector<T> slope;
    std::vector<T> direction;
    for (int i = 0; i < size; ++i) {
        slope.push_back(rhs[i]);
        direction.push_back(T(3 + (i * 7) % 5) / (i % 2 == 0 ? 8 : -8));
    }
    const T extent = magnitude(largest(state));
    if (!(magnitude(T(largest(slope) * step)) * 10 < extent)) return false;
    const T nudge = times_power_of_two(extent, -scalar_bits<T>() / 2);
    std::vector<T> point = state;
    std::vector<T> image = state;
    for (int round = 0; round < 12; ++round) {
        for (int i = 0; i < size; ++i) point[i] = state[i] + nudge * direction[i];
        rhs.evaluate(time, point.data());
        T along(0);
        T length(0);
        T image_length(0);
        for (int i = 0; i < size; ++i) {
            image[i] = (rhs[i] - slope[i]) / nudge * step;
            along += image[i] * direction[i];
            length += direction[i] * direction[i];
            image_length += image[i] * image[i];
        }
        if (!(image_length > 0) || !is_finite(image_length)) return false;
        if (round == 11) return -along > length && 10 * along * along > 9 * length * image_length;
        const T peak = largest(image);
        for (int i = 0; i < size; ++i) direction[i] = image[i] / peak;
    }
    return false;
}

}  // namespace ulpine::detail::inline of_integrate
