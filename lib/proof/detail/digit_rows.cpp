#include "lib/proof/detail/digit_rows.hpp"

#include <algorithm>
#include <bit>

#include "precision/processor.hpp"

namespace ulpine::detail::proof {
namespace {

template <class T, long lanes>
struct VectorOf {
    using Type [[gnu::vector_size(sizeof(T) * lanes), gnu::aligned(sizeof(T)), gnu::may_alias]] = T;
};

// A block of a product is `width` vectors of each of four rows, which all stay in registers.
template <long lanes, int width>
struct VectorLoops {
    using Vector = typename VectorOf<double, lanes>::Type;
    using Wholes = typename VectorOf<int, lanes>::Type;

    [[gnu::always_inline]] static void add(double* sum, std::span<const double> row, double factor) {
        for (long k = 0; k < std::ssize(row); k += lanes)
            *reinterpret_cast<Vector*>(sum + k) += factor * *reinterpret_cast<const Vector*>(&row[k]);
    }

    [[gnu::always_inline]] static void add_products(const std::array<RowProduct, 4>& products, long count,
                                                    std::span<const double> b) {
        constexpr long block = width * lanes;
        static_assert(block <= row_padding);
        for (long k = 0; k < count + std::ssize(b) - 1; k += block) {
            Vector totals[4][width] = {};
            for (long i = std::max(k + 1 - std::ssize(b), 0L); i < std::min(k + block, count); ++i) {
                const auto* window = reinterpret_cast<const Vector*>(b.data() + k - i);
#pragma GCC unroll 12
                for (int n = 0; n < 4 * width; ++n)
                    totals[n / width][n % width] += products[n / width].a[i] * window[n % width];
            }
#pragma GCC unroll 4
            for (int r = 0; r < 4; ++r) {
                const auto [sum, a, factor] = products[r];
                if (factor == 0) continue;
#pragma GCC unroll 3
                for (int m = 0; m < width; ++m)
                    reinterpret_cast<Vector*>(sum + k)[m] += factor * totals[r][m];
            }
        }
    }

    [[gnu::always_inline]] static std::pair<long, long> carry(std::span<double> row, double* above) {
        constexpr double base = 1 << digit_bits;
        Vector ends{}, carried_ends{}, places{};
        for (int lane = 0; lane < lanes; ++lane) places[lane] = lane + 1;
        for (long k = 0; k < std::ssize(row); k += lanes, places += lanes) {
            Vector& digits = *reinterpret_cast<Vector*>(&row[k]);
            const Vector pushed = digits * (1 / base) + (digits < 0 ? -0.5 : 0.5);
            const Vector nearest = __builtin_convertvector(__builtin_convertvector(pushed, Wholes), Vector);
            digits -= base * nearest;
            ends = digits != 0 ? places : ends;
            carried_ends = nearest != 0 ? places : carried_ends;
            *reinterpret_cast<Vector*>(above + k) += nearest;
        }
        double length = 0, carried = 0;
        for (int lane = 0; lane < lanes; ++lane) {
            length = std::max<double>(length, ends[lane]);
            carried = std::max<double>(carried, carried_ends[lane]);
        }
        return {static_cast<long>(length), static_cast<long>(carried)};
    }
};

#if ULPINE_X86
template <auto loop, class Result, class... Arguments>
[[gnu::target("avx2,fma")]] Result with_avx2(Arguments... arguments) {
    return loop(arguments...);
}

template <auto loop, class Result, class... Arguments>
[[gnu::target("avx512f,avx512dq")]] Result with_avx512(Arguments... arguments) {
    return loop(arguments...);
}
#endif

// By the bit length of their size.
thread_local std::array<std::vector<std::unique_ptr<DigitRows>>, 64> spare_rows;

}  // namespace

std::shared_ptr<DigitRows> DigitRows::zeros(long count, long length) {
    const long stride = length + row_padding;
    const std::size_t size = count * stride + row_padding, kind = std::bit_width(size);
    if (spare_rows[kind].empty()) spare_rows[kind].push_back(std::make_unique<DigitRows>());
    std::unique_ptr<DigitRows> rows = std::move(spare_rows[kind].back());
    spare_rows[kind].pop_back();
    rows->stride = stride;
    rows->digits.clear();
    rows->digits.resize(size);
    rows->lengths.assign(count, 0);
    return {rows.release(), [kind](DigitRows* done) { spare_rows[kind].emplace_back(done); }};
}

void DigitRows::free_spare_memory() {
    for (auto& spare : spare_rows) spare.clear();
}

const std::vector<RowLoops>& row_loops() {
    static const std::vector<RowLoops> loops = [] {
        using Narrow = VectorLoops<2, 3>;
        std::vector<RowLoops> all{{Narrow::add, Narrow::add_products, Narrow::carry}};
#if ULPINE_X86
        using Wide = VectorLoops<4, 3>;
        if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
            all.push_back({with_avx2<Wide::add>, with_avx2<Wide::add_products>, with_avx2<Wide::carry>});
        using Widest = VectorLoops<8, 2>;
        if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
            all.push_back(
                {with_avx512<Widest::add>, with_avx512<Widest::add_products>, with_avx512<Widest::carry>});
#endif
        return all;
    }();
    return loops;
}

}  // namespace ulpine::detail::proof
