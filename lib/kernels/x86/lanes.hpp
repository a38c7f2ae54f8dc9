#pragma once

// Four doubles in an AVX2 register or eight in one of AVX-512, with the functions of precision/log_size.hpp.
// Only code marked ULPINE_AVX2 or ULPINE_AVX512 may use them. Code for both is marked ULPINE_ANY_LANES, and
// becomes part of such a caller.

#include <immintrin.h>

#define ULPINE_AVX2 [[gnu::target("avx2")]]
#define ULPINE_AVX512 [[gnu::target("avx512f,avx512dq")]]
#define ULPINE_ANY_LANES [[gnu::always_inline]]

namespace ulpine::x86::lanes {

using Four [[gnu::vector_size(32)]] = double;  // also a mask: all bits set where a comparison holds
using Eight [[gnu::vector_size(64)]] = double;

template <class Lanes>
Lanes all(double value);
template <class Lanes>
Lanes load(const double* from);

template <>
ULPINE_AVX2 inline Four all(double value) {
    return _mm256_set1_pd(value);
}
template <>
ULPINE_AVX2 inline Four load(const double* from) {
    return _mm256_loadu_pd(from);
}
ULPINE_AVX2 inline void store(double* to, Four a) { _mm256_storeu_pd(to, a); }
ULPINE_AVX2 inline Four gather(const double* from, const int* at) {
    return _mm256_setr_pd(from[at[0]], from[at[1]], from[at[2]], from[at[3]]);
}

ULPINE_AVX2 inline Four abs(Four a) { return _mm256_andnot_pd(all<Four>(-0.0), a); }
ULPINE_AVX2 inline Four min(Four a, Four b) { return _mm256_min_pd(a, b); }
ULPINE_AVX2 inline Four max(Four a, Four b) { return _mm256_max_pd(a, b); }
ULPINE_AVX2 inline Four floor(Four a) { return _mm256_floor_pd(a); }
ULPINE_AVX2 inline Four least_lane(Four a) {
    a = min(a, _mm256_permute_pd(a, 0b0101));
    return min(a, _mm256_permute2f128_pd(a, a, 1));
}

ULPINE_AVX2 inline Four is_zero(Four a) { return _mm256_cmp_pd(a, all<Four>(0), _CMP_EQ_OQ); }
// True also where one is NaN.
ULPINE_AVX2 inline Four exceeds(Four a, Four b) { return _mm256_cmp_pd(a, b, _CMP_NLE_UQ); }
ULPINE_AVX2 inline Four either(Four a, Four b) { return _mm256_or_pd(a, b); }
ULPINE_AVX2 inline Four unless(Four mask, Four a) { return _mm256_andnot_pd(mask, a); }
ULPINE_AVX2 inline Four choose(Four mask, Four yes, Four no) { return _mm256_blendv_pd(no, yes, mask); }
ULPINE_AVX2 inline int set_lanes(Four mask) { return _mm256_movemask_pd(mask); }

// The upper half of the bits as the lower half of those of `base`, and the lowest bits as an exponent.
ULPINE_AVX2 inline Four with_upper_half(Four base, Four a) {
    return either(base, _mm256_castsi256_pd(_mm256_srli_epi64(_mm256_castpd_si256(a), 32)));
}
ULPINE_AVX2 inline Four as_exponent(Four a) {
    return _mm256_castsi256_pd(_mm256_slli_epi64(_mm256_castpd_si256(a), 52));
}

// The forms without a mask set off g++ 12's warning of an uninitialised value.
inline constexpr __mmask8 all_eight = 0xff;

template <>
ULPINE_AVX512 inline Eight all(double value) {
    return _mm512_set1_pd(value);
}
template <>
ULPINE_AVX512 inline Eight load(const double* from) {
    return _mm512_loadu_pd(from);
}
ULPINE_AVX512 inline void store(double* to, Eight a) { _mm512_storeu_pd(to, a); }

ULPINE_AVX512 inline Eight abs(Eight a) { return _mm512_andnot_pd(all<Eight>(-0.0), a); }
ULPINE_AVX512 inline Eight min(Eight a, Eight b) { return _mm512_maskz_min_pd(all_eight, a, b); }
ULPINE_AVX512 inline Eight max(Eight a, Eight b) { return _mm512_maskz_max_pd(all_eight, a, b); }
ULPINE_AVX512 inline Eight floor(Eight a) { return _mm512_floor_pd(a); }

ULPINE_AVX512 inline __mmask8 is_zero(Eight a) { return _mm512_cmp_pd_mask(a, all<Eight>(0), _CMP_EQ_OQ); }
ULPINE_AVX512 inline __mmask8 exceeds(Eight a, Eight b) { return _mm512_cmp_pd_mask(a, b, _CMP_NLE_UQ); }
ULPINE_AVX512 inline __mmask8 either(__mmask8 a, __mmask8 b) { return _kor_mask8(a, b); }
ULPINE_AVX512 inline __mmask8 unless(__mmask8 mask, __mmask8 a) { return _kandn_mask8(mask, a); }
ULPINE_AVX512 inline Eight choose(__mmask8 mask, Eight yes, Eight no) {
    return _mm512_mask_blend_pd(mask, no, yes);
}
inline int set_lanes(__mmask8 mask) { return mask; }

ULPINE_AVX512 inline Eight with_upper_half(Eight base, Eight a) {
    return _mm512_or_pd(base,
                        _mm512_castsi512_pd(_mm512_maskz_srli_epi64(all_eight, _mm512_castpd_si512(a), 32)));
}
ULPINE_AVX512 inline Eight as_exponent(Eight a) {
    return _mm512_castsi512_pd(_mm512_maskz_slli_epi64(all_eight, _mm512_castpd_si512(a), 52));
}

// Below -1022 for zero and subnormal numbers, and from 1024 up for infinities and NaN.
template <class Lanes>
ULPINE_ANY_LANES inline Lanes log_sizes(const Lanes& a) {
    return with_upper_half(all<Lanes>(0x1p32), abs(a)) - (0x1p32 + 1023);
}

// For whole exponents of normal numbers.
template <class Lanes>
ULPINE_ANY_LANES inline Lanes power_of_two(const Lanes& exponent) {
    return as_exponent(exponent + (0x1p52 + 1023));
}

template <class Lanes>
ULPINE_ANY_LANES inline Lanes from_log_sizes(const Lanes& size) {
    const Lanes exponent = floor(size);
    return floor((1 + (size - exponent)) * 128) * power_of_two<Lanes>(exponent - 7);
}

}  // namespace ulpine::x86::lanes
