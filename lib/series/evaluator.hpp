#pragma once

#include <vector>

#include "precision/apply.hpp"

namespace ulpine {

// A right-hand side. Its slots start with the variables and the time.
struct RhsProgram {
    std::vector<Instruction> instructions;
    std::vector<int> results;  // the slot of each variable's derivative
    int slot_count = 0;
};

// Executes a list of instructions on an array of slots. Every implementation rounds each operation once,
// so all give the same bits.
template <class T>
class Evaluator {
public:
    virtual ~Evaluator() = default;
    virtual void evaluate(T* slots) const = 0;
};

template <class T>
class GenericEvaluator final : public Evaluator<T> {
public:
    explicit GenericEvaluator(std::vector<Instruction> instructions)
        : instructions_(std::move(instructions)) {}

    void evaluate(T* slots) const override {
        for (const auto& [op, result, left, right] : instructions_) {
            slots[result] = ulpine::apply(op, slots[left], slots[right]);
        }
    }

private:
    std::vector<Instruction> instructions_;
};

}  // namespace ulpine
