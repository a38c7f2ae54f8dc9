#include "lib/models/harmonics.hpp"

#include <boost/test/unit_test.hpp>
#include <random>

#include "lib/expr/constant.hpp"
#include "lib/expr/tape.hpp"
#include "lib/expr/transform.hpp"
#include "lib/series/evaluator.hpp"

namespace ulpine::test {
namespace {

// Each degree is as strong as the first, which no real model's is.
std::vector<Expr> seeded_coefficients(int degree) {
    std::mt19937 random(degree);
    std::vector<Expr> values(gauss_index(degree + 1, 0));
    for (Expr& value : values) value = Expr(static_cast<int>(random() % 2001) - 1000) / 1000;
    return values;
}

// Near the unit sphere, and on the axis.
const std::vector<std::array<const char*, 3>> harmonic_places{{"0.6", "-0.7", "0.45"},
                                                              {"-1.01", "0.02", "0"},
                                                              {"0.3", "1.5", "-2"},
                                                              {"0", "0", "1"},
                                                              {"0", "0", "-1.2"}};

// The largest size of any, at any of those places, with every operation rounded to 256 bits.
double largest_at_256_bits(const std::vector<Expr>& functions) {
    const WorkingBits scope(256);
    Tape tape(3);
    std::vector<int> results(functions.size());
    std::ranges::transform(functions, results.begin(),
                           [&](const Expr& function) { return tape.add(function); });
    std::vector<Mpfr> slots(tape.slot_count(), mpfr_zero(256));
    ConstantEvaluator constant;
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) slots[slot] = constant(tape.content(slot), 256);
    }
    double largest = 0;
    for (const auto& place : harmonic_places) {
        for (int i = 0; i < 3; ++i) slots[i] = constant(Expr(place[i]), 256);
        GenericEvaluator<Mpfr>(tape.instructions()).evaluate(slots.data());
        for (const int slot : results) {
            BOOST_TEST_REQUIRE(is_finite(slots[slot]));
            largest = std::max(largest, static_cast<double>(abs(slots[slot])));
        }
    }
    return largest;
}

}  // namespace

// The slopes are up to 1e3, and sums of 200 terms; 2^-256 is 9e-78.
BOOST_AUTO_TEST_CASE(a_harmonic_field_has_no_divergence_and_no_curl) {
    const Vector field = harmonic_field(seeded_coefficients(13)), current = curl(field);
    BOOST_TEST(largest_at_256_bits({derivative(field[0], Expr::variable(0))}) > 10);
    BOOST_TEST(largest_at_256_bits({divergence(field), current[0], current[1], current[2]}) < 1e-73);
}

BOOST_AUTO_TEST_CASE(a_harmonic_field_is_the_curl_of_its_potential) {
    const std::vector<Expr> coefficients = seeded_coefficients(13);
    const Vector miss = curl(harmonic_potential(coefficients)) + -1 * harmonic_field(coefficients);
    BOOST_TEST(largest_at_256_bits({miss.begin(), miss.end()}) < 1e-73);
}

}  // namespace ulpine::test
