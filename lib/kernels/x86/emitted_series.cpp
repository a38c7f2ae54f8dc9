#include "lib/kernels/x86/emitted_series.hpp"

#include <immintrin.h>

#include <cmath>

#include "lib/kernels/x86/detail/code_cache.hpp"
#include "lib/kernels/x86/detail/prepare.hpp"

namespace ulpine::x86 {
namespace {

// Emitting takes about 0.1 us and 100 bytes an instruction while it lasts, and a term in pairs has 14.
bool is_small_enough(const SeriesProgram& program, Numbers numbers) {
    std::size_t terms = program.integrals.size() + 2 * program.convolutions.size();
    for (const auto& row : program.rows) terms += row.terms.size() + 1;
    return terms <= (numbers == Numbers::doubles ? 1'000'000 : 200'000);
}

CodeKey key_of(const SeriesProgram& program, Numbers numbers) {
    const auto count = [](const auto& list) { return static_cast<int>(list.size()); };
    CodeKey key{static_cast<int>(numbers), program.series_count,        program.variable_count,
                count(program.integrals),  count(program.convolutions), count(program.rows),
                count(program.outputs),    registers_for(numbers)};
    for (const auto& [slot, term] : program.integrals)
        key.insert(key.end(), {slot, term.series, term.negative});
    for (const auto& [result, left, right] : program.convolutions)
        key.insert(key.end(), {result, left, right});
    for (const auto& row : program.rows) {
        key.insert(key.end(), {row.result, static_cast<int>(row.factor), count(row.terms)});
        for (const auto& term : row.terms) key.insert(key.end(), {term.series, term.weight, term.negative});
    }
    key.insert(key.end(), program.outputs.begin(), program.outputs.end());
    return key;
}

// In one store, which the emitted code's load need not wait for.
[[gnu::target("avx2")]] void fill_lanes(Inputs::Lanes& lanes, double value) {
    _mm256_store_pd(lanes.data(), _mm256_set1_pd(value));
}

}  // namespace

std::shared_ptr<const SeriesCode> SeriesCode::make(const SeriesProgram& program, Numbers numbers) {
    if (!is_small_enough(program, numbers)) return nullptr;
    return cached_code<SeriesCode>(key_of(program, numbers), [&] {
        const SeriesProgram prepared = oriented(program);
        return std::make_shared<SeriesCode>(is_twinned(numbers) ? twinned(prepared) : prepared, numbers);
    });
}

SeriesCode::SeriesCode(const SeriesProgram& program, Numbers numbers)
    : layout(program, numbers),
      areas(layout),
      variable_count(program.variable_count),
      assembler_(layout.registers) {
    for (const int series : program.outputs) output_cells.push_back(layout.cells[series][0] / 8);
    if (numbers == Numbers::pairs) {
        emit<Pair>(program);
    } else {
        emit<Value>(program);
    }
    workspace_bytes = areas.spills + assembler_.spill_bytes();
}

template <class Number>
void SeriesCode::emit(const SeriesProgram& program) {
    const auto expansion = assembler_.function([&] { emit_expand<Number>(assembler_, program, layout); });
    const auto sums = assembler_.function([&] { emit_sum<Number>(assembler_, layout, false); });
    const auto slopes = assembler_.function([&] { emit_sum<Number>(assembler_, layout, true); });
    if (!assembler_.finish()) return;
    expand = assembler_.entry<ExpandFunction>(expansion);
    sum = {assembler_.entry<SumFunction>(sums), assembler_.entry<SumFunction>(slopes)};
}

EmittedSeries::EmittedSeries(std::shared_ptr<const SeriesCode> code)
    : code_(std::move(code)),
      workspace_(zeroed(code_->workspace_bytes)),
      line_doubles_(code_->layout.stride / 8) {
    new (workspace_.get()) Inputs;
}

void EmittedSeries::sum(Split<double> tau, int order, bool with_slopes) {
    fill_lanes(inputs().tau_high, tau.high);
    fill_lanes(inputs().tau_low, tau.low);
    sum(order, with_slopes);
}

void EmittedSeries::grow(int order) {
    line_count_ = std::max(order + order / 4, 3) + 1;
    table_ = zeroed((line_count_ + 1) * line_doubles_ * sizeof(double));
    line_zero_ = table_.get() + line_doubles_;
    for (int k = 1; k < line_count_; ++k) {
        const double reciprocal = 1.0 / k;
        new (line(k)) LineHeader{.order = static_cast<double>(k),
                                 .reciprocal_high = reciprocal,
                                 .reciprocal_low = std::fma(-reciprocal, k, 1) / k,
                                 .below_middle = line(k < 5 ? -1 : (k - 1) / 2),
                                 .early = {{line(k >= 2 ? 1 : 0), line(k > 2 ? 1 : 0)},
                                           {line(k >= 4 ? 2 : 0), line(k > 4 ? 2 : 0)}}};
    }
}

}  // namespace ulpine::x86
