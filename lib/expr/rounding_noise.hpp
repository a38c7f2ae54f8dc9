#pragma once

#include <vector>

#include "lib/expr/tape.hpp"
#include "precision/apply.hpp"

namespace ulpine {

// The log_size of the round-off in each slot, by a running error analysis. `scales` are the log sizes of
// the variables. Step control asks for it before it blames a step for what may be noise.
// With `frozen`, the switches count as given; without, a sign() that round-off decides has no right digit.
template <class T>
std::vector<double> rounding_noise(const Tape& tape, const T* slots, const double* scales,
                                   bool frozen = false) {
    const double unit = 1 - scalar_bits<T>();
    std::vector<double> noise(tape.slot_count(), zero_log_size);
    for (int i = 0; i < tape.variable_count(); ++i) noise[i] = scales[i] + unit;
    noise[tape.time_slot()] = log_size(slots[tape.time_slot()]) + unit;
    for (const auto& [op, result, left, right] : tape.instructions()) {
        const double a = log_size(slots[left]);
        const double b = log_size(slots[right]);
        const double c = log_size(slots[result]);
        if (is_switch(op)) {
            if (!frozen && op == Op::floor && log_size(T(slots[left] - slots[result])) <= noise[left] &&
                !is_zero_size(noise[left]))
                noise[result] = 0;
            if (!frozen && op == Op::signum && !is_zero_size(noise[left]) && a <= noise[left])
                noise[result] = 0;
            continue;
        }
        // The change in the result when one operand moves by 16 times its noise, over 16. It moves both ways,
        // since one of them may leave the domain or saturate the function.
        const auto response = [&, op = op, result = result, left = left, right = right](int operand) {
            double most = zero_log_size;
            if (is_zero_size(noise[operand]) || std::abs(noise[operand]) > 2e9) return most;
            // An angle's slot may hold its continuation past the axis.
            const T centre = op == Op::angle ? ulpine::apply(op, slots[left], slots[right]) : slots[result];
            for (const int side : {1, -1}) {
                const T shifted = slots[operand] + side * from_log_size<T>(noise[operand] + 4);
                const T value = ulpine::apply(op, operand == left ? shifted : slots[left],
                                              operand == right ? shifted : slots[right]);
                if (is_finite(value)) most = std::max(most, log_size(T(value - centre)) - 4);
            }
            return most;
        };
        double carried = zero_log_size;
        if (op == Op::add || op == Op::subtract || op == Op::negate) {
            carried = std::max(noise[left], noise[right]);
        } else if (op == Op::multiply) {
            carried = std::max({noise[left] + b, noise[right] + a, noise[left] + noise[right]}) +
                      (left == right ? 1 : 0);
        } else if (op == Op::divide) {
            carried = std::max(noise[left], noise[right] + c) - b;
        } else {
            carried = left == right ? response(left) : std::max(response(left), response(right));
        }
        // What has overflowed reaches a finite result only as a zero, or through a function that saturates.
        if (is_infinite_size(c)) continue;
        const bool may_underflow = !is_zero_size(c) || op == Op::exp || op == Op::sech_squared;
        noise[result] = std::max(carried, (may_underflow ? std::max(c, underflow_log_size<T>()) : c) + unit);
    }
    return noise;
}

}  // namespace ulpine
