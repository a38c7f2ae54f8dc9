#pragma once

#include <span>
#include <unordered_map>
#include <vector>

#include "lib/expr/tape.hpp"

namespace ulpine {

// The switches of a tape, grouped by their arguments. A run sets their slots itself.
class Switches {
public:
    Switches() = default;
    Switches(Tape& tape, std::span<const Expr> arguments) : of_argument_(arguments.size()) {
        // An argument of both kinds is listed twice, first for its sign and then for its floor.
        std::unordered_map<int, std::size_t> first, last;
        for (std::size_t i = 0; i < arguments.size(); ++i) {
            const int slot = tape.add(arguments[i]);
            first.emplace(slot, i);
            last[slot] = i;
        }
        for (const Instruction& instruction : tape.instructions()) {
            if (!is_switch(instruction.op)) continue;
            of_argument_[(instruction.op == Op::floor ? last : first).at(instruction.left)].push_back(
                instruction);
            slots_.push_back(instruction.result);
        }
    }

    const std::vector<int>& slots() const { return slots_; }
    const std::vector<Instruction>& of(int argument) const { return of_argument_[argument]; }

    template <class T>
    void set(int argument, int side, std::vector<T>& slots) const {
        for (const Instruction& user : of(argument))
            slots[user.result] = T(side == 0 && user.op == Op::sign ? 1 : side);
    }

private:
    std::vector<std::vector<Instruction>> of_argument_;
    std::vector<int> slots_;
};

// The tape's instructions less those that write the given slots, which the caller then sets itself.
inline std::vector<Instruction> instructions_without(const Tape& tape, std::span<const int> slots) {
    std::vector<bool> frozen(tape.slot_count());
    for (const int slot : slots) frozen[slot] = true;
    std::vector<Instruction> kept = tape.instructions();
    std::erase_if(kept, [&](const Instruction& instruction) { return frozen[instruction.result]; });
    return kept;
}

}  // namespace ulpine
