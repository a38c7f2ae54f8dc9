#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "precision/log_size.hpp"

namespace ulpine::detail::plain {

using Word = std::uint64_t;
__extension__ using TwoWords = unsigned __int128;

// A binary number of up to 64 N bits whose operations round to nearest even, and so give the bits of MPFR and
// of IEEE 754. It has no infinity, NaN or limit of range, and with a fixed length its loops unroll and
// need hardly a branch, where random signs would defeat the predictor.
template <int N>
struct FixedFloat {
    std::array<Word, N> words{};  // the lowest first; the top bit is set unless it is zero
    std::int64_t exponent = 0;    // it is 0.words times 2^exponent
    bool negative = false;
    std::uint8_t spare_bits = 0;  // of the lowest word. A result is as wide as its left operand

    FixedFloat() = default;
    FixedFloat(int whole) : negative(whole < 0) {
        if (whole == 0) return;
        const auto size = static_cast<Word>(std::abs(whole));
        exponent = static_cast<std::int64_t>(std::bit_width(size));
        words[N - 1] = size << (64 - exponent);
    }

    bool is_zero() const { return words[N - 1] == 0; }

    [[gnu::always_inline]] FixedFloat& operator*=(const FixedFloat& other) {
        negative = negative != other.negative;
        if (is_zero() || other.is_zero()) return make_zero();
        std::array<Word, 2 * N> product{};
#pragma GCC unroll 8
        for (int i = 0; i < N; ++i) {
            Word carry = 0;
#pragma GCC unroll 8
            for (int j = 0; j < N; ++j) {
                const TwoWords part = TwoWords{words[j]} * other.words[i];
                Word low = static_cast<Word>(part), high = static_cast<Word>(part >> 64);
                if (i > 0) high += __builtin_add_overflow(low, product[i + j], &low);
                if (j > 0) high += __builtin_add_overflow(low, carry, &low);
                product[i + j] = low;
                carry = high;
            }
            product[i + N] = carry;
        }
        Guarded result;
        Word dropped = 0;
#pragma GCC unroll 9
        for (int i = 0; i <= N; ++i) {
            result[i] = product[N - 1 + i];
            if (i < N - 1) dropped |= product[i];
        }
        result[0] |= dropped != 0;
        exponent += other.exponent;
        return round(result);
    }

    [[gnu::always_inline]] FixedFloat& operator+=(const FixedFloat& other) {
        return add(other, other.negative);
    }
    [[gnu::always_inline]] FixedFloat& operator-=(const FixedFloat& other) {
        return add(other, !other.negative);
    }

    FixedFloat& operator/=(int whole) {
        negative = negative != (whole < 0);
        if (is_zero()) return *this;
        // Half a word at a time, since the remainder is under 2^31.
        const auto divisor = static_cast<Word>(std::abs(whole));
        Guarded result;
        Word rest = 0;
#pragma GCC unroll 9
        for (int i = N; i >= 0; --i) {
            const Word word = i > 0 ? words[i - 1] : 0, high = rest << 32 | word >> 32;
            const Word low = high % divisor << 32 | (word & 0xffffffff);
            result[i] = high / divisor << 32 | low / divisor;
            rest = low % divisor;
        }
        result[0] |= rest != 0;
        return round(result);
    }

    friend FixedFloat operator*(FixedFloat a, const FixedFloat& b) { return a *= b; }
    friend FixedFloat times_power_of_two(FixedFloat value, int power) {
        value.exponent += power;
        return value;
    }
    // The same bits as for an Mpfr.
    friend double log_size(const FixedFloat& value) {
        return value.is_zero() ? zero_log_size
                               : static_cast<double>(value.exponent - 2) +
                                     static_cast<double>(value.words[N - 1] >> 43) * 0x1p-20;
    }

private:
    // One word more, whose lowest bit also says whether any lower ones were dropped.
    using Guarded = std::array<Word, N + 1>;

    FixedFloat& make_zero() {
        words = {};
        exponent = 0;
        return *this;
    }

    [[gnu::always_inline]] FixedFloat& add(const FixedFloat& other, bool other_negative) {
        if (other.is_zero()) {
            if (is_zero()) negative = negative && other_negative;
            return *this;
        }
        if (is_zero()) {
            *this = other;
            negative = other_negative;
            return *this;
        }
        // Both move down a bit, to leave room for a carry.
        const std::int64_t gap = exponent - other.exponent;
        const Word swaps = -static_cast<Word>(gap < 0),
                   subtracts = -static_cast<Word>(negative != other_negative);
        const auto shift = static_cast<unsigned>(std::min<std::int64_t>(std::abs(gap), 64 * N + 2) + 1);
        Guarded larger{}, smaller{};
#pragma GCC unroll 8
        for (int i = 0; i < N; ++i) {
            const Word either = (words[i] ^ other.words[i]) & swaps;
            larger[i + 1] = words[i] ^ either;
            smaller[i + 1] = other.words[i] ^ either;
        }
        shift_down(larger, 1);
        Word dropped = 0;
        for (unsigned whole = shift / 64; whole > 0; --whole) {
            dropped |= smaller[0];
#pragma GCC unroll 9
            for (int i = 0; i <= N; ++i) smaller[i] = i < N ? smaller[i + 1] : 0;
        }
        dropped |= smaller[0] << 1 << (63 - shift % 64);
        shift_down(smaller, shift % 64);
        smaller[0] |= dropped != 0;
        Word carry = subtracts & 1;
#pragma GCC unroll 9
        for (int i = 0; i <= N; ++i) larger[i] = add_with_carry(larger[i], smaller[i] ^ subtracts, carry);
        exponent = std::max(exponent, other.exponent) + 1;
        negative = negative != ((swaps & subtracts & 1) != 0);
        if (((subtracts & ~carry & 1) | (larger[N] == 0)) != 0) [[unlikely]] {
            if (!mend_difference(larger, (subtracts & ~carry & 1) != 0)) return make_zero();
        }
        return round(larger);
    }

