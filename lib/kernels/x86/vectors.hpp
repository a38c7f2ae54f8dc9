#pragma once

#include <immintrin.h>

#include "lib/kernels/vectors.hpp"

namespace ulpine::detail::vectors {

#define ULPINE_AVX2 gnu::target("avx2,fma,bmi2,lzcnt")
#define ULPINE_AVX512 gnu::target("avx2,fma,bmi2,lzcnt,avx512f,avx512dq,avx512vl")

struct Avx2 : FourLanes {
    using Narrow = Avx2;  // with four lanes
    static constexpr int registers = 16;

    [[ULPINE_AVX2]] static void broadcast(Reals& result, double value) { result = _mm256_set1_pd(value); }
    [[ULPINE_AVX2]] static void broadcast(Words& result, std::int64_t value) {
        result = Words(_mm256_set1_epi64x(value));
    }
    [[ULPINE_AVX2]] static void convert(Reals& result, const std::int32_t* first) {
        result = _mm256_cvtepi32_pd(_mm_loadu_si128(reinterpret_cast<const __m128i*>(first)));
    }
    [[ULPINE_AVX2]] static void multiply_add(Reals& sum, const Reals& a, const Reals& b) {
        sum = _mm256_fmadd_pd(a, b, sum);
    }
    // A bit for each lane whose top bit is set.
    [[ULPINE_AVX2]] static unsigned signs(const Words& words) { return _mm256_movemask_pd(__m256d(words)); }
    [[ULPINE_AVX2]] static void set_where_negative(Words& result, const Words& test, const Words& value) {
        result = Words(_mm256_blendv_pd(__m256d(result), __m256d(value), __m256d(test)));
    }
    // Keeps g++ from regrouping sums, for which it would run out of registers.
    [[ULPINE_AVX2]] static void fence(Words& words) { asm("" : "+x"(words)); }

    template <auto Function, class... Arguments>
    [[ULPINE_AVX2, gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
        return Function(arguments...);
    }
};

struct Avx512 : EightLanes {
    using Narrow = Avx2;
    static constexpr int registers = 32;

    [[ULPINE_AVX512]] static void broadcast(Reals& result, double value) { result = _mm512_set1_pd(value); }
    [[ULPINE_AVX512]] static void broadcast(Words& result, std::int64_t value) {
        result = Words(_mm512_set1_epi64(value));
    }
    [[ULPINE_AVX512]] static void convert(Reals& result, const std::int32_t* first) {
        result = _mm512_maskz_cvtepi32_pd(0xff, _mm256_loadu_si256(reinterpret_cast<const __m256i*>(first)));
    }
    [[ULPINE_AVX512]] static void multiply_add(Reals& sum, const Reals& a, const Reals& b) {
        sum = _mm512_fmadd_pd(a, b, sum);
    }
    [[ULPINE_AVX512]] static unsigned signs(const Words& words) {
        return _mm512_movepi64_mask(__m512i(words));
    }
    [[ULPINE_AVX512]] static void set_where_negative(Words& result, const Words& test, const Words& value) {
        result = Words(
            _mm512_mask_mov_epi64(__m512i(result), _mm512_movepi64_mask(__m512i(test)), __m512i(value)));
    }
    [[ULPINE_AVX512]] static void fence(Words& words) { asm("" : "+v"(words)); }

    template <auto Function, class... Arguments>
    [[ULPINE_AVX512, gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
        return Function(arguments...);
    }
};

#undef ULPINE_AVX2
#undef ULPINE_AVX512

}  // namespace ulpine::detail::vectors
