#pragma once

#include <span>
#include <vector>

#include "precision/mpfr.hpp"
#include "precision/rational.hpp"

namespace ulpine::detail::inline of_integrate {

// A wide matrix in fixed point. Its product with a vector of one-word numbers costs far less than one of wide
// numbers.
class WholeMatrix {
public:
    WholeMatrix(std::span<const Mpfr> entries, int bits) : bits_(bits), entries_(entries.size()) {
        for (std::size_t k = 0; k < entries.size(); ++k)
            mpfr_get_z(entries_[k].get_mpz_t(), raw(ldexp(entries[k], bits)), MPFR_RNDN);
    }

    // That row times the vector, times 2^exponent.
    Mpfr product(std::size_t row, std::span<const long> vector, long exponent) {
        sum_ = 0;
        for (std::size_t k = 0; k < vector.size(); ++k)
            (vector[k] < 0 ? mpz_submul_ui : mpz_addmul_ui)(
                sum_.get_mpz_t(), entries_[row * vector.size() + k].get_mpz_t(), std::abs(vector[k]));
        Mpfr result = mpfr_zero(bits_);
        mpfr_set_z_2exp(raw(result), sum_.get_mpz_t(), exponent - bits_, MPFR_RNDN);
        return result;
    }

private:
    int bits_;
    std::vector<mpz_class> entries_;
    mpz_class sum_;
};

}  // namespace ulpine::detail::inline of_integrate
