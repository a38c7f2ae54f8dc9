#pragma once

// The memory and the inner loops of FixedPolynomial. Their numbers are whole and below 2^53, so no operation
// rounds.

#include <array>
#include <memory>
#include <span>
#include <vector>

namespace ulpine::detail::proof {

inline constexpr int digit_bits = 23;
// The loops read and write in blocks, and need so many zeros before and after each row.
inline constexpr long row_padding = 16;

struct DigitRows {
    long stride = 0;
    std::vector<double> digits;
    std::vector<long> lengths;  // beyond which each row is zero

    double* row(long index) { return &digits[index * stride + row_padding]; }

    // Their memory is used again, since malloc would give it back to the system after every step.
    static std::shared_ptr<DigitRows> zeros(long count, long length);
    static void free_spare_memory();
};

struct RowProduct {
    double* sum;
    const double* a;
    double factor;
};

struct RowLoops {
    // sum[k] += factor row[k].
    void (*add)(double* sum, std::span<const double> row, double factor);
    // sum[i + j] += factor a[i] b[j], for each of the four, each i below `count` and each j.
    void (*add_products)(const std::array<RowProduct, 4>& products, long count, std::span<const double> b);
    // Leaves digits of at most 2^22 in size, and carries the rest into the row above. Returns the lengths,
    // without the zeros at their ends, of the row and of what it carried.
    std::pair<long, long> (*carry)(std::span<double> row, double* above);
};

// The portable loops, and then any quicker ones that this processor can run. All give the same results.
const std::vector<RowLoops>& row_loops();

}  // namespace ulpine::detail::proof
