// The plain kernels must give the bits of MPFR and of libgcc's binary128, signs of zero included.

#include <boost/test/unit_test.hpp>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/plain/fixed_float.hpp"
#include "lib/kernels/select.hpp"
#include "tests/limb_kernels/problems.hpp"

namespace ulpine::limb_test {
namespace {

bool is_same_number(const Mpfr& a, const Mpfr& b) {
    if (mpfr_nan_p(raw(a)) || mpfr_nan_p(raw(b))) return mpfr_nan_p(raw(a)) && mpfr_nan_p(raw(b));
    return a == b && mpfr_signbit(raw(a)) == mpfr_signbit(raw(b)) && bits_of(a) == bits_of(b);
}

// Runs of ones and zeros make ties, long carries and deep cancellation common.
Mpfr ragged_number(Dice& dice, int bits) {
    Mpfr value(dice.chance(30) ? 0 : 1);
    for (int count = value == 0 ? 0 : dice.below(6); count > 0; --count)
        value += ldexp(Mpfr(dice.chance(2) ? 1 : -1),
                       -1 - (dice.chance(2) ? dice.below(bits) : bits - 1 - dice.below(3)));
    if (dice.chance(3)) value = sqrt(abs(value) * (2 + dice.below(99)));
    const int gap = dice.chance(2)   ? dice.below(3)
                    : dice.chance(2) ? bits - 3 + dice.below(8)
                                     : dice.below(bits + 140);
    return ldexp(dice.chance(2) ? value : -value, dice.chance(2) ? gap : 0);
}

template <int N>
void check_operations(int bits) {
    using namespace detail::plain;
    const WorkingBits width(bits);
    Dice dice(bits);
    for (int trial = 0; trial < 3000; ++trial) {
        const Mpfr a = ragged_number(dice, bits), b = ragged_number(dice, bits);
        const int whole = (1 + dice.below(dice.chance(2) ? 9 : 100'000)) * (dice.chance(2) ? 1 : -1);
        const auto check = [&](const auto& operation) {
            FixedFloat<N> fixed = fixed_from<N>(a);
            Mpfr expected = a, found;
            operation(fixed, fixed_from<N>(b));
            operation(expected, b);
            assign(fixed, bits, found);
            if (!is_same_number(found, expected) || log_size(fixed) != log_size(expected))
                BOOST_FAIL(bits << " bits: " << to_decimal(a) << " with " << to_decimal(b) << " or "
                                << whole);
        };
        check([](auto& x, const auto& y) { x += y; });
        check([](auto& x, const auto& y) { x -= y; });
        check([](auto& x, const auto& y) { x *= y; });
        check([](auto& x, const auto& /*y*/) { x += x; });
        check([&](auto& x, const auto& /*y*/) { x *= whole; });
        check([&](auto& x, const auto& /*y*/) { x /= whole; });
    }
}

// Whether every result of the two kernels is the same.
template <class T>
bool agrees_with_generic(const Problem& problem, const Expansion& expansion, const T& tau) {
    std::vector<T> slots;
    slots.reserve(problem.slots.size());
    for (const Mpfr& slot : problem.slots) slots.push_back(from_mpfr<T>(slot));
    const auto results = [&](SeriesKernel<T>& kernel) {
        kernel.expand(slots.data(), expansion);
        std::vector<Mpfr> all;
        std::vector<double> sizes(problem.program.outputs.size());
        for (int k = 1; k < expansion.order; ++k) {
            kernel.log_sizes(k, sizes.data());
            for (int output = 0; output < std::ssize(sizes); ++output) {
                all.push_back(to_mpfr(kernel.coefficient(output, k)));
                all.emplace_back(sizes[output]);
            }
        }
        const int variables = problem.program.variable_count;
        std::vector<T> sums(3 * static_cast<std::size_t>(variables), T(0));
        kernel.sum(tau, expansion.order, sums.data(), &sums[variables], &sums[sums.size() - variables]);
        for (const T& value : sums) all.push_back(to_mpfr(value));
        return all;
    };
    GenericKernel<T> generic(problem.program);
    return std::ranges::equal(results(*make_kernel<T>(problem.program, Arithmetic::plain)), results(generic),
                              is_same_number);
}

// The wide spreads overflow and underflow in binary128.
template <class T>
void check_programs(int bits, int count) {
    const WorkingBits width(bits);
    for (int seed = 0; seed < count; ++seed) {
        const InstructionSetLimit limit(seed % 2 == 0 ? InstructionSet::baseline : InstructionSet::avx2);
        Dice dice(1000 * bits + seed);
        const int spread = std::array{2, 70, 900, 4900, 17'000, 150'000}[seed / 2 % 6];
        Problem problem = random_problem(dice, spread);
        if (dice.chance(20)) problem.slots.back() = from_decimal(dice.chance(2) ? "nan" : "inf", bits);
        const Expansion expansion{2 + dice.below(20), dice.below(2 * spread) / 4 - spread / 4};
        BOOST_TEST(
            agrees_with_generic(problem, expansion, from_mpfr<T>(dice.number(dice.chance(4) ? spread : 2))),
            bits << " bits, seed " << seed);
    }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(plain_kernels)

BOOST_AUTO_TEST_CASE(each_operation_gives_the_bits_of_mpfr) {
    for (const int bits : {8, 24, 53, 63, 64}) check_operations<1>(bits);
    for (const int bits : {65, 66, 113, 127, 128}) check_operations<2>(bits);
    for (const int bits : {193, 255, 256}) check_operations<4>(bits);
    for (const int bits : {449, 512}) check_operations<8>(bits);
    BOOST_TEST(detail::plain::FixedFloat<1>(-5).exponent == 3);
}

BOOST_AUTO_TEST_CASE(random_programs_give_the_bits_of_the_generic_kernel) {
    check_programs<Float128>(113, 600);
    for (const int bits : {8, 53, 64, 65, 128, 190, 256, 257, 384, 400, 512, 513})
        check_programs<Mpfr>(bits, 36);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ulpine::limb_test
