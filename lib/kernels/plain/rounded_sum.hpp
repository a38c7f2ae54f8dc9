#pragma once

// Adds products to a sum a vector at a time, with the bits that rounding each product and then each partial
// sum would give. docs/multiprecision.md explains it.

#include <array>
#include <cstddef>
#include <cstdint>

namespace ulpine::detail::plain {

inline constexpr int limb_bits = 52;
inline constexpr std::uint64_t limb_mask = (std::uint64_t{1} << limb_bits) - 1;
inline constexpr int most_limbs = 10;
inline constexpr std::int64_t exponent_of_zero = -(std::int64_t{1} << 40);

// 0.limbs times 2^exponent. The top bit of the first limb is set, unless it is zero.
struct LimbNumber {
    std::array<std::uint64_t, most_limbs> limbs;
    std::int64_t exponent;
    bool negative;
};

// The factors of each side lie next to each other, in rows of doubles that are `pitch` apart. A vector may be
// read from the last.
struct Factors {
    enum Row {
        leading,     // the first limb as a fraction, with the sign
        exponent,    // the bits of an integer
        first_limb,  // and the others after it
    };

    const double* left;
    const double* right;
    std::ptrdiff_t pitch;
    int count;
};

// Adds the first products, up to one whose rounding it cannot be sure of, and returns their number.
using RoundedSum = int (*)(LimbNumber* sum, const Factors* factors, int bits);

// Null where this thread's instruction set, or the width, has none.
RoundedSum rounded_sum_for(int bits);

}  // namespace ulpine::detail::plain
