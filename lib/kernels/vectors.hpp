#pragma once

// What the wide kernels need of an instruction set, beyond the operators of vectors.
//
// Code that uses these has no instruction set until `call` inlines it. So vectors pass by reference, and
// signs stand in for comparisons, which g++ would take lane by lane.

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

}  // namespace ulpine::detail::vectors
