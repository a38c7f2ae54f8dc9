#pragma once

// The two sides of a switch, and Filippov's motion between them.

#include "lib/expr/tape.hpp"
#include "lib/integrate/system.hpp"

namespace ulpine {

// Where a switch's argument is zero. Switches on its multiples, or on b - a for a - b, share it.
class Surface {
public:
    Surface(const Expr& argument, int variable_count);

    // +1 or -1 if this argument has the same zeros, with the same or the opposite sign; else 0.
    int orientation_of(const Expr& argument);
    // The expressions as they are on one side.
    std::vector<Expr> on_side(int side, std::span<const Expr> expressions);
    // The rate at which a solution of these equations changes the argument.
    Expr rate(std::span<const Expr> derivatives) const;

private:
    using Form = std::pair<std::pair<int, int>, int>;  // the slots of a difference, and a sign
    Form form_of(const Expr& argument);

    Expr argument_;
    Tape tape_;
    Form form_;
};

// A system whose solution is held on some of its switches. On each, the equations are the mean of those on
// its two sides that keeps its argument constant.
struct SlidingSystem {
    // The surfaces are positions among the functions, which are the system's watched ones.
    SlidingSystem(const System& whole, std::span<const Expr> watched, std::span<const int> surfaces);

    System system;
    // The watched ones; then the rates of each surface's argument above it and below it, which end the
    // sliding when they turn away; and then the arguments of any new switches.
    std::vector<Expr> functions;
    std::vector<std::vector<int>> orientations;  // for each surface, of each watched function
    // The state moved onto the last surface, along the jump in the equations; the time that this is worth;
    // and the two rates.
    std::vector<Expr> landing;
};

}  // namespace ulpine
