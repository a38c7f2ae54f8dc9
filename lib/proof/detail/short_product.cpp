// FLINT pads all coefficients to the longest, and those of a Taylor model fall steadily. Up to a few hundred
// bits it is several times quicker to split them into digits and multiply those that are not zero.

#include "lib/proof/detail/short_product.hpp"

#include <algorithm>
#include <vector>

namespace ulpine::detail::proof {
namespace {

constexpr long digit_bits = 56;
constexpr long digit_mask = (1L << digit_bits) - 1;
// Beyond so many digits in the shorter factor FLINT is quicker. Up to 2^14, a column's sum would fit 128
// bits.
constexpr long most_digits = 1200;

// Row p holds digit p of each coefficient, with the coefficient's sign.
struct Digits {
    explicit Digits(const IntegerPolynomial& polynomial)
        : length(polynomial->length),
          rows((std::abs(fmpz_poly_max_bits(polynomial)) + digit_bits - 1) / digit_bits),
          used(rows),
          digits(rows * length) {
        for (long k = 0; k < length; ++k) {
            const fmpz coefficient = polynomial->coeffs[k];
            const mp_limb_t small = std::abs(coefficient);
            const __mpz_struct* large = COEFF_IS_MPZ(coefficient) ? COEFF_TO_PTR(coefficient) : nullptr;
            const mp_limb_t* limbs = large != nullptr ? large->_mp_d : &small;
            const long count = large != nullptr ? std::abs(large->_mp_size) : 1;
            const long sign = (large != nullptr ? large->_mp_size : coefficient) < 0 ? -1 : 1;
            for (long p = 0, limb = 0; p < rows && limb < count; limb = ++p * digit_bits / 64) {
                const __uint128_t pair =
                    limbs[limb] | static_cast<__uint128_t>(limb + 1 < count ? limbs[limb + 1] : 0) << 64;
                digits[p * length + k] = sign * (static_cast<long>(pair >> p * digit_bits % 64) & digit_mask);
                if (digits[p * length + k] != 0) used[p] = k + 1;
            }
        }
    }

    long length;
    long rows;
    std::vector<long> used;  // the length of each row
    std::vector<long> digits;
};

// The sum of columns[w] 2^(56 w - shift), toward zero. The last two columns are room for carries.
void pack(fmpz* result, std::vector<__int128>& columns, long shift, std::vector<mp_limb_t>& limbs) {
    __int128 carry = 0;
    for (const __int128 column : columns) carry = (carry + column) >> digit_bits;
    const bool negative = carry < 0;
    std::ranges::fill(limbs, 0);
    carry = 0;
    for (long w = 0; w < std::ssize(columns); ++w, carry >>= digit_bits) {
        carry += negative ? -columns[w] : columns[w];
        const long place = w * digit_bits - shift;
        if (place <= -digit_bits) continue;
        const __uint128_t digit =
            static_cast<__uint128_t>(carry & digit_mask) >> std::max(-place, 0L) << std::max(place, 0L) % 64;
        limbs[std::max(place, 0L) / 64] |= static_cast<mp_limb_t>(digit);
        limbs[std::max(place, 0L) / 64 + 1] |= static_cast<mp_limb_t>(digit >> 64);
    }
    fmpz_set_ui_array(result, limbs.data(), std::ssize(limbs));
    if (negative) fmpz_neg(result, result);
}

}  // namespace

IntegerPolynomial short_product(const IntegerPolynomial& a, const IntegerPolynomial& b, long count,
                                long shift) {
    IntegerPolynomial result;
    count = std::min(count, a->length + b->length - 1);
    if (a->length == 0 || b->length == 0 || count <= 0) return result;
    const auto digits_in = [](const IntegerPolynomial& factor) {
        return factor->length * (std::abs(fmpz_poly_max_bits(factor)) / digit_bits + 1);
    };
    const long shorter = std::min(digits_in(a), digits_in(b));
    if (shorter > most_digits || (shorter > 12 && std::min(a->length, b->length) == 1)) {
        fmpz_poly_mullow(result, a, b, count);
        fmpz_poly_scalar_tdiv_2exp(result, result, shift);
        _fmpz_poly_normalise(result);
        return result;
    }
    const Digits x(a), y(b);
    std::vector<__int128> columns(x.rows + y.rows + 1);
    std::vector<mp_limb_t> limbs(std::max(std::ssize(columns) * digit_bits - shift, 0L) / 64 + 2);
    fmpz_poly_fit_length(result, count);
    for (long k = 0; k < count; ++k) {
        std::ranges::fill(columns, 0);
        for (long p = 0; p < x.rows; ++p) {
            for (long q = 0; q < y.rows; ++q) {
                const long *left = &x.digits[p * x.length], *right = &y.digits[q * y.length];
                __int128 sum = 0;
#pragma GCC unroll 4
                for (long j = std::max(k + 1 - y.used[q], 0L), end = std::min(k + 1, x.used[p]); j < end; ++j)
                    sum += static_cast<__int128>(left[j]) * right[k - j];
                columns[p + q] += sum;
            }
        }
        pack(result->coeffs + k, columns, shift, limbs);
    }
    _fmpz_poly_set_length(result, count);
    _fmpz_poly_normalise(result);
    return result;
}

}  // namespace ulpine::detail::proof
