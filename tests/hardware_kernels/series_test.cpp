#include <boost/test/unit_test.hpp>
#include <tuple>

#include "lib/kernels/select.hpp"
#include "tests/hardware_kernels/hostile.hpp"

using namespace ulpine;

namespace {

using TunedScalars = std::tuple<double, LongDouble, DoubleDouble>;
constexpr int exact_bits = 256;
constexpr int no_series = SeriesProgram::none;

template <class T>
Mpfr exactly(const T& value) {
    if constexpr (std::is_same_v<T, DoubleDouble>) {
        return Mpfr(value.high) + Mpfr(value.low);
    } else {
        return Mpfr(value);
    }
}

SeriesProgram without_signs(SeriesProgram program) {
    for (auto& integral : program.integrals) integral.derivative.negative = false;
    for (auto& row : program.rows) {
        for (auto& term : row.terms) term.negative = false;
    }
    return program;
}

// The true series, and the series of all magnitudes, which rounding errors are proportional to.
struct Truth {
    template <class T>
    Truth(const SeriesProgram& program, const std::vector<T>& slots, const Expansion& expansion)
        : signed_series(program), magnitudes(without_signs(program)) {
        std::vector<Mpfr> wide;
        wide.reserve(slots.size());
        for (const T& slot : slots) wide.push_back(exactly(slot));
        signed_series.expand(wide.data(), expansion);
        for (Mpfr& slot : wide) slot = abs(slot);
        magnitudes.expand(wide.data(), expansion);
    }

