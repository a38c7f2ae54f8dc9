#pragma once

#include <map>
#include <unordered_map>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// Expressions as a list of instructions on numbered slots, with equal subexpressions computed once.
// Slots 0 .. n-1 are the variables; the time and its remainder follow.
class Tape {
public:
    explicit Tape(int variable_count);

    // The slot that will hold the expression's value.
    int add(const Expr& expression);

    int variable_count() const { return variable_count_; }
    int time_slot() const { return variable_count_; }
    int time_remainder_slot() const { return variable_count_ + 1; }
    bool reads_time() const { return reads_time_; }
    int slot_count() const { return static_cast<int>(contents_.size()); }
    const Expr& content(int slot) const { return contents_[slot]; }
    const std::vector<Instruction>& instructions() const { return instructions_; }

private:
    struct Key {
        Op op;
        int left;
        int right;
        bool operator==(const Key&) const = default;
    };
    struct KeyHash {
        std::size_t operator()(const Key& key) const {
            return (key.left * 0x9e3779b97f4a7c15UL + key.right) * 32 + static_cast<std::size_t>(key.op);
        }
    };

    // Equal expressions get equal numbers. The parts of a constant get numbers but no slots.
    int number_of(const Expr& expression);
    int number_of_operation(const Expr& expression);
    int new_number();
    int new_slot(const Expr& content);

    int variable_count_;
    std::vector<Expr> contents_;
    std::vector<Instruction> instructions_;
    std::vector<int> slot_of_number_;
    int pi_number_ = 0;
    bool reads_time_ = false;
    std::map<Rational, int> fractions_;
    std::unordered_map<Key, int, KeyHash> operations_;
    std::unordered_map<const void*, std::pair<Expr, int>> seen_;  // the Expr keeps its address taken
};

}  // namespace ulpine
