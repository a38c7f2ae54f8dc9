#include "lib/integrate/system.hpp"

#include <unordered_set>

#include "lib/expr/tape.hpp"

namespace ulpine {

Expr default_rk45_tolerance(int bits) {
    return bits > 100 ? Expr("1e-20") : pow(Expr(2), Expr(2 * (1 - bits)) / 3);
}

namespace {

Tape tape_of(const System& system) {
    Tape tape(system.size());
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    for (const Event& event : system.events) tape.add(event.when);
    return tape;
}

}  // namespace

std::vector<Expr> watched_functions(const System& system) {
    const Tape tape = tape_of(system);
    std::vector<Expr> functions;
    functions.reserve(system.events.size());
    for (const Event& event : system.events) functions.push_back(event.when);
    for (const bool floors : {false, true}) {
        std::unordered_set<int> seen;
        for (const auto& [op, result, left, right] : tape.instructions()) {
            if (is_switch(op) && (op == Op::floor) == floors && seen.insert(left).second)
                functions.push_back(tape.content(left));
        }
    }
    return functions;
}

namespace {

// As Switches assigns them: a sign to the first function that is its argument, and a floor to the last.
std::vector<bool> arguments_of(Op op, const System& system, std::span<const Expr> functions) {
    Tape tape = tape_of(system);
    for (const Expr& function : functions) tape.add(function);
    std::unordered_set<int> arguments;
    for (const Instruction& instruction : tape.instructions()) {
        if (instruction.op == op) arguments.insert(instruction.left);
    }
    std::vector<bool> result(functions.size());
    for (std::size_t k = system.events.size(); k < functions.size(); ++k) {
        const std::size_t j = op == Op::floor ? functions.size() - 1 - (k - system.events.size()) : k;
        result[j] = arguments.erase(tape.add(functions[j])) > 0;
    }
    return result;
}

}  // namespace

std::vector<bool> zero_is_a_side(const System& system, std::span<const Expr> functions) {
    return arguments_of(Op::signum, system, functions);
}

std::vector<bool> has_levels(const System& system, std::span<const Expr> functions) {
    return arguments_of(Op::floor, system, functions);
}

}  // namespace ulpine
