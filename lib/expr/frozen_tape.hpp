#pragma once

#include <span>
#include <vector>

#include "lib/expr/tape.hpp"

namespace ulpine {

// The slot of sign(argument) for each argument.
inline std::vector<int> branch_slots(Tape& tape, std::span<const Expr> arguments) {
    std::vector<int> slots;
    for (const Expr& argument : arguments) slots.push_back(tape.add(sign(argument)));
    return slots;
}

// The tape's instructions less those that write the given slots, which the caller then sets itself.
inline std::vector<Instruction> instructions_without(const Tape& tape, std::span<const int> slots) {
    std::vector<bool> frozen(tape.slot_count());
    for (const int slot : slots) frozen[slot] = true;
    std::vector<Instruction> kept = tape.instructions();
    std::erase_if(kept, [&](const Instruction& instruction) { return frozen[instruction.result]; });
    return kept;
}

}  // namespace ulpine
