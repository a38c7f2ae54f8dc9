#pragma once

// The primes of FarSums, largest first, and the constants that take numbers to their residues and back. No
// entry depends on how far the tables have grown.

#include <map>

#include "lib/kernels/limbs/cells.hpp"
#include "lib/kernels/limbs/residue_loops.hpp"

namespace ulpine::detail::limbs {

class ResidueTables {
public:
    // Up to so many batches, each multiplies the modulus by more than 2^bits_of_batch, and a sum over the
    // primes of a residue times a digit is under 2^62.
    static constexpr int most_batches = 1800;
    static constexpr double bits_of_batch = batch_size * (prime_bits - 0.05);

    // For the primes of the first batches, whose product is M. If x is the sum of r / prime, where r is the
    // residue of a number times the weight, then x less the nearest whole number is that number over M.
    struct Basis {
        std::vector<Batch<double>> weights;
        Cell* modulus;  // as a weight
    };

    // The modulus keeps `length` limbs.
    explicit ResidueTables(int length) : store_(length) {}

    // Counts are in batches.
    void reserve(int primes, int digits);
    const Basis& basis(int primes);

    const Moduli* moduli(int primes) const { return &moduli_[primes]; }
    // The residues of the units of the digits, the lowest first.
    const Batch<std::int32_t>* units(int primes) const { return &units_[primes * digits_ * batch_size]; }
    // Eight digits of the reciprocal of each prime, which begin after the point.
    const Batch<std::int32_t>* reciprocals(int digits) const {
        return &reciprocals_[digits * moduli_.size() * batch_size];
    }

private:
    CellStore store_;
    std::size_t digits_ = 0;
    std::vector<Moduli> moduli_;
    std::vector<Batch<std::int32_t>> units_;
    std::vector<Batch<std::int32_t>> reciprocals_;
    std::map<int, Basis> bases_;
};

}  // namespace ulpine::detail::limbs
