#pragma once

// What the limb kernel needs of an instruction set. Both kinds of lanes give the same bits.
//
// Vectors pass by reference, since the code that uses them has no instruction set until `call` inlines it.

#include <immintrin.h>

#include "lib/kernels/limbs/cells.hpp"

namespace ulpine::detail::limbs {

using Limbs [[gnu::vector_size(32), gnu::aligned(32)]] = double;
using Digits [[gnu::vector_size(32), gnu::aligned(32)]] = std::uint64_t;  // in two's complement
using UnalignedLimbs [[gnu::vector_size(32), gnu::aligned(8)]] = double;

inline void load(Limbs& limbs, const double* first) {
    limbs = *reinterpret_cast<const UnalignedLimbs*>(first);
}

// Within an octave the bits of a double count its units, so adding this converts a limb.
inline constexpr double whole_octave = 0x1.8p52;

// Raised by B/2 and by 2^63, a digit splits with a mask and a shift into a rest in [-B/2, B/2) and a carry.
struct Constants {
    static constexpr std::uint64_t half = limb_base / 2;
    static constexpr std::uint64_t sign = std::uint64_t{1} << 63;

    Digits raise = Digits{} + (sign + half);
    Digits mask = Digits{} + (limb_base - 1);
    Digits no_rest = Digits{} + half;
    Digits no_carry = Digits{} + (sign >> limb_bits);
    Digits whole_octave_bits = Digits{} + std::bit_cast<std::uint64_t>(whole_octave);
    Digits to_octave = whole_octave_bits - no_rest - no_carry;
};
inline constexpr Constants known_constants;

// Hidden from g++ 12, which would build each vector anew with three instructions.
inline const Constants& constants() {
    const Constants* hidden = &known_constants;
    asm("" : "+r"(hidden));
    return *hidden;
}

// multiply_add(high, low, a, b) takes a limb times weight_scale and a limb. It adds their product over B,
// rounded to even, and `bias` to high, and the rest less `bias` to low. multiply_high drops the rest.
struct PortableLanes {
    static constexpr std::uint64_t bias = 0;
    static constexpr int tile = 1;  // columns that are summed at once
    static constexpr int widest_triangle = 1;
    static constexpr bool unrolls = false;

    static void broadcast(Limbs& limbs, double limb) { limbs = Limbs{limb, limb, limb, limb}; }

    template <bool Negative = false>
    static void multiply_add(Digits& high, Digits& low, const Limbs& a, const Limbs& b) {
#pragma GCC unroll 4
        for (int lane = 0; lane < lane_count; ++lane) {
            const auto left = static_cast<std::int64_t>(a[lane] * ((Negative ? -1 : 1) / weight_scale));
            const auto product = __int128_t{left} * static_cast<std::int64_t>(b[lane]);
            const auto bottom = static_cast<std::uint64_t>(product);
            const auto upper = static_cast<std::uint64_t>(
                (product + (limb_base / 2 - 1 + (bottom >> limb_bits & 1))) >> limb_bits);
            high[lane] += upper;
            low[lane] += bottom - (upper << limb_bits);
        }
    }
    static void multiply_high(Digits& high, const Limbs& a, const Limbs& b) {
        Digits low{};
        multiply_add(high, low, a, b);
    }

    template <auto Function, class... Arguments>
    [[gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
        return Function(arguments...);
    }
};

// Adding a large constant in an FMA rounds a product to its upper limb, and a second FMA gives the exact
// rest. The bits of both are summed as integers. weight_scale makes the bits of the two constants cancel.
struct Avx2Lanes {
    static constexpr double low_octave = whole_octave * weight_scale;
    static constexpr double high_octave = low_octave * limb_base;
    static constexpr auto bias = std::bit_cast<std::uint64_t>(high_octave);
    static_assert(bias + std::bit_cast<std::uint64_t>(-low_octave) == 0);
    static constexpr int tile = 6;
    static constexpr int widest_triangle = 8;
    static constexpr bool unrolls = true;

    [[gnu::target("avx2,fma")]] static void broadcast(Limbs& limbs, double limb) {
        limbs = _mm256_set1_pd(limb);
    }

    template <bool Negative = false>
    [[gnu::target("avx2,fma")]] static void multiply_add(Digits& high, Digits& low, const Limbs& a,
                                                         const Limbs& b) {
        const __m256d octave = _mm256_set1_pd(high_octave);
        const __m256d upper = Negative ? _mm256_fnmadd_pd(a, b, octave) : _mm256_fmadd_pd(a, b, octave);
        const __m256d rounded = upper - (high_octave + low_octave);
        high += Digits(upper);
        low += Digits(Negative ? _mm256_fmadd_pd(a, b, rounded) : _mm256_fnmadd_pd(a, b, rounded));
        // Without the fence g++ regroups the sums, and runs out of registers.
        asm("" : "+x"(high), "+x"(low));
    }
    [[gnu::target("avx2,fma")]] static void multiply_high(Digits& high, const Limbs& a, const Limbs& b) {
        high += Digits(_mm256_fmadd_pd(a, b, _mm256_set1_pd(high_octave)));
        asm("" : "+x"(high));
    }

    template <auto Function, class... Arguments>
    [[gnu::target("avx2,fma,bmi2"), gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
        return Function(arguments...);
    }
};

}  // namespace ulpine::detail::limbs