    // After a subtraction that passed zero, or cancelled a whole word. False if it left nothing.
    [[gnu::always_inline]] bool mend_difference(Guarded& value, bool passed_zero) {
        if (passed_zero) {
            negative = !negative;
            Word carry = 1;
#pragma GCC unroll 9
            for (int i = 0; i <= N; ++i) value[i] = add_with_carry(~value[i], 0, carry);
        }
        for (int moved = 0; value[N] == 0 && moved < N; ++moved, exponent -= 64) {
#pragma GCC unroll 9
            for (int i = N; i >= 0; --i) value[i] = i > 0 ? value[i - 1] : 0;
        }
        negative = negative && value[N] != 0;
        return value[N] != 0;
    }

    // The top word must not be zero.
    [[gnu::always_inline]] FixedFloat& round(Guarded value) {
        const int shift = __builtin_clzll(value[N]);
        exponent -= shift;
#pragma GCC unroll 9
        for (int i = N; i > 0; --i) value[i] = value[i] << shift | value[i - 1] >> 1 >> (63 - shift);
        value[0] <<= shift;
        // Just under half a unit, or all of that half if the last bit is odd.
        const Word unit = Word{1} << spare_bits;
        Word carry = value[1] >> spare_bits & 1;
        add_with_carry(value[0], ~Word{0} >> (spare_bits == 0), carry);
#pragma GCC unroll 8
        for (int i = 0; i < N; ++i)
            words[i] = add_with_carry(value[i + 1], i == 0 ? (unit - 1) >> 1 : 0, carry);
        words[0] &= -unit;
        words[N - 1] |= carry << 63;
        exponent += static_cast<std::int64_t>(carry);
        return *this;
    }

    [[gnu::always_inline]] static void shift_down(Guarded& value, unsigned shift) {
#pragma GCC unroll 9
        for (int i = 0; i <= N; ++i)
            value[i] = value[i] >> shift | (i < N ? value[i + 1] << 1 << (63 - shift) : 0);
    }

    [[gnu::always_inline]] static Word add_with_carry(Word a, Word b, Word& carry) {
#if ULPINE_X86
        unsigned long long sum = 0;
        carry = __builtin_ia32_addcarryx_u64(static_cast<unsigned char>(carry), a, b, &sum);
#else
        const TwoWords sum = TwoWords{a} + b + carry;
        carry = static_cast<Word>(sum >> 64);
#endif
        return static_cast<Word>(sum);
    }
};

// For a finite value of more than 64 (N - 1) bits.
template <int N>
FixedFloat<N> fixed_from(const Mpfr& value) {
    FixedFloat<N> fixed;
    fixed.negative = mpfr_signbit(raw(value)) != 0;
    fixed.spare_bits = static_cast<std::uint8_t>(64 * N - bits_of(value));
    if (mpfr_zero_p(raw(value))) return fixed;
    std::copy_n(static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value))), N,
                fixed.words.begin());
    fixed.exponent = mpfr_get_exp(raw(value));
    return fixed;
}

template <int N>
void assign(const FixedFloat<N>& fixed, int bits, Mpfr& value) {
    if (bits_of(value) != bits) value = mpfr_zero(bits);
    std::array<mp_limb_t, N> words = fixed.words;
    mpfr_t view;
    mpfr_custom_init_set(view,
                         (fixed.negative ? -1 : 1) * (fixed.is_zero() ? MPFR_ZERO_KIND : MPFR_REGULAR_KIND),
                         fixed.exponent, bits, words.data());
    mpfr_set(raw(value), view, MPFR_RNDN);
}

// For zero and normal numbers.
template <int N>
FixedFloat<N> fixed_from(const Float128& value) {
    const auto pattern = std::bit_cast<TwoWords>(value.backend().value());
    FixedFloat<N> fixed;
    fixed.negative = pattern >> 127 != 0;
    fixed.spare_bits = 15;
    if (pattern << 1 == 0) return fixed;
    fixed.words = {static_cast<Word>(pattern << 15), static_cast<Word>(pattern >> 49) | Word{1} << 63};
    fixed.exponent = static_cast<std::int64_t>(pattern >> 112 & 0x7fff) - 16382;
    return fixed;
}

inline void assign(const FixedFloat<2>& fixed, int /*bits*/, Float128& value) {
    TwoWords pattern = TwoWords{fixed.negative} << 127;
    if (!fixed.is_zero())
        pattern |= static_cast<TwoWords>(fixed.exponent + 16382) << 112 |
                   TwoWords{fixed.words[1] << 1} << 48 | fixed.words[0] >> 15;
    value = Float128(std::bit_cast<Binary128>(pattern));
}

}  // namespace ulpine::detail::plain
