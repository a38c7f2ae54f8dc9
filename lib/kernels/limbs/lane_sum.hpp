#pragma once

// Sums long stretches of products, four at a time, with a row of digits in each vector lane. Column c of a
// product is the sum of left limb i times right limb c - i, and it adds to digits c and c + 1.

#include <span>
#include <utility>

#include "lib/kernels/limbs/lanes.hpp"

namespace ulpine::detail::limbs {

// Products of neighbours in two Histories, all with one exponent.
struct Stretch {
    const double* left;
    const double* right;
    std::int64_t exponent;
    double factor;  // 1 or 2, of either sign
    int count;
    bool halves_last;
};

// Of `count` equal parts.
struct Share {
    int index = 0;
    int count = 1;
};

template <class Lanes>
class LaneSum {
public:
    explicit LaneSum(int length) : rows_(std::size_t{lane_count} * vectors_for(length + 3)) {}

    // Adds to `width` digits, where digit g counts B^(top - 1 - g). Each stays under 512 B in a lane.
    void add(std::span<const Stretch> stretches, std::ptrdiff_t pitch, std::int64_t top, int width,
             Share share = {}) {
        int bound = 0;
        for (const Stretch& stretch : stretches) {
            if (top - stretch.exponent >= width) continue;
            const int drop = static_cast<int>(top - stretch.exponent);
            const int columns = width - drop;
            const int vectors = vectors_for(stretch.count);
            const int first = vectors * share.index / share.count;
            for (int end = vectors * (share.index + 1) / share.count, count = 0; end > first; end -= count) {
                count = end - first;
                if (count * columns > cached_vectors) count = std::max(1, cached_vectors / columns);
                const int spare = end == vectors ? vectors * lane_count - stretch.count : 0;
                const std::ptrdiff_t last = std::ptrdiff_t{end - 1} * lane_count;
                add_strip({stretch.left + last, stretch.right + last, pitch,
                           &lane_weights[end == vectors && stretch.halves_last][spare],
                           stretch.factor * weight_scale, count},
                          &rows_[drop], columns);
                bound += count * columns;
                if (bound < most_terms) continue;
                carry(width);
                bound = 0;
            }
        }
    }

    // Whether add_few may stand in for add: one triangle takes the width, and no digit needs a carry.
    static bool are_few(std::int64_t products, std::size_t stretches, int width) {
        return width <= Lanes::widest_triangle &&
               (products / lane_count + std::int64_t(stretches)) * width < most_terms;
    }
    void add_few(std::span<const Stretch> stretches, std::ptrdiff_t pitch, std::int64_t top, int width) {
        for (const Stretch& stretch : stretches) {
            const std::int64_t drop = top - stretch.exponent;
            if (drop >= width) continue;
            const auto last = static_cast<unsigned>(stretch.count - 1);
            const unsigned skipped = last & -lane_count;
            add_triangle({stretch.left + skipped, stretch.right + skipped, pitch,
                          &lane_weights[stretch.halves_last][~last % lane_count],
                          stretch.factor * weight_scale, static_cast<int>(last / lane_count + 1)},
                         &rows_[drop], width - drop);
        }
    }

    // Moves the other's digits here.
    void absorb(LaneSum& other, int width) {
        other.carry(width);
        for (int g = 0; g < width; ++g) {
            rows_[g].digits += other.rows_[g].digits;
            other.rows_[g].digits = Digits{};
        }
    }

    // Makes the digits depend on their total alone, and not on when they were carried.
    void make_canonical(int width) {
        std::int64_t excess = 0;
        for (int g = width - 1; g >= 0; --g) {
            Digits& digits = rows_[g].digits;
            excess += static_cast<std::int64_t>(digits[0] + digits[1] + digits[2] + digits[3]);
            digits = Digits{static_cast<std::uint64_t>(g == 0 ? excess : excess & (limb_base - 1)), 0, 0, 0};
            excess >>= limb_bits;
        }
    }

    // Moves four digits, summed over the lanes, into the lanes of `digits`.
    void take(int first, Digits& digits) {
        Row* rows = &rows_[first];
        Digits pairs[2];
#pragma GCC unroll 2
        for (std::ptrdiff_t i = 0; i < 2; ++i) {
            const Digits& a = rows[2 * i].digits;
            const Digits& b = rows[2 * i + 1].digits;
            pairs[i] = __builtin_shufflevector(a, b, 0, 4, 2, 6) + __builtin_shufflevector(a, b, 1, 5, 3, 7);
            rows[2 * i].digits = rows[2 * i + 1].digits = Digits{};
        }
        digits += __builtin_shufflevector(pairs[0], pairs[1], 0, 1, 6, 7) +
                  __builtin_shufflevector(pairs[0], pairs[1], 2, 3, 4, 5);
    }

private:
    struct Row {
        Digits digits;
    };

