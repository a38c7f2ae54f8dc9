#pragma once

#include <numeric>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// The Butcher tableau of a Runge-Kutta method. Its constants are exact, and a run rounds each once.
struct Tableau {
    // How sums of slopes are formed, which fixes the bits of plain arithmetic.
    enum class Sums {
        // y + h (a1 k1 + a2 k2 + ...), from left to right.
        textbook,
        // Stages are y + (h a1) k1 + (h a2) k2 + ..., and the result is y + h (k1 + b2 (k2 - k1) + ...),
        // whose weights sum to exactly 1 even after rounding.
        differences,
    };

    std::vector<std::vector<Expr>> a;  // row i weighs the i stages before stage i, or all stages
    std::vector<Expr> b;
    std::vector<Expr> c{};  // the row sums, if empty
    Sums sums = Sums::textbook;
    // A method of another order, which makes this one adaptive. A further weight is for the slope at the end.
    std::vector<Expr> b_embedded{};
    std::vector<Expr> b_coarse{};  // a third, with which DOP853 sharpens its estimate

    bool is_implicit() const { return !a.front().empty(); }
    std::vector<Expr> nodes() const {
        std::vector<Expr> all = c;
        for (std::size_t i = c.size(); i < a.size(); ++i)
            all.push_back(std::accumulate(a[i].begin(), a[i].end(), Expr(0)));
        return all;
    }
};

// For each i in turn, x += drift[i] h v and then v += kick[i] h f.
struct Splitting {
    std::vector<Expr> drift;
    std::vector<Expr> kick;
};

}  // namespace ulpine
