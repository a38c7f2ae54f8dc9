#include "lib/kernels/x86/detail/prepare.hpp"

#include <utility>

namespace ulpine::x86 {
namespace {

template <class Item, class Renumber>
std::vector<Item> each_twice(const std::vector<Item>& items, const Renumber& renumber) {
    std::vector<Item> copies;
    copies.reserve(2 * items.size());
    for (const Item& item : items) {
        for (const int copy : {0, 1}) {
            const auto move = [copy](auto&... numbers) {
                ((numbers = numbers == SeriesProgram::none ? numbers : 2 * numbers + copy), ...);
            };
            renumber(copies.emplace_back(item), move);
        }
    }
    return copies;
}

}  // namespace

SeriesProgram oriented(SeriesProgram program) {
    std::vector<int> readiness(program.series_count);
    int position = 0;
    for (const auto& row : program.rows) readiness[row.result] = ++position;
    for (auto& [result, left, right] : program.convolutions) {
        if (readiness[left] < readiness[right]) std::swap(left, right);
    }
    return program;
}

SeriesProgram twinned(const SeriesProgram& program) {
    const auto integral = [](auto& it, const auto& move) { move(it.derivative_slot, it.derivative.series); };
    const auto convolution = [](auto& it, const auto& move) { move(it.result, it.left, it.right); };
    const auto row = [](auto& it, const auto& move) {
        move(it.result);
        for (auto& term : it.terms) move(term.series, term.weight);
    };
    return {2 * program.series_count,
            2 * program.variable_count,
            each_twice(program.integrals, integral),
            each_twice(program.convolutions, convolution),
            each_twice(program.rows, row),
            each_twice(program.outputs, [](int& it, const auto& move) { move(it); }),
            {}};
}

std::vector<Instruction> twinned(const std::vector<Instruction>& instructions) {
    return each_twice(instructions, [](auto& it, const auto& move) { move(it.result, it.left, it.right); });
}

}  // namespace ulpine::x86
