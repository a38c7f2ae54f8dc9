// The limb kernel against the generic one in wider MPFR.

#include <boost/test/unit_test.hpp>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/limbs/convert.hpp"
#include "lib/kernels/limbs/expander.hpp"
#include "lib/kernels/select.hpp"
#include "tests/limb_kernels/problems.hpp"

namespace ulpine::limb_test {
namespace {

// The program with every sign positive. Its coefficients bound every product that the real one adds up.
SeriesProgram without_signs(SeriesProgram program) {
    for (auto& integral : program.integrals) integral.derivative.negative = false;
    for (auto& row : program.rows) {
        for (auto& term : row.terms) term.negative = false;
    }
    return program;
}

// The exact series, and the error that a kernel with `guard` more bits than T may make in them: 2^-guard
// units of roundoff, relative to the largest term so far of the series without cancellation.
class Oracle {
public:
    Oracle(const Problem& problem, const Expansion& expansion, int bits)
        : wide_(2 * bits + 300),
          exact_(problem.program),
          bound_(without_signs(problem.program)),
          expansion_(expansion) {
        const WorkingBits width(wide_);
        std::vector<Mpfr> slots;
        slots.reserve(problem.slots.size());
        for (const Mpfr& slot : problem.slots) slots.push_back(rounded(slot, wide_));
        exact_.expand(slots.data(), expansion);
        const WorkingBits narrow(64);
        for (Mpfr& slot : slots) slot = rounded(abs(slot), 64);
        bound_.expand(slots.data(), expansion);
    }

    Mpfr coefficient(int output, int k) const { return exact_.coefficient(output, k); }

    // For each k, the largest of the terms up to k, over tau^k.
    std::vector<Mpfr> scales(int output, int order, const Mpfr& tau) const {
        std::vector<Mpfr> scales(1, Mpfr(0));
        for (int k = 1; k <= order; ++k) {
            scales.push_back(std::max(rounded(scales.back() / abs(tau), 64), bound_.coefficient(output, k)));
        }
        return scales;
    }