    // Vectors of products that are walked downwards. Only the first may have lanes to spare.
    struct Strip {
        const double* left;
        const double* right;
        std::ptrdiff_t pitch;
        const double* first_weights;
        double factor;
        int count;
    };

    static constexpr int most_terms = 500;  // in a digit of one lane, between carries
    // Of each factor. A strip is read once for each tile, so it should stay in the nearest cache.
    static constexpr int cached_vectors = 320;
    static constexpr double lane_weights[2][7]{{1, 1, 1, 1, 0, 0, 0}, {1, 1, 1, 0.5, 0, 0, 0}};

    void carry(int width) {
        for (int g = 1; g < width; ++g) {
            const Digits raised = rows_[g].digits + known_constants.raise;
            rows_[g].digits = (raised & known_constants.mask) - known_constants.no_rest;
            rows_[g - 1].digits += (raised >> limb_bits) - known_constants.no_carry;
        }
    }

    // Adds left times right limbs 0 .. Count-1 to the columns that start at `sums`.
    template <bool Last>
    static void add_row(Digits* sums, const Limbs& left, const double* right, std::ptrdiff_t pitch,
                        int count) {
#pragma GCC unroll 8
        for (int c = 0; c < count; ++c) {
            Limbs limbs;
            load(limbs, right + c * pitch);
            if (Last && c == count - 1) {
                Lanes::multiply_high(sums[c], left, limbs);
            } else {
                Lanes::multiply_add(sums[c], sums[c + 1], left, limbs);
            }
        }
    }

    // Columns first .. first + Count - 1, which are the Last of the sum or not. Only a Band starts after 0.
    template <int Count, bool Last, bool Band>
    static void add_tile(const Strip* strip, Row* rows, int first) {
        constexpr int digits = Last ? Count : Count + 1;
        const std::ptrdiff_t pitch = strip->pitch;
        Digits sums[Count + 1];
#pragma GCC unroll 9
        for (int c = 0; c < digits; ++c)
            sums[c] = rows[c].digits - (c < Count ? strip->count * Lanes::bias : 0);
        Limbs factor;
        Limbs factors;
        Lanes::broadcast(factor, strip->factor);
        load(factors, strip->first_weights);
        factors *= factor;
        const double* right = strip->right;
        const double* left_start = strip->left;
        for (int n = strip->count;; left_start -= lane_count, right -= lane_count) {
            const double* left = left_start;
            Limbs limbs;
            for (int i = Band ? first : 0; i > 0; --i, left += pitch) {
                load(limbs, left);
                add_row<Last>(sums, limbs * factors, right + i * pitch, pitch, Count);
            }
#pragma GCC unroll 8
            for (int i = 0; i < Count; ++i) {
                load(limbs, left + i * pitch);
                add_row<Last>(sums + i, limbs * factors, right, pitch, Count - i);
            }
            if (--n == 0) break;
            factors = factor;
        }
#pragma GCC unroll 9
        for (int c = 0; c < digits; ++c) rows[c].digits = sums[c];
    }

    template <int Count, bool Last, bool Band>
    static constexpr auto tile = &Lanes::template call<&add_tile<Count, Last, Band>, const Strip*, Row*, int>;

    template <bool Last, int... Index>
    static constexpr auto triangles(std::integer_sequence<int, Index...> /*counts*/) {
        return std::array{tile<Index + 1, Last, false>...};
    }

    static void add_triangle(const Strip& strip, Row* rows, std::int64_t columns) {
        static constexpr auto whole =
            triangles<true>(std::make_integer_sequence<int, Lanes::widest_triangle>());
        whole[columns - 1](&strip, rows, 0);
    }

    static void add_strip(const Strip& strip, Row* rows, int columns) {
        static constexpr auto heads = triangles<false>(std::make_integer_sequence<int, Lanes::tile>());
        if (columns <= Lanes::widest_triangle) return add_triangle(strip, rows, columns);
        // The odd columns go first, where they are short.
        int first = (columns - 1) % Lanes::tile + 1;
        heads[first - 1](&strip, rows, 0);
        for (; first + Lanes::tile < columns; first += Lanes::tile) {
            tile<Lanes::tile, false, true>(&strip, rows + first, first);
        }
        tile<Lanes::tile, true, true>(&strip, rows + first, first);
    }

    AlignedVector<Row> rows_;  // zero between sums
};

}  // namespace ulpine::detail::limbs
