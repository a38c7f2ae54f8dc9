#pragma once

#include <vector>

#include "precision/mpfr.hpp"

namespace ulpine {

// The Gauss-Legendre collocation method on [0, 1], with at least `bits` correct bits.
struct GaussTableau {
    GaussTableau(int stages, int bits);

    std::vector<Mpfr> nodes;
    std::vector<Mpfr> weights;
    std::vector<Mpfr> matrix;  // by rows
};

// Collocation at the nodes of Radau IIA, of which the last is 1. The polynomial is zero at 0.
struct RadauTableau {
    RadauTableau(int stages, int bits);

    std::vector<Mpfr> nodes;
    // The polynomial's leading coefficient is the sum of these times its values. The first is for the point
    // 0.
    std::vector<Mpfr> weights;
    // By rows: its slope at 0 and then at each node, from its values at the nodes. Less the first row, this
    // is the inverse of Butcher's matrix.
    std::vector<Mpfr> slopes;
};

}  // namespace ulpine
