#pragma once

#include <vector>

namespace ulpine {

// Power-series recurrences as data, free of any precision. Every recurrence splits into the part that
// needs only lower orders (a convolution) and a part that is linear in the new order (a row). Order 0
// is not stored in the series: it is in `slots`, which an Evaluator fills. For k = 1, 2, ...:
//
//   1. each integral i:   series[i][k] = (its derivative's coefficient k - 1) * scale / k
//   2. each convolution:  result[k] = sum over j = 1 .. k-1 of left[j] * right[k - j]
//   3. each row, in turn: result[k] = factor * sum over terms of +-slots[weight] * series[k]
//
// The convolutions of one order do not depend on each other, so they can share vector lanes.
struct SeriesProgram {
    static constexpr int none = -1;

    struct Term {
        int series = none;
        int weight = none;  // a slot; none means 1
        bool negative = false;
    };
    struct Integral {
        int derivative_slot;  // coefficient 0 of the derivative
        Term derivative;      // its others: unweighted, and with series == none if they are all zero
    };
    struct Convolution {
        int result;
        int left;
        int right;
    };
    enum class Factor { one, times_order, over_order };
    struct Row {
        int result;
        Factor factor;
        std::vector<Term> terms;  // none: the series is zero
    };

    int series_count = 0;
    int variable_count = 0;           // series 0 .. variable_count-1; time may follow as one more integral
    std::vector<Integral> integrals;  // integral i defines series i
    std::vector<Convolution> convolutions;
    std::vector<Row> rows;
    std::vector<int> outputs;          // the series that callers may read; the variables come first
    std::vector<bool> constant_slots;  // by slot: whether its value is the same at every step
};

}  // namespace ulpine
