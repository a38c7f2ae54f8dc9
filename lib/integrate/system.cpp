#include "lib/integrate/system.hpp"

#include "lib/expr/tape.hpp"

namespace ulpine {

Expr default_rk45_tolerance(int bits) {
    return bits > 100 ? Expr("1e-20") : pow(Expr(2), Expr(2 * (1 - bits)) / 3);
}

std::vector<Expr> watched_functions(const System& system) {
    Tape tape(system.size());
    std::vector<Expr> functions;
    for (const Expr& derivative : system.derivatives) tape.add(derivative);
    for (const Event& event : system.events) {
        tape.add(event.when);
        functions.push_back(event.when);
    }
    for (const Instruction& instruction : tape.instructions()) {
        if (instruction.op == Op::sign) functions.push_back(tape.content(instruction.left));
    }
    return functions;
}

}  // namespace ulpine
