// peak_side scenario=TOML order=N
//
// Prints the multiplications that one PS step's Cauchy products need, and how many fused multiply-adds of
// doubles this core does in a second at best.

#include <immintrin.h>

#include <algorithm>

#include "lib/kernels/instruction_set.hpp"
#include "lib/scenario/job.hpp"
#include "lib/series/series_plan.hpp"
#include "studies/bench/sides/protocol.hpp"

namespace {

using namespace ulpine;

long products_per_step(const SeriesProgram& program, int order) {
    long count = 0;
    for (const auto& convolution : program.convolutions) {
        for (int k = 0; k < order; ++k) count += convolution.left == convolution.right ? k / 2 + 1 : k + 1;
    }
    return count;
}

// Twelve chains are enough to hide the latency of each.
[[gnu::target("avx2,fma")]] double multiply_adds(long rounds) {
    constexpr int chains = 12;
    __m256d sums[chains];
    for (int i = 0; i < chains; ++i) sums[i] = _mm256_set1_pd(i + 2);
    const __m256d half = _mm256_set1_pd(0.5);
    for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (__m256d& sum : sums) {
            sum = _mm256_fmadd_pd(sum, half, half);
            asm volatile("" : "+x"(sum));
        }
    }
    return 4.0 * chains * static_cast<double>(rounds);
}

[[gnu::target("avx512f")]] double wide_multiply_adds(long rounds) {
    constexpr int chains = 12;
    __m512d sums[chains];
    for (int i = 0; i < chains; ++i) sums[i] = _mm512_set1_pd(i + 2);
    const __m512d half = _mm512_set1_pd(0.5);
    for (long round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
        for (__m512d& sum : sums) {
            sum = _mm512_fmadd_pd(sum, half, half);
            asm volatile("" : "+v"(sum));
        }
    }
    return 8.0 * chains * static_cast<double>(rounds);
}

double peak_rate() {
    const auto work =
        supported_instruction_set() == InstructionSet::avx512 ? wide_multiply_adds : multiply_adds;
    double best = 0;
    for (int attempt = 0; attempt < 20 && supported_instruction_set() != InstructionSet::baseline;
         ++attempt) {
        double count = 0;
        const double seconds = bench::seconds_of([&] { count = work(500'000); });
        best = std::max(best, count / seconds);
    }
    return best;
}

}  // namespace

int main(int count, char** values) try {
    const bench::Words arguments(values + 1, values + count);
    const Job job =
        resolve(Scenario::from_toml(bench::option(arguments, "scenario"), "benchmark"), EndTime::optional);
    const SeriesPlan plan = make_series_plan(job.problem.system.derivatives);
    std::cout << products_per_step(plan.program, std::stoi(bench::option(arguments, "order"))) << ' '
              << peak_rate() << '\n';
} catch (const std::exception& error) {
    std::cerr << "peak_side: " << error.what() << '\n';
    return 1;
}
