#pragma once

// The inner loops of FarSums. They work on whole numbers in doubles, and every operation is exact, so no
// result depends on the instruction set.

#include <array>
#include <cstdint>

namespace ulpine::detail::limbs {

// Orders are taken this many at a time, and so are primes and digits.
inline constexpr int batch_size = 8;

// Residues are at most half their prime, of either sign, give or take a unit or two.
inline constexpr int prime_bits = 24;

// A limb is two digits, of which the lower has this many bits.
inline constexpr int low_digit_bits = 25;

template <class Number>
struct alignas(sizeof(Number) * batch_size) Batch : std::array<Number, batch_size> {};

// By order, then by prime or digit.
using Tile = std::array<Batch<double>, batch_size>;

struct Moduli {
    Batch<double> primes;
    Batch<double> inverses;
};

struct ResidueLoops {
    // The residues of eight numbers, each of 8 `count` digits, from those of the digits' units.
    void (*to_residues)(const Tile* digits, int count, const Batch<std::int32_t>* units, const Moduli* moduli,
                        Batch<std::int32_t>* residues);

    // Orders first .. first + 7 of a product, times the weights. The factors are by order, and are zero at
    // order 0 and at those eight.
    void (*convolve)(const Batch<std::int32_t>* left, const Batch<std::int32_t>* right, int first,
                     const Moduli* moduli, const Batch<double>* weights, Tile* result);

    // For eight digits, the sum over 8 `count` primes of the residue times that digit of the prime's
    // reciprocal. Each sum is high + low.
    void (*to_digits)(const Tile* residues, int count, const Batch<std::int32_t>* reciprocals, Tile* high,
                      Tile* low);
};

// Follows this thread's instruction_set().
ResidueLoops residue_loops();

}  // namespace ulpine::detail::limbs
