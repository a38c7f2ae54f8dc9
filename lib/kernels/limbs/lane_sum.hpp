#pragma once

// Sums long stretches of products, with one product and its row of digits in each vector lane. Column c of a
// product is the sum of left limb i times right limb c - i, and it adds to digits c and c + 1.

#include <span>
#include <utility>

#include "lib/kernels/limbs/lanes.hpp"
#include "lib/kernels/limbs/stretches.hpp"

namespace ulpine::detail::limbs {

template <class Lanes>
class LaneSum {
public:
    explicit LaneSum(int length) : rows_(rounded_up(length + 3, most_lanes)) {}

    // Adds to `width` digits, where digit g counts B^(top - 1 - g).
    void add(std::span<const Stretch> stretches, std::int64_t products, std::ptrdiff_t pitch,
             std::int64_t top, int width) {
        const bool carries = products * width > most_terms;
        int bound = 0;
        for (const Stretch& stretch : stretches) {
            if (top - stretch.exponent >= width) continue;
            const int drop = static_cast<int>(top - stretch.exponent);
            const int columns = width - drop;
            const int vectors = (stretch.count + lane_count - 1) / lane_count;
            for (int end = vectors, count = 0; end > 0; end -= count) {
                count = end;
                if (count * columns > cached_vectors) count = std::max(1, cached_vectors / columns);
                const int spare = end == vectors ? vectors * lane_count - stretch.count : 0;
                const std::ptrdiff_t last = std::ptrdiff_t{end - 1} * lane_count;
                add_strip({stretch.left + last, stretch.right + last, pitch,
                           first_weights(end == vectors && stretch.halves_last, spare),
                           stretch.factor * weight_scale, count},
                          &rows_[drop], columns);
                bound += count * columns;
                if (!carries || bound < most_terms) continue;
                carry(width);
                bound = 0;
            }
        }
        if (carries) make_canonical(width);
    }

    // Whether add_few may stand in for add: one triangle takes the width, and no digit needs a carry.
    static bool are_few(std::int64_t products, int width) {
        return width <= Lanes::widest_triangle && products * width <= most_terms;
    }
    void add_few(std::span<const Stretch> stretches, std::ptrdiff_t pitch, std::int64_t top, int width) {
        for (const Stretch& stretch : stretches) {
            const std::int64_t drop = top - stretch.exponent;
            if (drop >= width) continue;
            const auto last = static_cast<unsigned>(stretch.count - 1);
            const unsigned skipped = last & -lane_count;
            add_triangle({stretch.left + skipped, stretch.right + skipped, pitch,
                          first_weights(stretch.halves_last, ~last % lane_count),
                          stretch.factor * weight_scale, static_cast<int>(last / lane_count + 1)},
                         &rows_[drop], width - drop);
        }
    }

    // A number that fits the first digit, though it may begin a limb above it.
    void add_cell(const Cell& cell, bool negative, std::int64_t top, int width) {
        const std::int64_t drop = top - cell.exponent;
        const auto digit = [&](std::int64_t i) {
            return static_cast<std::uint64_t>(
                static_cast<std::int64_t>(negative ? -cell.limbs[i] : cell.limbs[i]));
        };
        if (drop < 0) rows_[0].digits += Digits{digit(0) << limb_bits};
        for (std::int64_t g = std::max<std::int64_t>(drop, 0);
             g < std::min<std::int64_t>(width, drop + cell.used); ++g)
            rows_[g].digits += Digits{digit(g - drop)};
    }

