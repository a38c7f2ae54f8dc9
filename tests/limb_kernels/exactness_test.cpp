// What the limb kernel gives to the bit, and what it makes of numbers at the ends of their range.

#include <boost/test/unit_test.hpp>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/limbs/step_threads.hpp"
#include "lib/kernels/select.hpp"
#include "tests/limb_kernels/problems.hpp"

namespace ulpine::limb_test {
namespace {

// The variables' coefficients and sums. The low parts of the sums show the guard bits.
std::vector<Mpfr> answers(SeriesKernel<Mpfr>& kernel, const Problem& problem, const Expansion& expansion) {
    const std::ptrdiff_t count = problem.program.variable_count;
    kernel.expand(problem.slots.data(), expansion);
    std::vector<Mpfr> all(3 * count);
    kernel.sum(Mpfr(expansion.reach) * 6 / 7, expansion.order, all.data(), &all[count], &all[2 * count]);
    for (int i = 0; i < count; ++i) {
        for (int k = 1; k <= expansion.order; ++k) all.push_back(kernel.coefficient(i, k));
    }
    return all;
}

std::vector<Mpfr> answers(const Problem& problem, const Expansion& expansion) {
    return answers(*make_tuned_kernel<Mpfr>(problem.program), problem, expansion);
}

bool is_same_in_every_set(const Problem& problem, const Expansion& expansion) {
    const auto best = answers(problem, expansion);
    return std::ranges::all_of(std::array{InstructionSet::baseline, InstructionSet::avx2},
                               [&](InstructionSet level) {
                                   const InstructionSetLimit limit(level);
                                   return answers(problem, expansion) == best;
                               });
}

// y' = rate, so that the sum at tau is one product.
template <class T>
T moved_by(const T& rate, const T& tau, int scale_exponent) {
    Problem problem(1);
    problem.derivative(0, Mpfr(0));
    const auto kernel = make_tuned_kernel<T>(problem.program);
    kernel->expand(&rate, {3, scale_exponent, 2});
    T high;
    T low;
    kernel->sum(tau, 3, &high, &low, nullptr);
    return high;
}

template <class T>
void check_non_finite() {
    const Problem problem = lorenz();
    std::vector<T> clean;
    clean.reserve(problem.slots.size());
    for (const Mpfr& slot : problem.slots) clean.push_back(from_mpfr<T>(slot));
    const auto kernel = make_tuned_kernel<T>(problem.program);
    const auto sum = [&](const std::vector<T>& slots, const T& tau) {
        kernel->expand(slots.data(), {12, -8, 1});
        std::array<T, 3> high;
        std::array<T, 3> low;
        kernel->sum(tau, 12, high.data(), low.data(), nullptr);
        return T(high[0] + high[1] + high[2]);
    };
    const T before = sum(clean, T(1));
    for (const double bad : {HUGE_VAL, -HUGE_VAL, std::nan("")}) {
        for (std::size_t slot = 0; slot < clean.size(); ++slot) {
            std::vector<T> slots = clean;
            slots[slot] = T(bad);
            BOOST_CHECK(!is_finite(sum(slots, T(1))));
            std::array<double, 3> sizes{};
            kernel->log_sizes(12, sizes.data());
            BOOST_CHECK(is_infinite_size(sizes[0]));
        }
        BOOST_CHECK(!is_finite(sum(clean, T(bad))));
        BOOST_CHECK(sum(clean, T(1)) == before);
    }
}

}  // namespace

BOOST_AUTO_TEST_SUITE(exactness)

BOOST_AUTO_TEST_CASE(every_instruction_set_gives_the_same_bits) {
    for (unsigned seed = 0; seed < 300; ++seed) {
        const WorkingBits width(8 + seed * 37 % (seed % 4 == 0 ? 1200 : 350));
        Dice dice(seed);
        const Problem problem = random_problem(dice, dice.chance(2) ? 3 : 200);
        const Expansion expansion{1 + dice.below(40), -dice.below(30), 1.5};
        BOOST_CHECK_MESSAGE(is_same_in_every_set(problem, expansion), "seed " << seed);
    }
}

// These orders need carries between their terms, and at the greater widths residues.
BOOST_AUTO_TEST_CASE(every_instruction_set_gives_the_same_bits_in_long_sums,
                     *boost::unit_test::label("slow")) {
    for (unsigned seed = 0; seed < 40; ++seed) {
        const WorkingBits width(100 + seed * 73);
        Dice dice(seed);
        const Problem problem = seed % 3 == 0 ? lorenz() : random_problem(dice, 3);
        const Expansion expansion{200 + dice.below(300), -5 - dice.below(6), seed % 4 == 0 ? HUGE_VAL : 1.5};
        BOOST_CHECK_MESSAGE(is_same_in_every_set(problem, expansion), "seed " << seed);
    }
}

BOOST_AUTO_TEST_CASE(threads_change_no_bit) {
    const WorkingBits width(3400);
    for (const Problem& problem : {lorenz(), riccati(-1, Mpfr(1) / 3)}) {
        const Expansion expansion{160, -6, 1.5};
        const auto alone = answers(problem, expansion);
        for (const int count : {2, 3, 16}) {
            const StepThreads threads(count);
            BOOST_CHECK_MESSAGE(answers(problem, expansion) == alone, count << " threads");
        }
    }
}

// A resumed run has a new kernel, and must go on as the old one would have.
BOOST_AUTO_TEST_CASE(earlier_steps_leave_no_trace) {
    for (unsigned seed = 0; seed < 60; ++seed) {
        const WorkingBits width(24 + 13 * seed);
        Dice dice(seed);
        Problem problem = random_problem(dice, 3);
        const auto kernel = make_tuned_kernel<Mpfr>(problem.program);
        for (int step = 0; step < 6; ++step) {
            const int spread = dice.chance(2) ? 3 : 100;
            for (Mpfr& slot : problem.slots) slot = dice.number(spread);
            const Expansion expansion{1 + dice.below(30), -dice.below(20), 1.25};
            BOOST_CHECK_MESSAGE(answers(*kernel, problem, expansion) == answers(problem, expansion),
                                "seed " << seed << ", step " << step);
        }
    }
}

BOOST_AUTO_TEST_CASE(infinities_and_nan_reach_the_result) {
    const WorkingBits width(113);
    check_non_finite<Mpfr>();
    check_non_finite<Float128>();
}

BOOST_AUTO_TEST_CASE(float128_overflows_and_underflows_as_its_own_product_does) {
    using Limits = std::numeric_limits<Float128>;
    const Float128 third = Float128(1) / 3;
    for (const Float128& rate : {Limits::max(), Limits::min(), Limits::denorm_min(),
                                 Float128(Limits::min() * third), third, Float128(0)}) {
        for (const double tau : {1.0, -1.0, 2.0, 0.5, 0.25, 0.0}) {
            BOOST_CHECK_EQUAL(moved_by(rate, Float128(tau), 0), rate * tau);
        }
    }
}

BOOST_AUTO_TEST_CASE(numbers_pass_through_unchanged_at_every_alignment) {
    Dice dice(1);
    for (int shift = -110; shift <= 110; ++shift) {
        const WorkingBits width(8 + dice.below(500));
        const Mpfr rate = dice.number(100'000'000);
        BOOST_CHECK(moved_by(rate, Mpfr(1), shift) == ldexp(rate, shift));
    }
}

BOOST_AUTO_TEST_CASE(numbers_too_long_for_the_digits_go_to_the_generic_kernel) {
    const WorkingBits width(105'000);
    BOOST_CHECK(!make_kernel<Mpfr>(lorenz().program, Arithmetic::tuned)->tapers());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ulpine::limb_test
