// The plain kernels must give the bits of MPFR and of libgcc's binary128, signs of zero included.

#include <boost/test/unit_test.hpp>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/plain/lane_products.hpp"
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

// Factors that grow or fall by `slope` bits an order at first, and of which some make a product cancel the
// sum.
template <int N>
void check_convolution(Dice& dice, int bits) {
    using namespace detail::plain;
    const int k = 2 + dice.below(dice.chance(30) ? 600 : 40);
    const int slope = dice.chance(2) ? 0 : dice.below(41) - 20;
    const bool ragged = dice.chance(2);
    const auto number = [&](int exponent) {
        const Mpfr smooth = sqrt(Mpfr(2 + dice.below(1'000'000))) * (dice.chance(2) ? 1 : -1);
        return ldexp(ragged || dice.chance(20) ? ragged_number(dice, bits) : smooth, exponent);
    };
    std::vector<FixedFloat<N>> factors(2 * k);
    Mpfr expected(0);
    for (int j = 1; j < k; ++j) {
        const Mpfr right = number(0);
        Mpfr left = number(slope * j * (k - j) / k);
        if (dice.chance(25) && right != 0)
            left = (ldexp(expected, -dice.below(70)) * dice.below(2) - expected) / right;
        expected += left * right;
        factors[j] = fixed_from<N>(left);
        factors[2 * k - j] = fixed_from<N>(right);
    }
    SeriesProgram program;
    program.series_count = 3;
    program.convolutions = {{2, 0, 1}};
    for (const InstructionSet level : {InstructionSet::avx2, InstructionSet::avx512}) {
        const InstructionSetLimit limit(level);
        LaneProducts<N> products(program, bits);
        products.reserve(k);
        for (int j = 1; j < k; ++j) products.note_order(&factors[j], k, j);
        FixedFloat<N> sum;
        products.add(sum, program.convolutions[0], factors.data(), &factors[k], k, k);
        Mpfr found;
        assign(sum, bits, found);
        if (!is_same_number(found, expected))
            BOOST_FAIL(name_of(level)
                       << ", " << bits << " bits: " << to_decimal(found) << " for " << to_decimal(expected));
    }
}

template <int N>
void check_convolutions(int trials) {
    for (int bits = 64 * N - 63; bits <= 64 * N; ++bits) {
        const WorkingBits width(bits);
        Dice dice(bits);
        for (int trial = 0; trial < trials; ++trial) check_convolution<N>(dice, bits);
    }
    if constexpr (N < 8) check_convolutions<N + 1>(trials);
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
        const InstructionSetLimit limit(static_cast<InstructionSet>(seed % 3));
        Dice dice(1000 * bits + seed);
        const int spread = std::array{2, 70, 900, 4900, 17'000, 150'000}[seed / 3 % 6];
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

BOOST_AUTO_TEST_CASE(sums_in_lanes_give_the_bits_of_mpfr_at_every_width) { check_convolutions<2>(4); }

BOOST_AUTO_TEST_CASE(many_sums_in_lanes, *boost::unit_test::label("slow")) { check_convolutions<2>(150); }

// Else the tests above could pass on the scalar code alone.
BOOST_AUTO_TEST_CASE(lanes_take_an_ordinary_sum_whole) {
    using namespace detail::plain;
    const RoundedSum rounded_sum = rounded_sum_for(113);
    BOOST_TEST((rounded_sum == nullptr) == (instruction_set() == InstructionSet::baseline));
    if (rounded_sum == nullptr) return;
    constexpr int pitch = 32;
    std::vector<double> rows((Factors::first_limb + most_limbs) * pitch);
    std::fill_n(&rows[Factors::leading * pitch], pitch, 0.75);
    std::fill_n(&rows[Factors::first_limb * pitch], pitch, 0x1.8p51);
    const Factors factors{rows.data(), rows.data(), pitch, 20};
    LimbNumber sum{.limbs = {}, .exponent = exponent_of_zero, .negative = false};
    BOOST_TEST(rounded_sum(&sum, &factors, 113) == 20);
    BOOST_TEST(std::ldexp(sum.limbs[0], sum.exponent - limb_bits) == 20 * 0.75 * 0.75);
}

BOOST_AUTO_TEST_CASE(random_programs_give_the_bits_of_the_generic_kernel) {
    check_programs<Float128>(113, 600);
    for (const int bits : {8, 53, 64, 65, 128, 190, 256, 257, 384, 400, 512, 513})
        check_programs<Mpfr>(bits, 36);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ulpine::limb_test
