#include "lib/kernels/limbs/convert.hpp"

namespace ulpine::detail::limbs {
namespace {

static_assert(GMP_NUMB_BITS == 64);
using Words128 = std::array<mp_limb_t, 2>;
constexpr int float128_bias = 16383;
constexpr int float128_special = 0x7fff;
constexpr mp_limb_t float128_unit = mp_limb_t{1} << 48;  // the hidden bit, in the upper word

// Bits `position` .. `position` + 50 of an integer, least significant word first; outside it they are zero.
std::int64_t limb_at(std::span<const mp_limb_t> words, std::int64_t position) {
    const auto word = [&](std::int64_t i) {
        return static_cast<std::size_t>(i) < words.size() ? words[i] : 0;
    };
    const __uint128_t pair = __uint128_t{word((position >> 6) + 1)} << 64 | word(position >> 6);
    return static_cast<std::int64_t>(pair >> (position & 63)) & (limb_base - 1);
}

// Writes the cell's limbs as one integer without its sign, and returns the number of words.
int pack_magnitude(const Cell& cell, mp_limb_t* words) {
    const double sign = std::copysign(1.0, cell.limbs[0]);
    int count = 0;
    int filled = 0;
    mp_limb_t word = 0;
    std::int64_t excess = 0;
    for (int i = cell.used - 1; i >= 0; --i) {
        excess += static_cast<std::int64_t>(sign * cell.limbs[i]);
        const mp_limb_t limb = excess & (limb_base - 1);
        excess >>= limb_bits;
        word |= limb << filled;
        filled += limb_bits;
        if (filled >= 64) {
            words[count++] = word;
            filled -= 64;
            word = limb >> (limb_bits - filled);
        }
    }
    words[count++] = word;
    while (words[count - 1] == 0) --count;
    return count;
}

// The value has 113 bits.
Float128 to_float128(const Mpfr& value) {
    if (mpfr_zero_p(raw(value))) return 0;
    const long biased = mpfr_regular_p(raw(value)) ? mpfr_get_exp(raw(value)) - 1 + float128_bias : 0;
    if (biased <= 0 || biased >= float128_special) return from_mpfr<Float128>(value);
    const auto* words = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    const mp_limb_t head = biased + (mpfr_signbit(raw(value)) ? 0x8000 : 0);
    return {std::bit_cast<Binary128>(
        Words128{words[1] << 49 | words[0] >> 15, head << 48 | (words[1] >> 15 & (float128_unit - 1))})};
}

}  // namespace

void store_words(Cell& cell, int length, std::span<const mp_limb_t> words, std::int64_t unit, bool negative) {
    const auto width = static_cast<std::int64_t>(64 * words.size()) - std::countl_zero(words.back());
    const std::int64_t top = limbs_for(width + unit);
    std::int64_t carry = 0;
    for (int i = length - 1; i >= 0; --i) {
        std::int64_t limb = limb_at(words, (top - 1 - i) * limb_bits - unit) + carry;
        carry = std::int64_t{limb > limb_base / 2};
        limb -= carry * limb_base;
        cell.home[i] = static_cast<double>(negative ? -limb : limb);
    }
    cell.home[-1] = static_cast<double>(negative ? -carry : carry);
    std::fill_n(cell.home + length, zeros_after, 0);
    cell.settle(length, top);
}

bool store(Cell& cell, int length, const Mpfr& value, std::int64_t shift) {
    if (!mpfr_regular_p(raw(value))) {
        if (!mpfr_zero_p(raw(value))) return false;
        cell.clear();
        return true;
    }
    const std::int64_t count = (bits_of(value) + 63) / 64;
    const auto* words = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    store_words(cell, length, {words, words + count}, mpfr_get_exp(raw(value)) - 64 * count + shift,
                mpfr_signbit(raw(value)));
    return true;
}

bool store(Cell& cell, int length, const Float128& value, std::int64_t shift) {
    auto words = std::bit_cast<Words128>(value.backend().value());
    const bool negative = words[1] >> 63 != 0;
    const auto biased = static_cast<int>(words[1] >> 48 & float128_special);
    if (biased == float128_special) return false;
    words[1] = (words[1] & (float128_unit - 1)) | (biased != 0 ? float128_unit : 0);
    if (words == Words128{}) {
        cell.clear();
    } else {
        store_words(cell, length, std::span(words).first(words[1] != 0 ? 2 : 1),
                    std::max(biased, 1) - float128_bias - 112 + shift, negative);
    }
    return true;
}

void store_integer(Cell& cell, int value) {
    const mp_limb_t word = value;
    store_words(cell, 1, {&word, 1}, 0, false);
}

void store_quotient(Cell& cell, int length, std::int64_t shift, int divisor) {
    std::vector<mp_limb_t> words(length + 1);
    words.back() = mp_limb_t{1} << 63;
    const auto count = static_cast<mp_size_t>(words.size());
    mpn_divrem_1(words.data(), 0, words.data(), count, divisor);
    store_words(cell, length + 1, words, shift + 1 - 64 * count, false);
    cell.make_weight();
}

CellReader::CellReader(int bits, int length)
    : bits_(bits), words_(length + 8), high_(mpfr_zero(bits)), low_(mpfr_zero(bits)) {}

void CellReader::read(const Cell& cell, std::int64_t shift, Mpfr& high, Mpfr* low) {
    high.backend().reset(bits_);
    if (low != nullptr) low->backend().reset(bits_);
    if (is_zero(cell.exponent)) return;

    const int count = pack_magnitude(cell, words_.data());
    const int zeros = std::countl_zero(words_[count - 1]);
    if (zeros > 0) mpn_lshift(words_.data(), words_.data(), count, zeros);
    // Rounding at exponent 0 and scaling afterwards leaves overflow and underflow to MPFR.
    mpfr_t exact;
    mpfr_custom_init_set(exact, cell.limbs[0] < 0 ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND, 0, 64L * count,
                         words_.data());
    const std::int64_t exponent = (cell.exponent - cell.used) * limb_bits + 64L * count - zeros + shift;
    mpfr_set(raw(high), exact, MPFR_RNDN);
    if (low != nullptr) {
        mpfr_sub(raw(*low), exact, raw(high), MPFR_RNDN);
        mpfr_mul_2si(raw(*low), raw(*low), exponent, MPFR_RNDN);
    }
    mpfr_mul_2si(raw(high), raw(high), exponent, MPFR_RNDN);
}

void CellReader::read(const Cell& cell, std::int64_t shift, Float128& high, Float128* low) {
    read(cell, shift, high_, low != nullptr ? &low_ : nullptr);
    high = to_float128(high_);
    if (low != nullptr) *low = to_float128(low_);
}

}  // namespace ulpine::detail::limbs
