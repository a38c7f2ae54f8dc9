#pragma once

// The number format of the limb kernel. With B = 2^51,
//
//     value = sum over i < used of limbs[i] * B^(exponent - 1 - i).
//
// A limb is a whole number of either sign, hardly over B/2 in size, held in a double. The first is not zero.
// The exponent counts whole limbs, so aligning two numbers never shifts bits.

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "lib/kernels/vectors.hpp"

namespace ulpine::detail::limbs {

inline constexpr int limb_bits = 51;
inline constexpr std::int64_t limb_base = std::int64_t{1} << limb_bits;
inline constexpr int most_lanes = 8;

// A 64-bit digit has room for 4096 B, which one product of longer numbers could overflow.
inline constexpr int max_length = 2048;

// The fewest limbs that hold `bits`, rounding up for negative counts too.
constexpr std::int64_t limbs_for(std::int64_t bits) {
    return bits > 0 ? (bits + limb_bits - 1) / limb_bits : bits / limb_bits;
}
constexpr int rounded_up(int count, int step) { return (count + step - 1) / step * step; }

inline constexpr std::int64_t zero_exponent = -(std::int64_t{1} << 60);
constexpr bool is_zero(std::int64_t exponent) { return exponent < zero_exponent / 2; }

using vectors::AlignedVector;

// Zeros lie on both sides of the limbs, so that short products need no bounds.
inline constexpr int zeros_before = 16;
inline constexpr int zeros_after = 8;
inline constexpr std::array<double, zeros_before + zeros_after> zero_limbs{};

// One factor of each product has its limbs scaled by this, for the sake of FusedLanes.
inline constexpr double weight_scale = 0x1p-77;

struct Cell {
    const double* limbs = zero_limbs.data() + zeros_before;
    std::int64_t exponent = zero_exponent;
    int used = 0;
    double* home = nullptr;  // aligned storage, in which the limbs may start at -1 or later

    void clear() { *this = {.home = home}; }

    // Takes home[-1] .. home[count - 1], where home[0] counts B^(top - 1).
    void settle(int count, std::int64_t top) {
        int first = -1;
        while (std::bit_cast<std::uint64_t>(home[first]) == 0) {
            if (++first == count) return clear();
        }
        limbs = home + first;
        exponent = top - first;
        used = count - first;
    }

    // Makes the cell the scaled factor of products, and fit for nothing else.
    void make_weight() {
        while (used > 1 && limbs[used - 1] == 0) --used;
        for (int i = 0; i < used; ++i) home[limbs - home + i] *= weight_scale;
    }

    // A power of two that is at most twice the size of the value, which must not be zero.
    std::int64_t log_bound() const {
        const auto biased = static_cast<std::int64_t>(std::bit_cast<std::uint64_t>(limbs[0]) << 1 >> 53);
        return (exponent - 1) * limb_bits + biased - 1023;
    }
};

// Owns cells for numbers of one length. They never move.
class CellStore {
public:
    explicit CellStore(int length) : length_(length) {}

    int length() const { return length_; }

    Cell* add() {
        constexpr int front = zeros_before + most_lanes;
        auto& limbs = storage_.emplace_back(front + rounded_up(length_ + 3, most_lanes) + zeros_after);
        return &cells_.emplace_back(Cell{.home = limbs.data() + front});
    }

private:
    int length_;
    std::deque<Cell> cells_;
    std::vector<AlignedVector<double>> storage_;
};

}  // namespace ulpine::detail::limbs
