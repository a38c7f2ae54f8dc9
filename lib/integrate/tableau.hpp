#pragma once

#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// The Butcher tableau of an explicit Runge-Kutta method. Its constants are exact, and a run rounds each once.
struct Tableau {
    // How sums of slopes are formed, which fixes the bits of plain arithmetic.
    enum class Sums {
        // y + h (a1 k1 + a2 k2 + ...), from left to right.
        textbook,
        // Stages are y + (h a1) k1 + (h a2) k2 + ..., and the result is y + h (k1 + b2 (k2 - k1) + ...),
        // whose
        // weights sum to exactly 1 even after rounding.
        differences,
    };

    std::vector<std::vector<Expr>> a;  // row i has the weights of the i stages before stage i
    std::vector<Expr> b;
    std::vector<Expr> c{};  // the row sums, if empty
    Sums sums = Sums::textbook;
};

}  // namespace ulpine
