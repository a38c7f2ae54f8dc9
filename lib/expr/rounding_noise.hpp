#pragma once

#include <vector>

#include "lib/expr/tape.hpp"
#include "precision/apply.hpp"

namespace ulpine {

// The log_size of the round-off in each slot, by a running error analysis. `scales` are the log sizes of
// the variables. Step control asks for it before it blames a step for what may be noise.
template <class T>
std::vector<double> rounding_noise(const Tape& tape, const T* slots, const double* scales) {
    const double unit = 1 - scalar_bits<T>();
    std::vector<double> noise(tape.slot_count(), zero_log_size);
    for (int i = 0; i < tape.variable_count(); ++i) noise[i] = scales[i] + unit;
    noise[tape.time_slot()] = log_size(slots[tape.time_slot()]) + unit;
    for (const auto& [op, result, left, right] : tape.instructions()) {
        const double a = log_size(slots[left]);
        const double b = log_size(slots[right]);
        const double c = log_size(slots[result]);
        // The change in the result when one operand moves by 16 times its noise, over 16.
        const auto response = [&, op = op, result = result, left = left, right = right](int operand) {
            if (is_zero_size(noise[operand]) || is_infinite_size(noise[operand])) return zero_log_size;
            const T shifted = slots[operand] + from_log_size<T>(noise[operand] + 4);
            const T value = ulpine::apply(op, operand == left ? shifted : slots[left],
                                          operand == right ? shifted : slots[right]);
            return is_finite(value) ? log_size(T(value - slots[result])) - 4 : zero_log_size;
        };
        double carried = zero_log_size;
        if (op == Op::add || op == Op::subtract || op == Op::negate) {
            carried = std::max(noise[left], noise[right]);
        } else if (op == Op::multiply) {
            carried = std::max(noise[left] + b, noise[right] + a) + (left == right ? 1 : 0);
        } else if (op == Op::divide) {
            carried = std::max(noise[left], noise[right] + c) - b;
        } else if (op != Op::sign) {
            carried = left == right ? response(left) : std::max(response(left), response(right));
        }
        noise[result] = std::max(carried, c + unit);
    }
    return noise;
}

}  // namespace ulpine
