#pragma once

// The equations at points where they are finite but have no power series.

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "lib/expr/rounding_noise.hpp"
#include "lib/series/series_plan.hpp"

namespace ulpine {

// The round-off in each slot, with each variable rounded at its own size.
template <class T>
std::vector<double> noise_at(const Tape& tape, const std::vector<T>& slots) {
    std::vector<double> sizes(tape.variable_count());
    for (int i = 0; i < tape.variable_count(); ++i) sizes[i] = log_size(slots[i]);
    return rounding_noise(tape, slots.data(), sizes.data());
}

// Executes the instructions as a series sees them. An argument that only round-off keeps out of a domain is
// moved to its edge, and an angle goes on smoothly past the axis until its frozen sign flips.
template <class T>
void evaluate_near_branch_points(const Tape& tape, std::span<const Instruction> instructions,
                                 std::vector<T>& slots) {
    for (const auto& [op, result, left, right] : instructions) {
        slots[result] = ulpine::apply(op, slots[left], slots[right]);
        if (op == Op::angle) {
            const auto side = std::ranges::find_if(tape.instructions(), [y = left](const Instruction& other) {
                return other.op == Op::sign && other.left == y;
            });
            if (side == tape.instructions().end() || !(slots[side->result] * slots[left] < 0)) continue;
            slots[result] = -slots[result];
            if (slots[right] < 0) slots[result] += 2 * ulpine::apply(op, T(0), T(-1));
        } else if (has_branch_point(op) && !is_finite(slots[result]) && is_finite(slots[left])) {
            const T edge(op == Op::sqrt || op == Op::power ? 0 : sign_of(slots[left]));
            if (log_size(T(slots[left] - edge)) > noise_at(tape, slots)[left] + 3) continue;
            slots[left] = edge;
            slots[result] = ulpine::apply(op, slots[left], slots[right]);
        }
    }
}

// Whether the derivatives and the watched functions are.
template <class T>
bool equations_are_finite(const SeriesPlan& plan, const std::vector<T>& slots) {
    const auto finite = [&](int slot) { return is_finite(slots[slot]); };
    const auto outputs = plan.output_slots.begin();
    return std::ranges::all_of(plan.program.integrals, finite, &SeriesProgram::Integral::derivative_slot) &&
           std::all_of(outputs + plan.first_function, outputs + plan.first_steep, finite) &&
           std::all_of(outputs + plan.first_auxiliary, plan.output_slots.end(), finite);
}

// By row of the program: whether its value or a weight is not finite or, with `roots`, it has a branch point.
template <class T>
std::vector<bool> rows_to_hold(const SeriesPlan& plan, const std::vector<T>& slots, bool roots) {
    const auto is_bad = [&](int slot) { return slot != SeriesProgram::none && !is_finite(slots[slot]); };
    std::vector<bool> branching(slots.size());
    for (const Instruction& instruction : plan.tape.instructions())
        branching[instruction.result] = roots && has_branch_point(instruction.op);
    std::vector<bool> held;
    for (const auto& row : plan.program.rows) {
        const int slot = plan.slot_of_series[row.result];
        held.push_back(is_bad(slot) || (slot != SeriesProgram::none && branching[slot]) ||
                       std::ranges::any_of(row.terms, is_bad, &SeriesProgram::Term::weight));
    }
    return held;
}

// Of the slots in `resting`, roots that stay at zero, one from which another solution may leave: a variable
// at rest that is nudged off the root's zero is driven on, and faster than in proportion to the nudge.
template <class T>
std::optional<int> root_of_other_solutions(const SeriesPlan& plan, std::span<const Instruction> instructions,
                                           const std::vector<T>& slots, std::span<const int> resting,
                                           int direction) {
    const int size = plan.program.variable_count;
    const int bits = scalar_bits<T>();
    const auto rate = [&](const std::vector<T>& at, int i) {
        return at[plan.program.integrals[i].derivative_slot];
    };
    std::vector<T> nudged;
    // The push may come by way of another variable, as in x'' = sqrt(x).
    const auto push = [&](int i, const T& nudge) -> T {
        nudged = slots;
        nudged[i] += nudge;
        evaluate_near_branch_points(plan.tape, instructions, nudged);
        std::vector<T> later = nudged;
        for (int j = 0; j < size && rate(nudged, i) == 0; ++j)
            later[j] += times_power_of_two(T(direction * (rate(nudged, j) - rate(slots, j))), -bits / 8);
        evaluate_near_branch_points(plan.tape, instructions, later);
        return direction * rate(later, i) / nudge;
    };
    for (int i = 0; i < size; ++i) {
        if (rate(slots, i) != 0) continue;
        for (const int side : {1, -1}) {
            const T nudge = times_power_of_two(T(side * (slots[i] == 0 ? T(1) : slots[i])), -3 * bits / 4);
            const T wide = push(i, times_power_of_two(nudge, 8));
            if (!(wide > 0 && 4 * push(i, nudge) > 5 * wide)) continue;
            for (const int slot : resting) {
                if (nudged[slot] != 0) return slot;
            }
        }
    }
    return std::nullopt;
}

}  // namespace ulpine
