#pragma once

// A SeriesProgram as sums of products of cells. Integrals, convolutions, rows and their factors all take
// this one form. A series has a cell for its newest order, and a History if its lower orders are needed.

#include "lib/kernels/limbs/history.hpp"
#include "lib/kernels/limbs/residue_loops.hpp"
#include "lib/series/series_program.hpp"

namespace ulpine::detail::limbs {

struct Addend {
    const Cell* value;
    bool negative;
};
struct Product {
    const Cell* weight;
    const Cell* value;
    bool negative;
};
// For each order of the batch from `first` on, the sum of the terms whose factors are both of lower orders.
struct FarTerms {
    int first = 0;
    std::array<Cell*, batch_size> sums{};
};
// The sum over j = 1 .. k-1 of order j of the left series times order k - j of the right.
struct Convolution {
    const History* left;
    const History* right;
    double factor;  // the sign, and twice that for a square
    const FarTerms* far = nullptr;

    bool is_square() const { return left == right; }
};

// The sum of all its parts, rounded once.
struct Formula {
    Cell* result = nullptr;
    std::int64_t peak = 0;  // the log size of the result's largest term so far in this expansion
    bool is_one_product = false;
    std::vector<Product> products;
    std::vector<Addend> addends;
    std::vector<Convolution> convolutions;
};

// A formula has this many products of limbs in one column at most, counting an addend as one.
inline constexpr int max_column_terms = 2400;

struct Plan {
    struct Input {
        int slot;
        Cell* cell;
    };
    struct Recorded {
        const Cell* cell;
        History* history;
    };
    struct Delay {
        Cell* variable;
        Cell* previous;
    };

    Plan(const SeriesProgram& program, CellStore& store);
    Plan(const Plan&) = delete;
    Plan& operator=(const Plan&) = delete;

    // The weights that change with the order.
    Cell order;
    Cell over_order;
    Cell scale_over_order;

    std::vector<Input> weights;
    std::vector<Input> rates;        // order 1 of each integral, but for the scale
    std::vector<Delay> delays;       // variables that are derivatives, whose last order must survive
    std::vector<Formula> integrals;  // from order 2 on
    std::vector<Formula> rows;
    std::deque<History> histories;
    std::vector<Recorded> recorded;  // the variables come first
    std::vector<const History*> outputs;
};

}  // namespace ulpine::detail::limbs
