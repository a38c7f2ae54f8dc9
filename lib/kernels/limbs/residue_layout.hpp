#pragma once

// Decides which convolutions are worth summing as residues, and to which digits. The costs are counts of
// operations, so the choice is the same on every machine.

#include <span>

#include "lib/kernels/limbs/engine.hpp"

namespace ulpine::detail::limbs {

// What the far sums of one convolution come to, in one batch of orders. Exponents count limbs.
struct FarNeed {
    int left;  // in Plan::histories
    int right;
    std::int64_t top = zero_exponent;     // of the largest product
    std::int64_t floor = -zero_exponent;  // of the last digit that its formula could keep
    double terms = 0;
    double direct_cost = 0;
};

FarNeed far_need(const Formula& formula, const Convolution& convolution, const Round& round, int length);

// The largest exponent of a series so far, and how much of it came in the later half of the orders.
struct Peak {
    std::int64_t exponent;
    std::int64_t rise;
};

Peak peak_of(const History& history, int k);

// Each series that has residues is cut to a whole number of its unit.
struct ResidueLayout {
    static constexpr std::int64_t no_unit = -zero_exponent;

    int primes = 0;                   // in batches
    std::vector<std::int64_t> units;  // by history

    // The cheapest for these needs, with room for the series to grow.
    void fit(std::span<const FarNeed> needs, std::span<const Peak> peaks, int length);

    // Whether the far sums would be right, and cheaper than the direct ones.
    bool serves(const FarNeed& need, std::span<const Peak> peaks) const;

    // The limbs of sum / modulus that give the sum down to its floor.
    int fraction_length(const FarNeed& need) const;

    // For one batch of orders.
    double cost(std::span<const FarNeed> needs, std::span<const Peak> peaks) const;
    double conversion_cost(std::span<const Peak> peaks) const;
};

}  // namespace ulpine::detail::limbs
