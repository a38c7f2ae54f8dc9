// The loops over residues, at the largest operands that they must take without rounding.

#include <gmpxx.h>

#include <boost/test/unit_test.hpp>
#include <cmath>
#include <utility>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/limbs/residue_tables.hpp"

namespace ulpine::detail::limbs {
namespace {

using Residues = Batch<std::int32_t>;
constexpr int largest_digit = (1 << low_digit_bits) - 1;  // odd, so that every bit counts

template <class Check>
void in_every_set(const Check& check) {
    ResidueTables tables(4);
    tables.reserve(1, 1);
    const Moduli& moduli = *tables.moduli(0);
    Residues largest{};
    for (int lane = 0; lane < batch_size; ++lane)
        largest[lane] = static_cast<int>(moduli.primes[lane] / 2 - 1) | 1;
    for (const auto level : {InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512}) {
        BOOST_TEST_INFO_SCOPE(name_of(level));
        const InstructionSetLimit limit(level);
        check(residue_loops(), moduli, largest);
    }
}

bool are_congruent(double residue, const mpz_class& number, double prime) {
    return std::abs(residue) < prime / 2 + 3 && (number - mpz_class(residue)) % mpz_class(prime) == 0;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(residues)

BOOST_AUTO_TEST_CASE(the_moduli_are_distinct_primes_of_the_stated_size) {
    ResidueTables tables(4);
    tables.reserve(ResidueTables::most_batches, 0);
    double last = 1 << prime_bits;
    for (int i = 0; i < ResidueTables::most_batches * batch_size; ++i) {
        const double prime = tables.moduli(i / batch_size)->primes[i % batch_size];
        if (prime >= last || mpz_probab_prime_p(mpz_class(prime).get_mpz_t(), 1) == 0) BOOST_FAIL(prime);
        last = prime;
    }
    BOOST_TEST(batch_size * std::log2(last) > ResidueTables::bits_of_batch);
}

BOOST_AUTO_TEST_CASE(long_numbers_get_their_residues) {
    in_every_set([](const ResidueLoops& loops, const Moduli& moduli, const Residues& largest) {
        constexpr int count = 21;
        Tile tile{};
        constexpr int low = largest_digit / 2;
        constexpr int high = largest_digit;
        tile.fill({{low, high, low, high, low, high, low, high}});
        std::array<Residues, batch_size> found{};
        loops.to_residues(std::vector(count, tile).data(), count,
                          std::vector(count * batch_size, largest).data(), &moduli, found.data());
        const mpz_class digits = mpz_class(low + high) * 4 * count;
        for (int lane = 0; lane < batch_size; ++lane)
            BOOST_TEST(are_congruent(found[lane][lane], digits * largest[lane], moduli.primes[lane]));
    });
}

BOOST_AUTO_TEST_CASE(products_and_squares_count_each_term_once) {
    in_every_set([](const ResidueLoops& loops, const Moduli& moduli, const Residues& largest) {
        for (const int first : {16, 24, 1000}) {
            std::vector<Residues> left(first + batch_size);
            std::fill_n(left.begin() + 1, first - 1, largest);
            const std::vector<Residues> copy = left;
            Batch<double> weights = moduli.primes;
            for (double& weight : weights) weight -= 2;
            for (const Residues* right : {copy.data(), std::as_const(left).data()}) {
                Tile found{};
                loops.convolve(left.data(), right, first, &moduli, &weights, &found);
                for (int i = 0; i < batch_size; ++i) {
                    const mpz_class sum = mpz_class(largest[i]) * largest[i] * (first - 1 - i);
                    BOOST_TEST(are_congruent(found[i][i], -2 * sum, moduli.primes[i]));
                }
            }
        }
    });
}

BOOST_AUTO_TEST_CASE(sums_over_many_primes_lose_no_bit) {
    in_every_set([](const ResidueLoops& loops, const Moduli& /*moduli*/, const Residues& largest) {
        constexpr int count = ResidueTables::most_batches;
        Tile tile{};
        for (auto& row : tile) row.fill(largest[0]);
        Residues digits{};
        digits.fill(largest_digit);
        Tile high{};
        Tile low{};
        loops.to_digits(std::vector(count, tile).data(), count,
                        std::vector(count * batch_size, digits).data(), &high, &low);
        const mpz_class expected = mpz_class(largest[0]) * largest_digit * count * batch_size;
        BOOST_TEST(expected < mpz_class(1) << 62);
        for (int i = 0; i < batch_size; ++i)
            BOOST_TEST(mpz_class(high[i][i]) + mpz_class(low[i][i]) == expected);
    });
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ulpine::detail::limbs
