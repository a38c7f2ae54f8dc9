#include "lib/kernels/limbs/residue_layout.hpp"

#include <cmath>

#include "lib/kernels/limbs/residue_tables.hpp"
#include "lib/kernels/limbs/stretches.hpp"

namespace ulpine::detail::limbs {
namespace {

// A sum has fewer terms than 2^20, each under B^top / 3, and must stay well under half the modulus.
constexpr int headroom_bits = 22;

// Costs are in multiply-adds of residues. A product of limbs takes five operations, on more ports.
double cost_of_product(double limbs) { return 2.5 * limbs * (limbs + 3) / 2; }

double batches_for(std::int64_t limbs) {
    return std::ceil((static_cast<double>(limbs) * limb_bits + headroom_bits) / ResidueTables::bits_of_batch);
}

double cost_of_converting(double limbs, double primes) {
    return batch_size * (2 * limbs + batch_size) * (primes + 4) * batch_size;
}

// Beside the far sums there are the near terms, a vector at either end, and the product with the modulus.
double cost_in_residues(const FarNeed& need, double fraction_length, double primes) {
    const int direct_products = (need.left == need.right ? 1 : 2) * batch_size + 4;
    return need.terms * primes * batch_size + cost_of_converting(fraction_length, primes) +
           batch_size * direct_products * cost_of_product(static_cast<double>(need.top - need.floor));
}

}  // namespace

FarNeed far_need(const Formula& formula, const Convolution& convolution, const Round& round, int length) {
    FarNeed need{convolution.left->index, convolution.right->index};
    // The formula's top and peak can only be higher than these, and then it keeps no lower digit.
    for (Round later = round; later.k < round.k + batch_size; later.advance()) {
        const int first = later.k - round.k + 1;
        const int stop = std::min(round.k, end_of_terms(convolution, later.k));
        std::int64_t top = zero_exponent;
        visit_stretches(convolution, later.k, first, stop,
                        [&](const Stretch& stretch) { top = std::max(top, stretch.exponent); });
        if (is_zero(top)) continue;
        need.top = std::max(need.top, top);
        need.floor = std::min(need.floor, top - later.width_for(formula, top, length));
        need.terms += stop - first;
    }
    if (is_zero(need.top)) return need;
    visit_stretches(convolution, round.k, 1, end_of_terms(convolution, round.k), [&](const Stretch& stretch) {
        if (stretch.exponent > need.floor)
            need.direct_cost += batch_size * stretch.count *
                                cost_of_product(static_cast<double>(stretch.exponent - need.floor));
    });
    return need;
}

Peak peak_of(const History& history, int k) {
    std::int64_t early = zero_exponent;
    std::int64_t peak = zero_exponent;
    for (const History::Run* run = history.first_run(); run <= history.last_run(); ++run) {
        peak = std::max(peak, run->exponent);
        if (run->first <= k / 2) early = peak;
    }
    return {peak, is_zero(early) ? 0 : peak - early};
}

void ResidueLayout::fit(std::span<const FarNeed> needs, std::span<const Peak> peaks, int length) {
    const auto unit_beside = [&](const FarNeed& need, int other) {
        return need.floor - peaks[other].exponent - std::min<std::int64_t>(peaks[other].rise, 1);
    };
    const auto batches = [&](const FarNeed& need, std::int64_t product_unit) {
        return batches_for(need.top + std::max(peaks[need.left].rise, peaks[need.right].rise) - product_unit);
    };
    // This keeps the tables in proportion to the series.
    const double most = std::min<double>(batches_for(4L * length), ResidueTables::most_batches);
    const auto pays = [&](const FarNeed& need) {
        if (is_zero(need.top)) return false;
        const double count = batches(need, unit_beside(need, need.left) + unit_beside(need, need.right));
        return count <= most &&
               cost_in_residues(need, static_cast<double>(need.top - need.floor), count) < need.direct_cost;
    };
    units.assign(peaks.size(), no_unit);
    for (const FarNeed& need : needs) {
        if (!pays(need)) continue;
        units[need.left] = std::min(units[need.left], unit_beside(need, need.right));
        units[need.right] = std::min(units[need.right], unit_beside(need, need.left));
    }
    double count = 0;
    for (const FarNeed& need : needs) {
        if (pays(need)) count = std::max(count, batches(need, units[need.left] + units[need.right]));
    }
    primes = static_cast<int>(std::min(count, most));
}

bool ResidueLayout::serves(const FarNeed& need, std::span<const Peak> peaks) const {
    if (primes == 0 || is_zero(need.top)) return false;
    const std::int64_t left = units[need.left];
    const std::int64_t right = units[need.right];
    // A cut of one factor, times all of the other, stays under the floor.
    return std::max(left + peaks[need.right].exponent, right + peaks[need.left].exponent) <= need.floor &&
           batches_for(need.top - left - right) <= primes &&
           cost_in_residues(need, fraction_length(need), primes) < need.direct_cost;
}

int ResidueLayout::fraction_length(const FarNeed& need) const {
    // The cut reciprocals err by under half of the last limb, for each unit of each residue.
    const int error_bits = prime_bits + static_cast<int>(std::bit_width(unsigned{batch_size} * primes));
    return static_cast<int>(limbs_for(std::int64_t{primes} * batch_size * prime_bits + error_bits) +
                            units[need.left] + units[need.right] - need.floor);
}

double ResidueLayout::conversion_cost(std::span<const Peak> peaks) const {
    double total = 0;
    for (std::size_t i = 0; primes > 0 && i < units.size(); ++i) {
        if (units[i] != no_unit)
            total += cost_of_converting(static_cast<double>(peaks[i].exponent - units[i]), primes);
    }
    return total;
}

double ResidueLayout::cost(std::span<const FarNeed> needs, std::span<const Peak> peaks) const {
    double total = conversion_cost(peaks);
    for (const FarNeed& need : needs)
        total +=
            serves(need, peaks) ? cost_in_residues(need, fraction_length(need), primes) : need.direct_cost;
    return total;
}

}  // namespace ulpine::detail::limbs
