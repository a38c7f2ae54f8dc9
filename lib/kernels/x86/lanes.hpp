#pragma once

// Four doubles in an AVX2 register, with the functions of precision/log_size.hpp. Only
// code marked ULPINE_AVX2 may use them. It has no FMA, so the compiler cannot fuse what must round twice.

#include <immintrin.h>

#define ULPINE_AVX2 [[gnu::target("avx2")]]

namespace ulpine::x86::lanes {

using Lanes [[gnu::vector_size(32)]] = double;  // also a mask: all bits set where a comparison holds

ULPINE_AVX2 inline Lanes all(double value) { return _mm256_set1_pd(value); }
ULPINE_AVX2 inline Lanes load(const double* from) { return _mm256_load_pd(from); }
ULPINE_AVX2 inline void store(double* to, Lanes a) { _mm256_store_pd(to, a); }
ULPINE_AVX2 inline Lanes gather(const double* from, const int* at) {
    return _mm256_setr_pd(from[at[0]], from[at[1]], from[at[2]], from[at[3]]);
}

ULPINE_AVX2 inline Lanes abs(Lanes a) { return _mm256_andnot_pd(all(-0.0), a); }
ULPINE_AVX2 inline Lanes min(Lanes a, Lanes b) { return _mm256_min_pd(a, b); }
ULPINE_AVX2 inline Lanes max(Lanes a, Lanes b) { return _mm256_max_pd(a, b); }
ULPINE_AVX2 inline Lanes floor(Lanes a) { return _mm256_floor_pd(a); }
ULPINE_AVX2 inline Lanes least_lane(Lanes a) {
    a = min(a, _mm256_permute_pd(a, 0b0101));
    return min(a, _mm256_permute2f128_pd(a, a, 1));
}

ULPINE_AVX2 inline Lanes is_zero(Lanes a) { return _mm256_cmp_pd(a, all(0), _CMP_EQ_OQ); }
// True also where one is NaN.
ULPINE_AVX2 inline Lanes exceeds(Lanes a, Lanes b) { return _mm256_cmp_pd(a, b, _CMP_NLE_UQ); }
ULPINE_AVX2 inline Lanes either(Lanes a, Lanes b) { return _mm256_or_pd(a, b); }
ULPINE_AVX2 inline Lanes where(Lanes mask, Lanes a) { return _mm256_and_pd(mask, a); }
ULPINE_AVX2 inline Lanes unless(Lanes mask, Lanes a) { return _mm256_andnot_pd(mask, a); }
ULPINE_AVX2 inline int set_lanes(Lanes mask) { return _mm256_movemask_pd(mask); }

// Below -1022 for zero and subnormal numbers, and from 1024 up for infinities and NaN.
ULPINE_AVX2 inline Lanes log_size(Lanes a) {
    const __m256i top = _mm256_srli_epi64(_mm256_castpd_si256(abs(a)), 32);
    return either(_mm256_castsi256_pd(top), all(0x1p32)) - (0x1p32 + 1023);
}

// For whole exponents of normal numbers.
ULPINE_AVX2 inline Lanes power_of_two(Lanes exponent) {
    return _mm256_castsi256_pd(_mm256_slli_epi64(_mm256_castpd_si256(exponent + (0x1p52 + 1023)), 52));
}

ULPINE_AVX2 inline Lanes from_log_size(Lanes size) {
    const Lanes exponent = floor(size);
    return floor((1 + (size - exponent)) * 128) * power_of_two(exponent - 7);
}

}  // namespace ulpine::x86::lanes
