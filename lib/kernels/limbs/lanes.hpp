#pragma once

// The products of limbs, in each instruction set. All kinds of lanes give the same bits.

#include "lib/kernels/limbs/cells.hpp"

namespace ulpine::detail::limbs {

using vectors::load;

// Within an octave the bits of a double count its units, so adding this converts a limb.
inline constexpr double whole_octave = 0x1.8p52;

// Raised by B/2 and by 2^63, a digit splits with a mask and a shift into a rest in [-B/2, B/2) and a carry.
// Digits are in two's complement.
template <class Lanes>
struct Constants {
    using Digits = typename Lanes::Words;
    static constexpr std::uint64_t half = limb_base / 2;
    static constexpr std::uint64_t sign = std::uint64_t{1} << 63;

    Digits raise = Digits{} + (sign + half);
    Digits mask = Digits{} + (limb_base - 1);
    Digits no_rest = Digits{} + half;
    Digits no_carry = Digits{} + (sign >> limb_bits);
    Digits whole_octave_bits = Digits{} + std::bit_cast<std::uint64_t>(whole_octave);
    Digits to_octave = whole_octave_bits - no_rest - no_carry;
};

// multiply_add(high, low, a, b) takes a limb times weight_scale and a limb. It adds their product over B,
// rounded to even, and `bias` to high, and the rest less `bias` to low. multiply_high drops the rest.
struct PortableLanes : vectors::Portable {
    using Narrow = PortableLanes;  // for four digits
    static constexpr std::uint64_t bias = 0;
    static constexpr int tile = 1;  // columns that are summed at once
    static constexpr int widest_triangle = 1;
    static constexpr bool unrolls = false;

    template <bool Negative = false>
    static void multiply_add(Words& high, Words& low, const Reals& a, const Reals& b) {
#pragma GCC unroll 4
        for (int lane = 0; lane < width; ++lane) {
            const auto left = static_cast<std::int64_t>(a[lane] * ((Negative ? -1 : 1) / weight_scale));
            const auto product = __int128_t{left} * static_cast<std::int64_t>(b[lane]);
            const auto bottom = static_cast<std::uint64_t>(product);
            const auto upper = static_cast<std::uint64_t>(
                (product + (limb_base / 2 - 1 + (bottom >> limb_bits & 1))) >> limb_bits);
            high[lane] += upper;
            low[lane] += bottom - (upper << limb_bits);
        }
    }
    static void multiply_high(Words& high, const Reals& a, const Reals& b) {
        Words low{};
        multiply_add(high, low, a, b);
    }
};

// Adding a large constant in an FMA rounds a product to its upper limb, and a second FMA gives the exact
// rest. The bits of both are summed as integers. weight_scale makes the bits of the two constants cancel.
template <class Vectors>
struct FusedLanes : Vectors {
    using Narrow = FusedLanes<typename Vectors::Narrow>;
    using Reals = typename Vectors::Reals;
    using Words = typename Vectors::Words;
    static constexpr double low_octave = whole_octave * weight_scale;
    static constexpr double high_octave = low_octave * limb_base;
    static constexpr auto bias = std::bit_cast<std::uint64_t>(high_octave);
    static_assert(bias + std::bit_cast<std::uint64_t>(-low_octave) == 0);
    static constexpr int tile = Vectors::registers > 16 ? 8 : 6;
    static constexpr int widest_triangle = Vectors::registers > 16 ? 12 : 8;
    static constexpr bool unrolls = true;

    template <bool Negative = false>
    static void multiply_add(Words& high, Words& low, const Reals& a, const Reals& b) {
        Reals upper = Reals{} + high_octave;
        Vectors::multiply_add(upper, Negative ? -a : a, b);
        Reals rest = upper - (high_octave + low_octave);
        Vectors::multiply_add(rest, Negative ? a : -a, b);
        high += Words(upper);
        low += Words(rest);
        Vectors::fence(high);
        Vectors::fence(low);
    }
    static void multiply_high(Words& high, const Reals& a, const Reals& b) {
        Reals upper = Reals{} + high_octave;
        Vectors::multiply_add(upper, a, b);
        high += Words(upper);
        Vectors::fence(high);
    }
};

}  // namespace ulpine::detail::limbs