    // The sum of a variable's terms, and its derivative.
    std::pair<Mpfr, Mpfr> sum(int variable, int order, const Mpfr& tau) const {
        Mpfr value = mpfr_zero(wide_);
        Mpfr slope = value;
        for (int k = order; k >= 1; --k) {
            value = (value + coefficient(variable, k)) * tau;
            slope = slope * tau + k * coefficient(variable, k);
        }
        return {value, slope};
    }

private:
    int wide_;
    GenericKernel<Mpfr> exact_;
    GenericKernel<Mpfr> bound_;
    Expansion expansion_;
};

template <class T>
std::vector<T> slots_of(const Problem& problem) {
    std::vector<T> slots;
    slots.reserve(problem.slots.size());
    for (const Mpfr& slot : problem.slots) slots.push_back(from_mpfr<T>(slot));
    return slots;
}

void check_within(const Mpfr& error, const Mpfr& tolerance, const char* what, int output, int k) {
    if (abs(error) <= tolerance) return;
    BOOST_FAIL(what << " of output " << output << " at order " << k << " is off by " << to_decimal(error, 3)
                    << ", over " << to_decimal(tolerance, 3));
}

// The guard bits hold for orders up to the bit count. Beyond, K terms with K errors each may use them up.
template <class T>
int guarded_bits(const SeriesKernel<T>& kernel, int order) {
    const int bits = scalar_bits<T>();
    return bits + static_cast<int>(kernel.guard_bits() - 2 * std::log2(std::max(1.0, 1.0 * order / bits)));
}

template <class T>
void check_coefficients(const SeriesKernel<T>& kernel, const Oracle& oracle, int output, int order,
                        double reach) {
    const int bits = scalar_bits<T>();
    const auto scales = oracle.scales(output, order, Mpfr(reach));
    for (int k = 1; k <= order; ++k) {
        const Mpfr exact = oracle.coefficient(output, k);
        const Mpfr tolerance = ldexp(abs(exact), -bits) + ldexp(scales[k], -guarded_bits(kernel, order));
        check_within(to_mpfr(kernel.coefficient(output, k)) - exact, tolerance, "the coefficient", output, k);
    }
}

template <class T>
void check_sums(const SeriesKernel<T>& kernel, const Oracle& oracle, int count, int order, const T& time) {
    const int bits = scalar_bits<T>();
    const int guarded = guarded_bits(kernel, order);
    std::vector<T> high(count), low(count), slope(count);
    kernel.sum(time, order, high.data(), low.data(), slope.data());
    const Mpfr tau = to_mpfr(time);
    for (int i = 0; i < count; ++i) {
        const auto [value, derivative] = oracle.sum(i, order, tau);
        const Mpfr largest = oracle.scales(i, order, tau).back() * pow(rounded(abs(tau), 64), Mpfr(order));
        check_within(value - to_mpfr(high[i]) - to_mpfr(low[i]),
                     ldexp(largest, -guarded) + ldexp(abs(value), -2 * bits), "the sum", i, order);
        check_within(to_mpfr(low[i]), ldexp(abs(to_mpfr(high[i])), -bits), "the low part", i, order);
        check_within(derivative - to_mpfr(slope[i]),
                     ldexp(largest / abs(tau), -guarded) * order + ldexp(abs(derivative), -bits), "the slope",
                     i, order);
    }
}

std::vector<InstructionSet> distinct_levels() {
    std::vector levels{InstructionSet::baseline, InstructionSet::avx2, InstructionSet::avx512};
    std::erase_if(levels, [](InstructionSet level) { return level > supported_instruction_set(); });
    return levels;
}

template <class T>
void check(const Problem& problem, const Expansion& expansion) {
    const Oracle oracle(problem, expansion, scalar_bits<T>());
    const int variables = problem.program.variable_count;
    for (const InstructionSet level : distinct_levels()) {
        BOOST_TEST_INFO_SCOPE(name_of(level) << ", " << scalar_bits<T>() << " bits");
        const InstructionSetLimit limit(level);
        const auto kernel = make_kernel<T>(problem.program, Arithmetic::tuned);
        BOOST_REQUIRE_GE(kernel->guard_bits(), 16);
        kernel->expand(slots_of<T>(problem).data(), expansion);
        for (int output = 0; output < std::ssize(problem.program.outputs); ++output) {
            check_coefficients(*kernel, oracle, output, expansion.order - (output < variables ? 0 : 1),
                               expansion.reach);
        }
        const T reach(std::min(expansion.reach, 4.0));
        check_sums(*kernel, oracle, variables, expansion.order, reach);
        check_sums(*kernel, oracle, variables, (expansion.order + 1) / 2, T(-reach / 3));
    }
}

template <class T>
void check_random(unsigned seed, int max_order, int max_spread) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    Dice dice(seed);
    const int spread = dice.chance(2) ? 3 : dice.below(max_spread);
    const Problem problem = random_problem(dice, spread);
    const double reach = dice.chance(8) ? HUGE_VAL : (1 + dice.below(16)) / 8.0;
    check<T>(problem, {1 + dice.below(max_order), -dice.below(12 + 2 * spread), reach});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(accuracy)

BOOST_AUTO_TEST_CASE(random_programs_at_every_short_length) {
    for (int bits = 8; bits < 1400; bits += bits < 330 ? 3 : 17) {
        const WorkingBits width(bits);
        check_random<Mpfr>(bits, 24, 400);
    }
}

BOOST_AUTO_TEST_CASE(random_programs_in_float128) {
    const WorkingBits width(113);
    for (unsigned seed = 0; seed < 60; ++seed) check_random<Float128>(seed, 16, 60);
}

BOOST_AUTO_TEST_CASE(many_random_programs, *boost::unit_test::label("slow")) {
    for (unsigned seed = 0; seed < 2500; ++seed) {
        const WorkingBits width(8 + seed * 7919 % (seed % 10 == 0 ? 5000 : 420));
        check_random<Mpfr>(seed, seed % 25 == 0 ? 200 : 30, 3000);
    }
}

BOOST_AUTO_TEST_CASE(very_wide_numbers, *boost::unit_test::label("slow")) {
    for (const int bits : {20'000, 104'300}) {
        const WorkingBits width(bits);
        check<Mpfr>(lorenz(), {8, -bits / 8, 1.5});
    }
}

BOOST_AUTO_TEST_CASE(orders_whose_digits_would_overflow_without_carries, *boost::unit_test::label("slow")) {
    // Every coefficient of 1 / (1 - t) is 1, which rounding down turns into limbs with all bits set.
    for (const int bits : {113, 256, 700}) {
        const WorkingBits width(bits);
        for (const int order : {600, 2200}) check<Mpfr>(riccati(1, Mpfr(0)), {order, 0, 1});
    }
}

// Whether the last orders of an expansion take any convolution's far terms from residues.
bool ends_in_residues(const Problem& problem, const Expansion& expansion) {
    using namespace detail::limbs;
    const int length = static_cast<int>(limbs_for(WorkingBits::current())) + 2;
    Expander expander(problem.program, length, WorkingBits::current() + 48);
    expander.prepare(expansion.order, std::log2(expansion.reach) + expansion.scale_exponent,
                     expansion.scale_exponent);
    for (const auto& [slot, cell] : expander.plan().weights) store(*cell, length, problem.slots[slot]);
    for (const auto& [slot, cell] : expander.plan().rates)
        store(*cell, length, problem.slots[slot], expander.scale());
    expander.expand();
    return std::ranges::any_of(expander.plan().rows, [](const Formula& formula) {
        return std::ranges::any_of(formula.convolutions,
                                   [](const Convolution& part) { return part.far != nullptr; });
    });
}

BOOST_AUTO_TEST_CASE(far_terms_in_residues) {
    const WorkingBits width(1100);
    for (const auto& [problem, scale] : {std::pair{lorenz(), -2}, std::pair{riccati(-1, Mpfr(1) / 3), 0}}) {
        const Expansion expansion{200, scale, HUGE_VAL};
        BOOST_TEST(ends_in_residues(problem, expansion));
        check<Mpfr>(problem, expansion);
    }
}

// The series grow and fall in the scale chosen for them, and tapering changes the layout on the way.
BOOST_AUTO_TEST_CASE(far_terms_of_random_programs, *boost::unit_test::label("slow")) {
    int in_residues = 0;
    for (unsigned seed = 0; seed < 45; ++seed) {
        BOOST_TEST_INFO_SCOPE("seed " << seed);
        const WorkingBits width(1000 + seed * 397 % 2400);
        Dice dice(seed);
        const Problem problem = seed % 4 == 0 ? lorenz() : random_problem(dice, seed % 4 == 1 ? 40 : 1);
        const Expansion expansion{150 + dice.below(200), -2 - dice.below(8), seed % 5 == 0 ? HUGE_VAL : 1.5};
        in_residues += int{ends_in_residues(problem, expansion)};
        check<Mpfr>(problem, expansion);
    }
    BOOST_TEST(in_residues >= 10);
}

BOOST_AUTO_TEST_CASE(long_rows) {
    for (const int bits : {256, 700}) {
        const WorkingBits width(bits);
        for (const int count : {1900, 4500}) {
            Problem problem(1);
            const Mpfr all_ones = 1 - epsilon<Mpfr>() / 2;
            std::vector<Problem::Term> terms(count, {0});
            std::fill_n(terms.begin(), count / 3, Problem::Term{0, problem.slot(all_ones)});
            problem.derivative(0, all_ones, {problem.row(terms)});
            check<Mpfr>(problem, {3, -10, 1});
        }
    }
}

BOOST_AUTO_TEST_CASE(tapering_follows_the_shape_of_the_series) {
    for (const int bits : {113, 256, 600}) {
        const WorkingBits width(bits);
        for (const int exponent : {-12, -6, 0}) check<Mpfr>(lorenz(), {50, exponent, 1.25});
        for (const int rate : {1, 40, -40}) check<Mpfr>(riccati(0, Mpfr(rate) / 3), {100, 1, 1.5});
        for (const int start : {0, 1, 1000}) check<Mpfr>(sparse_power(Mpfr(start) / 999), {32, 0, 1.5});
    }
}

BOOST_AUTO_TEST_CASE(the_last_coefficients_keep_twenty_bits_however_short_the_reach) {
    for (const int bits : {24, 113, 256, 500}) {
        const WorkingBits width(bits);
        const Problem problem = lorenz();
        const Expansion expansion{60, -40, 1};
        const Oracle oracle(problem, expansion, bits);
        for (const InstructionSet level : distinct_levels()) {
            const InstructionSetLimit limit(level);
            const auto kernel = make_kernel<Mpfr>(problem.program, Arithmetic::tuned);
            kernel->expand(problem.slots.data(), expansion);
            for (const int k : {59, 60}) {
                std::array<double, 3> sizes{};
                kernel->log_sizes(k, sizes.data());
                for (int i = 0; i < 3; ++i) {
                    BOOST_CHECK_LE(std::abs(sizes[i] - log_size(oracle.coefficient(i, k))), 0x1p-20);
                }
            }
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace ulpine::limb_test
