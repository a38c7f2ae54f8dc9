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
    std::unordered_set<int> seen;
    for (const Instruction& instruction : tape.instructions()) {
        if (is_switch(instruction.op) && seen.insert(instruction.left).second)
            functions.push_back(tape.content(instruction.left));
    }
    return functions;
}

std::vector<bool> zero_is_a_side(const System& system, std::span<const Expr> functions) {
    Tape tape = tape_of(system);
    std::unordered_set<int> arguments;
    for (const Instruction& instruction : tape.instructions()) {
        if (instruction.op == Op::signum) arguments.insert(instruction.left);
    }
    std::vector<bool> result(functions.size());
    for (std::size_t j = system.events.size(); j < functions.size(); ++j)
        result[j] = arguments.contains(tape.add(functions[j]));
    return result;
}

}  // namespace ulpine
