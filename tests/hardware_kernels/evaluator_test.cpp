#include <boost/test/unit_test.hpp>
#include <tuple>

#include "lib/kernels/select.hpp"
#include "tests/hardware_kernels/hostile.hpp"

using namespace ulpine;

namespace {

using EmittedScalars = std::tuple<double, DoubleDouble>;

bool same_bits(double a, double b) {
    return std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
           (std::isnan(a) && std::isnan(b));
}
bool same_bits(DoubleDouble a, DoubleDouble b) {
    return same_bits(a.high, b.high) && same_bits(a.low, b.low);
}

// Operands come from far back, so that registers run out. With `any_operation` there are calls too, and
// results that overwrite a slot.
std::vector<Instruction> random_instructions(hostile::Source& source, int inputs, int count,
                                             bool any_operation) {
    constexpr std::array arithmetic{Op::add, Op::subtract, Op::multiply, Op::negate, Op::add, Op::divide};
    std::vector<Instruction> instructions;
    for (int slot = inputs; slot < inputs + count; ++slot) {
        const bool unusual = any_operation && source.below(6) == 0;
        const Op op = unusual ? static_cast<Op>(source.below(static_cast<int>(Op::erf) + 1))
                              : arithmetic[source.below(any_operation ? 6 : 5)];
        const int left = source.below(slot);
        const int result = any_operation && source.below(20) == 0 ? source.below(slot) : slot;
        instructions.push_back({op, result, left, is_binary(op) ? source.below(slot) : left});
    }
    return instructions;
}

}  // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(evaluators_give_the_generic_bits, T, EmittedScalars) {
    constexpr int inputs = 40;
    constexpr int count = 300;
    for (unsigned seed = 0; seed < 12; ++seed) {
        hostile::Source source(seed);
        const auto instructions = random_instructions(source, inputs, count, seed % 2 == 0);
        auto start = source.slots<T>(inputs + count, seed < 8 ? 2 : 600);
        start[0] = T(-0.0);
        start[1] = T(seed < 8 ? 0.0 : HUGE_VAL);
        auto expected = start;
        GenericEvaluator<T>(instructions).evaluate(expected.data());
        for (const auto level : hostile::levels()) {
            const InstructionSetLimit limit(level);
            auto slots = start;
            make_evaluator<T>(instructions)->evaluate(slots.data());
            BOOST_TEST_INFO("seed " << seed << ", " << name_of(level));
            BOOST_CHECK(std::equal(slots.begin(), slots.end(), expected.begin(),
                                   [](const T& a, const T& b) { return same_bits(a, b); }));
        }
    }
}
