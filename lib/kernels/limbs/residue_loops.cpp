#include "lib/kernels/limbs/residue_loops.hpp"

#include <algorithm>

#include "lib/kernels/best_vectors.hpp"

namespace ulpine::detail::limbs {
namespace {

template <class Lanes>
class LoopsIn {
public:
    static ResidueLoops table() {
        return {&Lanes::template call<&to_residues>, &Lanes::template call<&convolve>,
                &Lanes::template call<&to_digits>};
    }

private:
    using Reals = typename Lanes::Reals;
    using Residues = Batch<std::int32_t>;

    // So many products stay under 2^53: in tiles, of a digit and a residue, and singly, of two residues.
    static constexpr int most_tiles = 4;
    static constexpr int most_products = 120;

    // One for each order of a batch.
    struct Sums {
        Reals of[batch_size];

        Sums() {
#pragma GCC unroll 8
            for (Reals& sum : of) sum = Reals{};
        }

        void reduce(const Moduli& moduli, int lane) {
            constexpr double octave = 0x1.8p52;
            Reals prime;
            Reals inverse;
            vectors::load(prime, &moduli.primes[lane]);
            vectors::load(inverse, &moduli.inverses[lane]);
#pragma GCC unroll 8
            for (Reals& sum : of) {
                Reals quotient = Reals{} + octave;
                Lanes::multiply_add(quotient, sum, inverse);
                Lanes::multiply_add(sum, octave - quotient, prime);
            }
        }

        void add_tiles(const Tile* tiles, const Residues* matrix, int first, int end, int lane) {
            for (int tile = first; tile < end; ++tile) {
#pragma GCC unroll 4
                for (int i = 0; i < batch_size; ++i) {
                    Reals row;
                    Lanes::convert(row, &matrix[tile * batch_size + i][lane]);
#pragma GCC unroll 8
                    for (int order = 0; order < batch_size; ++order) {
                        Reals factor;
                        Lanes::broadcast(factor, tiles[tile][order][i]);
                        Lanes::multiply_add(of[order], factor, row);
                    }
                }
            }
        }

        // Adds left[j] times right[order - j] for each j under Count, down to right[Lowest].
        template <int Count, int Lowest = 1 - Count>
        void add_band(const Residues* left, const Residues* right, int lane) {
            Reals lefts[Count];
#pragma GCC unroll 8
            for (int j = 0; j < Count; ++j) Lanes::convert(lefts[j], &left[j][lane]);
#pragma GCC unroll 16
            for (int i = Lowest; i < batch_size; ++i) {
                Reals factor;
                Lanes::convert(factor, &right[i][lane]);
#pragma GCC unroll 8
                for (int j = 0; j < Count; ++j) {
                    if (i + j >= 0 && i + j < batch_size) Lanes::multiply_add(of[i + j], lefts[j], factor);
                }
            }
        }
    };

    static void to_residues(const Tile* digits, int count, const Residues* units, const Moduli* moduli,
                            Residues* residues) {
        for (int lane = 0; lane < batch_size; lane += Lanes::width) {
            Sums sums;
            for (int first = 0; first < count; first += most_tiles) {
                sums.add_tiles(digits, units, first, std::min(count, first + most_tiles), lane);
                sums.reduce(*moduli, lane);
            }
#pragma GCC unroll 8
            for (int order = 0; order < batch_size; ++order)
                vectors::store(&residues[order][lane],
                               __builtin_convertvector(sums.of[order], typename Lanes::HalfIntegers));
        }
    }

    static void convolve(const Residues* left, const Residues* right, int first, const Moduli* moduli,
                         const Batch<double>* weights, Tile* result) {
        constexpr int band = Lanes::registers / 4;
        // In a square, products with a factor below the middle come twice.
        const int stop = left == right ? first / 2 : first;
        for (int lane = 0; lane < batch_size; lane += Lanes::width) {
            Sums sums;
            for (int j = 0; j < stop;) {
                const int end = std::min(stop, j + most_products);
                for (; j + band <= end; j += band)
                    sums.template add_band<band>(left + j, right + first - j, lane);
                for (; j < end; j += 4) sums.template add_band<4>(left + j, right + first - j, lane);
                sums.reduce(*moduli, lane);
            }
            if (left == right) {
#pragma GCC unroll 8
                for (Reals& sum : sums.of) sum += sum;
                sums.template add_band<batch_size, 0>(left + stop, left + stop, lane);
                sums.reduce(*moduli, lane);
            }
            Reals weight;
            vectors::load(weight, &(*weights)[lane]);
#pragma GCC unroll 8
            for (Reals& sum : sums.of) sum *= weight;
            // From so small a number the quotient is the nearest, however it is rounded.
            sums.reduce(*moduli, lane);
#pragma GCC unroll 8
            for (int order = 0; order < batch_size; ++order)
                vectors::store(&(*result)[order][lane], sums.of[order]);
        }
    }

    static void to_digits(const Tile* residues, int count, const Residues* reciprocals, Tile* high,
                          Tile* low) {
        constexpr double octave = 0x1.8p78;
        for (int lane = 0; lane < batch_size; lane += Lanes::width) {
            Sums sums;
            Sums highs;
            for (int first = 0; first < count; first += most_tiles) {
                sums.add_tiles(residues, reciprocals, first, std::min(count, first + most_tiles), lane);
#pragma GCC unroll 8
                for (int order = 0; order < batch_size; ++order) {
                    const Reals upper = (sums.of[order] + octave) - octave;
                    highs.of[order] += upper;
                    sums.of[order] -= upper;
                }
            }
#pragma GCC unroll 8
            for (int order = 0; order < batch_size; ++order) {
                vectors::store(&(*high)[order][lane], highs.of[order]);
                vectors::store(&(*low)[order][lane], sums.of[order]);
            }
        }
    }
};

}  // namespace

ResidueLoops residue_loops() {
    return vectors::with_best_vectors([]<class Vectors>(Vectors) { return LoopsIn<Vectors>::table(); });
}

}  // namespace ulpine::detail::limbs
