#include "lib/kernels/x86/detail/layout.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "lib/kernels/instruction_set.hpp"

namespace ulpine::x86 {
namespace {

constexpr int cache_line = 64;

int parts_needed(int count, int size) { return (count + size - 1) / size; }
int whole_cache_lines(int bytes) { return parts_needed(bytes, cache_line) * cache_line; }

}  // namespace

int registers_for(Numbers numbers) {
    const bool is_wide = jobs_of(numbers) == wide_lanes || instruction_set() == InstructionSet::avx512;
    return is_wide ? register_count : avx2_registers;
}

Layout::Layout(const SeriesProgram& program, Numbers numbers)
    : registers(registers_for(numbers)),
      jobs(jobs_of(numbers)),
      width(std::max(jobs, vector_lanes)),
      copies(is_twinned(numbers) ? 2 : 1),
      lanes(jobs > 1 ? jobs
                     : static_cast<int>(
                           std::min<std::size_t>(std::bit_ceil(program.convolutions.size()), vector_lanes))),
      is_short(numbers != Numbers::pairs && program.convolutions.size() <= 8),
      singles(program.convolutions.size()),
      cells(program.series_count) {
    int end = place_variables(program, numbers);
    end = jobs == 1 ? pack_convolutions(program, numbers, end) : list_convolutions(program, end);
    for (const int series : program.outputs) give_cell(series, end);
    to_low = whole_cache_lines(end) - static_cast<int>(sizeof(LineHeader));
    // An odd number of cache lines spreads the orders over all sets of the cache.
    stride =
        (static_cast<int>(sizeof(LineHeader)) + (numbers == Numbers::pairs ? 2 : 1) * to_low) | cache_line;
}

int Layout::place_variables(const SeriesProgram& program, Numbers numbers) {
    variable_vectors = parts_needed(program.variable_count * jobs, width);
    const int passes = parts_needed(variable_vectors, registers / (numbers == Numbers::pairs ? 8 : 4));
    summed_at_once = parts_needed(variable_vectors, passes * copies) * copies;
    variable_bytes = passes * summed_at_once * width_bytes();
    int end = static_cast<int>(sizeof(LineHeader));
    for (int i = 0; i < program.variable_count; ++i) cells[i].push_back(end + 8 * jobs * i);
    end += variable_bytes;
    for (std::size_t i = program.variable_count; i < program.integrals.size(); ++i, end += width_bytes())
        cells[i].push_back(end);
    return end;
}

// The copies of a series lie side by side.
int Layout::give_cell(int series, int& end) {
    for (int copy = 0; copy < copies; ++copy) {
        std::vector<int>& places = cells[series - series % copies + copy];
        if (places.empty()) places.push_back(std::exchange(end, end + 8 * jobs));
    }
    return cells[series][0];
}

// Squares come last: a group of nothing else needs half the cells and half the products. In doubles they
// never fill up a group of products, which would sum them to other bits than those of list_convolutions.
int Layout::pack_convolutions(const SeriesProgram& program, Numbers numbers, int end) {
    const auto& convolutions = program.convolutions;
    const auto is_product = [&](int index) { return convolutions[index].left != convolutions[index].right; };
    std::vector<int> sequence(convolutions.size());
    std::iota(sequence.begin(), sequence.end(), 0);
    std::stable_partition(sequence.begin(), sequence.end(), is_product);
    int lane = 0;
    for (const int index : sequence) {
        lane = (lane + 8) % (8 * lanes);
        if (groups.empty() || (numbers == Numbers::doubles && groups.back().squares == is_product(index)))
            lane = 0;
        if (lane == 0) {
            groups.push_back(
                {end, is_product(index) ? end + 8 * lanes : end, result_bytes, !is_product(index)});
            end = groups.back().right + 8 * lanes;
            result_bytes += 8 * lanes;
        }
        const Group& group = groups.back();
        const auto [result, left, right] = convolutions[index];
        cells[left].push_back(group.left + lane);
        if (!group.squares) cells[right].push_back(group.right + lane);
        singles[index] = {cells[left][0], cells[right][0], group.result + lane, group.squares};
    }
    result_bytes = whole_cache_lines(result_bytes);
    return end;
}

// Each convolution is a group, near those with the same factors.
int Layout::list_convolutions(const SeriesProgram& program, int end) {
    const auto& convolutions = program.convolutions;
    std::vector<int> sequence(convolutions.size());
    std::iota(sequence.begin(), sequence.end(), 0);
    std::ranges::stable_sort(sequence, {}, [&](int index) { return convolutions[index].left / copies; });
    for (const int index : sequence) {
        const auto [result, left, right] = convolutions[index];
        singles[index] = {give_cell(left, end), give_cell(right, end),
                          std::exchange(result_bytes, result_bytes + width_bytes()), left == right};
        groups.push_back(singles[index]);
    }
    result_bytes = whole_cache_lines(result_bytes);
    return end;
}

}  // namespace ulpine::x86