    // Moves as many digits as `digits` has lanes, each summed over the lanes here.
    void take(int first, vectors::FourLanes::Words& digits) {
        vectors::FourLanes::Words pairs[2];
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
            Digits pair;
            take_pair(first + 2 * i, pair);
            pairs[i] = __builtin_shufflevector(pair, pair, 0, 1, 2, 3);
            if constexpr (lane_count == 8) pairs[i] += __builtin_shufflevector(pair, pair, 4, 5, 6, 7);
        }
        digits += __builtin_shufflevector(pairs[0], pairs[1], 0, 1, 6, 7) +
                  __builtin_shufflevector(pairs[0], pairs[1], 2, 3, 4, 5);
    }
    void take(int first, vectors::EightLanes::Words& digits) {
        Digits fours[2];
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
            Digits a;
            Digits b;
            take_pair(first + 4 * i, a);
            take_pair(first + 4 * i + 2, b);
            fours[i] = __builtin_shufflevector(a, b, 0, 1, 10, 11, 4, 5, 14, 15) +
                       __builtin_shufflevector(a, b, 2, 3, 8, 9, 6, 7, 12, 13);
        }
        digits += __builtin_shufflevector(fours[0], fours[1], 0, 1, 2, 3, 12, 13, 14, 15) +
                  __builtin_shufflevector(fours[0], fours[1], 4, 5, 6, 7, 8, 9, 10, 11);
    }

private:
    using Limbs = typename Lanes::Reals;
    using Digits = typename Lanes::Words;
    static constexpr int lane_count = Lanes::width;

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

    // Of products of limbs in one digit, without a carry. Each adds at most 0.75 B.
    static constexpr int most_terms = 2000;
    // Of each factor. A strip is read once for each tile, so it should stay in the nearest cache.
    static constexpr int cached_vectors = 1280 / lane_count;

    static const double* first_weights(bool halves_last, unsigned spare) {
        static constexpr double weights[2][2 * most_lanes]{{1, 1, 1, 1, 1, 1, 1, 1},
                                                           {1, 1, 1, 1, 1, 1, 1, 0.5}};
        return &weights[halves_last][most_lanes - lane_count + spare];
    }

    // Even lanes get parts of one digit, and odd lanes of the next.
    void take_pair(int first, Digits& pair) {
        Digits& a = rows_[first].digits;
        Digits& b = rows_[first + 1].digits;
        if constexpr (lane_count == 4) {
            pair = __builtin_shufflevector(a, b, 0, 4, 2, 6) + __builtin_shufflevector(a, b, 1, 5, 3, 7);
        } else {
            pair = __builtin_shufflevector(a, b, 0, 8, 2, 10, 4, 12, 6, 14) +
                   __builtin_shufflevector(a, b, 1, 9, 3, 11, 5, 13, 7, 15);
        }
        a = b = Digits{};
    }

    void carry(int width) {
        constexpr Constants<Lanes> known;
        for (int g = 1; g < width; ++g) {
            const Digits raised = rows_[g].digits + known.raise;
            rows_[g].digits = (raised & known.mask) - known.no_rest;
            rows_[g - 1].digits += (raised >> limb_bits) - known.no_carry;
        }
    }

    // Makes the digits depend on their total alone, and not on the lanes or on when they were carried.
    void make_canonical(int width) {
        carry(width);
        std::int64_t excess = 0;
        for (int g = width - 1; g >= 0; --g) {
            Digits& digits = rows_[g].digits;
            excess = static_cast<std::int64_t>(excess + Lanes::total(digits));
            digits = Digits{static_cast<std::uint64_t>(g == 0 ? excess : excess & (limb_base - 1))};
            excess >>= limb_bits;
        }
    }

    // Adds left times right limbs 0 .. Count-1 to the columns that start at `sums`.
    template <bool Last>
    static void add_row(Digits* sums, const Limbs& left, const double* right, std::ptrdiff_t pitch,
                        int count) {
#pragma GCC unroll 12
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
        Digits bias;
        Lanes::broadcast(bias, static_cast<std::int64_t>(strip->count * Lanes::bias));
#pragma GCC unroll 13
        for (int c = 0; c < digits; ++c) sums[c] = c < Count ? rows[c].digits - bias : rows[c].digits;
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
#pragma GCC unroll 12
            for (int i = 0; i < Count; ++i) {
                load(limbs, left + i * pitch);
                add_row<Last>(sums + i, limbs * factors, right, pitch, Count - i);
            }
            if (--n == 0) break;
            factors = factor;
        }
#pragma GCC unroll 13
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