    GenericKernel<Mpfr> signed_series;
    GenericKernel<Mpfr> magnitudes;
};

template <class T>
double in_epsilons(const Mpfr& error, const Mpfr& size) {
    if (error == 0) return 0;
    const auto ratio = static_cast<double>(ldexp(abs(error) / size, scalar_bits<T>() - 1));
    return std::isnan(ratio) ? HUGE_VAL : ratio;
}

// Each order adds a few roundings, of at most half an epsilon of the magnitudes, to the errors before it.
constexpr double epsilons_per_order = 4;

template <class T>
void check_coefficients(const SeriesKernel<T>& kernel, const Truth& truth, const SeriesProgram& program,
                        int order) {
    std::vector<double> sizes(program.outputs.size());
    double worst = 0;
    bool sizes_agree = true;
    for (int k = 1; k <= order; ++k) {
        kernel.log_sizes(k, sizes.data());
        for (int i = 0; i < (k < order ? program.series_count : program.variable_count); ++i) {
            const T value = kernel.coefficient(i, k);
            const Mpfr error = exactly(value) - truth.signed_series.coefficient(i, k);
            worst = std::max(worst, in_epsilons<T>(error, truth.magnitudes.coefficient(i, k)) / k);
            sizes_agree = sizes_agree && std::abs(sizes[i] - log_size(value)) < 0.01;
        }
    }
    BOOST_CHECK_LE(worst, epsilons_per_order);
    BOOST_CHECK(sizes_agree);
}

template <class T>
void check_sums(const SeriesKernel<T>& kernel, const Truth& truth, int count, int order, const T& tau) {
    std::vector<T> high(count), low(count), slope(count), high_alone(count);
    std::vector<Mpfr> true_sum(count), true_slope(count), sum_size(count), slope_size(count), unused(count);
    kernel.sum(tau, order, high_alone.data(), low.data(), nullptr);
    kernel.sum(tau, order, high.data(), low.data(), slope.data());
    BOOST_CHECK(high == high_alone);
    truth.signed_series.sum(exactly(tau), order, true_sum.data(), unused.data(), true_slope.data());
    truth.magnitudes.sum(abs(exactly(tau)), order, sum_size.data(), unused.data(), slope_size.data());
    double worst = 0;
    for (int i = 0; i < count; ++i) {
        worst =
            std::max({worst, in_epsilons<T>(exactly(high[i]) + exactly(low[i]) - true_sum[i], sum_size[i]),
                      in_epsilons<T>(exactly(slope[i]) - true_slope[i], slope_size[i])});
    }
    BOOST_CHECK_LE(worst, epsilons_per_order * order);
}

template <class T>
void check_program(hostile::Source& source, const SeriesProgram& program, std::initializer_list<int> orders,
                   int spread) {
    std::vector<std::unique_ptr<SeriesKernel<T>>> kernels;
    for (const auto level : hostile::levels()) {
        const InstructionSetLimit limit(level);
        kernels.push_back(make_kernel<T>(program, Arithmetic::tuned));
    }
    for (const int order : orders) {
        const auto slots = source.slots<T>(static_cast<int>(program.constant_slots.size()), spread);
        const Expansion expansion{.order = order, .scale_exponent = source.below(3) - 2};
        const Truth truth(program, slots, expansion);
        for (std::size_t level = 0; level < kernels.size(); ++level) {
            BOOST_TEST_INFO_SCOPE("order " << order << ", " << name_of(hostile::levels()[level]));
            kernels[level]->expand(slots.data(), expansion);
            check_coefficients(*kernels[level], truth, program, order);
            check_sums(*kernels[level], truth, program.variable_count, 1 + source.below(order),
                       source.number<T>(1));
        }
    }
}

// x' = x^2, with slots {x^2, 2x}.
SeriesProgram riccati() {
    return {.series_count = 3,
            .variable_count = 1,
            .integrals = {{0, {2}}},
            .convolutions = {{1, 0, 0}},
            .rows = {{2, SeriesProgram::Factor::one, {{1}, {0, 1}}}},
            .outputs = {0, 1, 2},
            .constant_slots = {false, false}};
}

}  // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(random_programs_agree_with_wide_arithmetic, T, TunedScalars) {
    const WorkingBits width(exact_bits);
    for (const int convolutions : {0, 1, 2, 3, 4, 5, 8, 9, 16, 17, 40}) {
        BOOST_TEST_INFO_SCOPE("seed " << convolutions);
        hostile::Source source(convolutions);
        const auto program = source.program(1 + source.below(11), convolutions, 2 + 2 * convolutions, 12);
        check_program<T>(source, program, {3, 1, 11, 2, 6}, 2);
        check_program<T>(source, program, {4}, 12);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(high_orders_and_large_programs_agree_too, T, TunedScalars) {
    const WorkingBits width(exact_bits);
    hostile::Source source(7);
    check_program<T>(source, riccati(), {20, 120}, 0);
    check_program<T>(source, source.program(70, 90, 200, 300), {5}, 1);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_non_finite_slot_spoils_its_own_step_only, T, TunedScalars) {
    for (const auto level : hostile::levels()) {
        const InstructionSetLimit limit(level);
        const auto kernel = make_kernel<T>(riccati(), Arithmetic::tuned);
        for (const double bad : {HUGE_VAL, std::nan("")}) {
            const std::array<T, 2> spoiled{T(bad), T(2)};
            kernel->expand(spoiled.data(), {.order = 9});
            BOOST_CHECK(!is_finite(kernel->coefficient(0, 9)));
            const std::array<T, 2> at_one{T(1), T(2)};  // x = 1 / (1 - t)
            kernel->expand(at_one.data(), {.order = 9});
            BOOST_CHECK(magnitude(T(kernel->coefficient(0, 9) - 1)) <= 4 * epsilon<T>());
        }
    }
}

BOOST_AUTO_TEST_CASE(long_double_keeps_its_range) {
    const auto kernel = make_kernel<LongDouble>(riccati(), Arithmetic::tuned);
    for (const int exponent : {-1500, -400, -90, 90, 400, 1500}) {
        const auto x = times_power_of_two<LongDouble>(1, exponent);  // coefficient k is x^(k+1)
        const std::array<LongDouble, 2> slots{x * x, 2 * x};
        kernel->expand(slots.data(), {.order = 9});
        BOOST_CHECK_EQUAL(kernel->coefficient(0, 9), times_power_of_two<LongDouble>(1, 10 * exponent));
        LongDouble high = 0;
        LongDouble low = 0;
        kernel->sum(times_power_of_two<LongDouble>(1, -exponent), 9, &high, &low, nullptr);
        BOOST_CHECK_EQUAL(high + low, 9 * x);
    }
}

// x' = x. A rounded 1/3 would put the mean error of the third coefficient at a quarter of an epsilon.
BOOST_AUTO_TEST_CASE_TEMPLATE(division_by_the_order_has_no_bias, T, TunedScalars) {
    const WorkingBits width(exact_bits);
    const SeriesProgram growth{1, 1, {{0, {0}}}, {}, {}, {0}, {false}};
    const auto kernel = make_kernel<T>(growth, Arithmetic::tuned);
    hostile::Source source(1);
    constexpr int samples = 1000;
    Mpfr total = 0;
    for (int sample = 0; sample < samples; ++sample) {
        const T x = source.number<T>(0);
        kernel->expand(&x, {.order = 3});
        total += exactly(kernel->coefficient(0, 3)) * 6 / exactly(x) - 1;
    }
    BOOST_CHECK_LE(in_epsilons<T>(total, Mpfr(samples)), 0.03);  // four standard deviations
}

BOOST_AUTO_TEST_CASE(the_sum_in_double_keeps_the_rounding_error_of_its_leading_terms) {
    const WorkingBits width(exact_bits);
    const SeriesProgram drift{1, 1, {{0, {no_series}}}, {}, {}, {0}, {false}};
    hostile::Source source(2);
    for (const auto level : hostile::levels()) {
        const InstructionSetLimit limit(level);
        const auto kernel = make_kernel<double>(drift, Arithmetic::tuned);
        const auto speed = source.number<double>(3);
        const auto tau = source.number<double>(0);
        double high = 0;
        double low = 0;
        kernel->expand(&speed, {.order = 5});
        kernel->sum(tau, 5, &high, &low, nullptr);
        const Mpfr exact = Mpfr(speed) * Mpfr(tau);
        BOOST_CHECK_LE(in_epsilons<double>(Mpfr(high) + Mpfr(low) - exact, abs(exact)), 0x1p-11);
    }
}
