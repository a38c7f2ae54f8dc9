#include "lib/kernels/x86/emitted_tape.hpp"

#include <unordered_map>

#include "lib/kernels/x86/detail/code_cache.hpp"
#include "lib/kernels/x86/detail/numbers.hpp"
#include "lib/kernels/x86/detail/prepare.hpp"
#include "precision/apply.hpp"

namespace ulpine::x86 {
namespace {

template <Op op>
[[gnu::flatten]] double apply_one(double a, double b) {
    return ulpine::apply(op, a, b);
}

ScalarFunction* function_of(Op op) {
    static constexpr auto functions = []<int... index>(std::integer_sequence<int, index...>) {
        return std::array{apply_one<static_cast<Op>(index)>...};
    }
    (std::make_integer_sequence<int, static_cast<int>(Op::erf) + 1>());
    return functions.at(static_cast<std::size_t>(op));
}

// op(a, b), or nothing if it takes a call.
std::optional<Value> inlined(Op op, Value a, Value b) {
    switch (op) {
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a / b;
        case Op::negate: return -a;
        case Op::sqrt: return sqrt(a);
        default: return std::nullopt;
    }
}

// These mirror DoubleDouble's operators.
std::optional<Pair> inlined(Op op, Pair a, Pair b) {
    switch (op) {
        case Op::add: {
            const Pair highs = two_sum(a.high, b.high);
            const Pair lows = two_sum(a.low, b.low);
            const Pair partial = ordered_two_sum(highs.high, highs.low + lows.high);
            return ordered_two_sum(partial.high, partial.low + lows.low);
        }
        case Op::subtract: return inlined(Op::add, a, -b);
        case Op::multiply: {
            const Pair highs = exact_product(a.high, b.high);
            return ordered_two_sum(highs.high, highs.low + (a.high * b.low + a.low * b.high));
        }
        case Op::negate: return -a;
        default: return std::nullopt;
    }
}

void execute_on_pairs(void* slots, const void* instruction) {
    const auto& [op, result, left, right] = *static_cast<const Instruction*>(instruction);
    auto* values = static_cast<DoubleDouble*>(slots);
    values[result] = ulpine::apply(op, values[left], values[right]);
}

template <int lanes>
void execute_on_lanes(void* slots, const void* instruction) {
    const auto& [op, result, left, right] = *static_cast<const Instruction*>(instruction);
    auto* values = static_cast<std::array<double, lanes>*>(slots);
    ScalarFunction* const function = function_of(op);
    for (int lane = 0; lane < lanes; ++lane)
        values[result][lane] = function(values[left][lane], values[right][lane]);
}

}  // namespace

bool is_inline(Op op) { return op <= Op::divide || op == Op::negate || op == Op::sqrt; }

Value traced(Op op, Value a, Value b) {
    if (const std::optional<Value> result = inlined(op, a, b)) return *result;
    return a.assembler->call(function_of(op), a, b);
}

std::shared_ptr<const TapeCode> TapeCode::make(const std::vector<Instruction>& instructions,
                                               Numbers numbers) {
    if (instructions.size() > 100'000) return nullptr;
    CodeKey key{static_cast<int>(numbers), registers_for(numbers)};
    append(key, instructions);
    return cached_code<TapeCode>(std::move(key), [&] {
        return std::make_shared<TapeCode>(is_twinned(numbers) ? twinned(instructions) : instructions,
                                          numbers);
    });
}

TapeCode::TapeCode(std::vector<Instruction> instructions, Numbers numbers)
    : instructions_(std::move(instructions)), assembler_(registers_for(numbers)) {
    const auto start =
        assembler_.function([&] { numbers == Numbers::pairs ? emit<Pair>(numbers) : emit<Value>(numbers); });
    if (assembler_.finish()) function_ = assembler_.entry<void(void*)>(start);
}

template <class Number>
void TapeCode::emit(Numbers numbers) {
    const int lanes = jobs_of(numbers);
    const auto execute = parts_of<Number> == 2   ? execute_on_pairs
                         : lanes == wide_lanes   ? execute_on_lanes<wide_lanes>
                         : lanes == vector_lanes ? execute_on_lanes<vector_lanes>
                                                 : execute_on_lanes<1>;
    const auto place_of = [&](int slot) {
        return Place{{Pointer::argument_1, 8 * lanes * parts_of<Number> * slot}};
    };
    assembler_.set_lanes(lanes);
    std::unordered_map<int, Number> known;
    const auto read = [&](int slot) {
        const auto [entry, is_new] = known.try_emplace(slot);
        if (is_new) entry->second = load<Number>(assembler_, place_of(slot));
        return entry->second;
    };
    for (const Instruction& instruction : instructions_) {
        const Number left = read(instruction.left);
        const std::optional<Number> result = inlined(instruction.op, left, read(instruction.right));
        // A slot that is overwritten can no longer stand in for a register.
        if (result && !known.contains(instruction.result)) {
            known.emplace(instruction.result, store(place_of(instruction.result), *result));
        } else {
            assembler_.call(execute, &instruction);
            known = std::unordered_map<int, Number>();
        }
    }
}

}  // namespace ulpine::x86
