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

}  // namespace ulpine
