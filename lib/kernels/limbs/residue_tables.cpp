#include "lib/kernels/limbs/residue_tables.hpp"

#include <gmpxx.h>

#include <utility>

#include "lib/kernels/limbs/convert.hpp"

namespace ulpine::detail::limbs {
namespace {

// The largest primes under 2^prime_bits. About one number in 17 is prime there.
std::vector<int> largest_primes(int count) {
    constexpr int top = 1 << prime_bits;
    std::vector<char> is_composite(20 * count + 200);  // by the distance from the top
    for (int divisor = 3; divisor * divisor < top; divisor += 2) {
        for (int below = top % divisor; below < std::ssize(is_composite); below += divisor)
            is_composite[below] = 1;
    }
    std::vector<int> primes;
    for (int below = 1; std::ssize(primes) < count; below += 2) {
        if (is_composite.at(below) == 0) primes.push_back(top - below);
    }
    return primes;
}

// Multiplies the residue by 2^shift, and returns the quotient that reduces it again. No quotient by an odd
// prime is near enough to a half for its rounding to matter.
double shift_residue(double& residue, int shift, double prime, double inverse) {
    constexpr double octave = 0x1.8p52;
    residue *= 1 << shift;
    const double quotient = (residue * inverse + octave) - octave;
    residue -= quotient * prime;
    return quotient;
}

}  // namespace

void ResidueTables::reserve(int primes, int digits) {
    if (primes <= std::ssize(moduli_) && std::cmp_less_equal(digits, digits_)) return;
    moduli_.resize(std::max<std::size_t>(moduli_.size(), primes + primes / 8));
    std::size_t index = 0;
    for (const int prime : largest_primes(static_cast<int>(moduli_.size()) * batch_size)) {
        moduli_[index / batch_size].primes[index % batch_size] = prime;
        moduli_[index / batch_size].inverses[index % batch_size] = 1.0 / prime;
        ++index;
    }
    digits_ = std::max<std::size_t>(digits_, digits + digits / 8);
    const std::size_t prime_count = moduli_.size() * batch_size;
    const std::size_t digit_count = digits_ * batch_size;
    units_.resize(moduli_.size() * digit_count);
    reciprocals_.resize(digits_ * prime_count);
    constexpr std::array shifts{low_digit_bits, limb_bits - low_digit_bits};
    for (std::size_t batch = 0; batch < moduli_.size(); ++batch) {
        std::array<double, batch_size> units{};
        units.fill(1);
        std::array<double, batch_size> rests = units;
        for (std::size_t digit = 0; digit < digit_count; ++digit) {
            for (int lane = 0; lane < batch_size; ++lane) {
                const double prime = moduli_[batch].primes[lane];
                const double inverse = moduli_[batch].inverses[lane];
                units_[batch * digit_count + digit][lane] = static_cast<std::int32_t>(units[lane]);
                shift_residue(units[lane], shifts[digit % 2], prime, inverse);
                reciprocals_[digit / batch_size * prime_count + batch * batch_size + lane]
                            [digit % batch_size] = static_cast<std::int32_t>(
                                shift_residue(rests[lane], shifts[1 - digit % 2], prime, inverse));
            }
        }
    }
}

const ResidueTables::Basis& ResidueTables::basis(int primes) {
    if (const auto found = bases_.find(primes); found != bases_.end()) return found->second;
    reserve(primes, 0);
    mpz_class modulus = 1;
    for (int batch = 0; batch < primes; ++batch) {
        for (const double prime : moduli_[batch].primes) modulus *= static_cast<unsigned long>(prime);
    }
    Basis basis{std::vector<Batch<double>>(primes), store_.add()};
    for (int batch = 0; batch < primes; ++batch) {
        for (int lane = 0; lane < batch_size; ++lane) {
            const auto prime = static_cast<unsigned long>(moduli_[batch].primes[lane]);
            mpz_class weight =
                mpz_fdiv_ui(modulus.get_mpz_t(), prime * prime) / prime;  // of the other primes
            mpz_invert(weight.get_mpz_t(), weight.get_mpz_t(), mpz_class(prime).get_mpz_t());
            basis.weights[batch][lane] = weight.get_d();
        }
    }
    store_words(*basis.modulus, store_.length(),
                {mpz_limbs_read(modulus.get_mpz_t()), mpz_size(modulus.get_mpz_t())}, 0, false);
    basis.modulus->make_weight();
    return bases_.emplace(primes, std::move(basis)).first->second;
}

}  // namespace ulpine::detail::limbs
