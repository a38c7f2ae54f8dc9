#pragma once

// What the wide kernels need of an instruction set, beyond the operators of vectors.
//
// Code that uses these has no instruction set until `call` inlines it. So vectors pass by reference, and
// signs stand in for comparisons, which g++ would take lane by lane.

#include <immintrin.h>

#include <boost/align/aligned_allocator.hpp>
#include <cstdint>
#include <cstring>
#include <vector>

namespace ulpine::detail::vectors {

template <class Element>
using AlignedVector = std::vector<Element, boost::alignment::aligned_allocator<Element, 64>>;

template <class Vector, class Element>
[[gnu::always_inline]] inline void load(Vector& vector, const Element* first) {
    std::memcpy(&vector, first, sizeof vector);
}
template <class Vector, class Element>
[[gnu::always_inline]] inline void store(Element* first, const Vector& vector) {
    std::memcpy(first, &vector, sizeof vector);
}

// Hidden from g++ 12, which would build each vector of constants anew with three instructions.
template <class Constants>
const Constants& in_memory() {
    static constexpr Constants known{};
    const Constants* hidden = &known;
    asm("" : "+r"(hidden));
    return *hidden;
}

struct FourLanes {
    static constexpr int width = 4;
    using Reals [[gnu::vector_size(32), gnu::aligned(32)]] = double;
    using Words [[gnu::vector_size(32), gnu::aligned(32)]] = std::uint64_t;
    using Integers [[gnu::vector_size(32), gnu::aligned(32)]] = std::int64_t;
    using HalfIntegers [[gnu::vector_size(16)]] = std::int32_t;
    static constexpr Words places{0, 1, 2, 3};

    // Each lane becomes the sum of those up to it.
    static void accumulate(Reals& values) {
        values += __builtin_shufflevector(values, Reals{}, 4, 0, 6, 2);
        values += __builtin_shufflevector(values, Reals{}, 4, 5, 1, 1);
    }
    // The lanes of the two in a row, from this one on.
    template <int First>
    static void window(Words& result, const Words& a, const Words& b) {
        result = __builtin_shufflevector(a, b, First, First + 1, First + 2, First + 3);
    }
    static std::uint64_t total(const Words& words) {
        const auto halves =
            __builtin_shufflevector(words, words, 0, 1) + __builtin_shufflevector(words, words, 2, 3);
        return halves[0] + halves[1];
    }
};

struct EightLanes {
    static constexpr int width = 8;
    using Reals [[gnu::vector_size(64), gnu::aligned(64)]] = double;
    using Words [[gnu::vector_size(64), gnu::aligned(64)]] = std::uint64_t;
    using Integers [[gnu::vector_size(64), gnu::aligned(64)]] = std::int64_t;
    using HalfIntegers [[gnu::vector_size(32)]] = std::int32_t;
    static constexpr Words places{0, 1, 2, 3, 4, 5, 6, 7};

    static void accumulate(Reals& values) {
        values += __builtin_shufflevector(values, Reals{}, 8, 0, 10, 2, 12, 4, 14, 6);
        values += __builtin_shufflevector(values, Reals{}, 8, 9, 1, 1, 12, 13, 5, 5);
        values += __builtin_shufflevector(values, Reals{}, 8, 9, 10, 11, 3, 3, 3, 3);
    }
    template <int First>
    static void window(Words& result, const Words& a, const Words& b) {
        result = __builtin_shufflevector(a, b, First, First + 1, First + 2, First + 3, First + 4, First + 5,
                                         First + 6, First + 7);
    }
    static std::uint64_t total(const Words& words) {
        return FourLanes::total(__builtin_shufflevector(words, words, 0, 1, 2, 3) +
                                __builtin_shufflevector(words, words, 4, 5, 6, 7));
    }
};

// For any processor. Its multiply_add rounds twice, so it serves only where the product is exact.
struct Portable : FourLanes {
    static constexpr int registers = 16;

    static void broadcast(Reals& result, double value) { result = Reals{value, value, value, value}; }
    static void broadcast(Words& result, std::int64_t value) { result = Words{} + value; }
    static void convert(Reals& result, const std::int32_t* first) {
        for (int lane = 0; lane < width; ++lane) result[lane] = first[lane];
    }
    static void multiply_add(Reals& sum, const Reals& a, const Reals& b) { sum += a * b; }

    template <auto Function, class... Arguments>
    [[gnu::flatten, gnu::noinline]] static auto call(Arguments... arguments) {
        return Function(arguments...);
    }
};

#define ULPINE_AVX2 gnu::target("avx2,fma,bmi2,lzcnt")
#define ULPINE_AVX512 gnu::target("avx2,fma,bmi2,lzcnt,avx512f,avx512dq,avx512vl")

struct Avx2 : FourLanes {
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
