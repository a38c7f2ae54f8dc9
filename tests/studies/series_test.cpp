#include "studies/series/series.hpp"

#include <cmath>
#include <numbers>

#include "tests/support/checks.hpp"
#include "tests/support/digits.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_SUITE(power_series)

BOOST_AUTO_TEST_CASE(the_tangent_has_its_fractions_and_its_radius) {
    const SeriesResult tangent =
        series(oscillator_job({{"equations.x", "1 + x^2"}, {"run.order", "9"}}), {.exact = true});
    const std::vector<Rational> expected{0, 1, 0, {1, 3}, 0, {2, 15}, 0, {17, 315}, 0, {62, 2835}};
    BOOST_TEST_REQUIRE(tangent.coefficients.at(0).size() == expected.size());
    for (std::size_t k = 0; k < expected.size(); ++k) {
        BOOST_TEST((tangent.coefficients[0][k].exact == expected[k]), "order " << k);
        BOOST_TEST(digits_against(tangent.coefficients[0][k].value, expected[k].get_str()) > 16);
    }
    BOOST_TEST((tangent.radius.kind == RadiusEstimate::Kind::finite));
    BOOST_TEST(std::abs(tangent.radius.size - std::log10(std::numbers::pi / 2)) < 0.01);
}

BOOST_AUTO_TEST_CASE(partial_sums_of_a_geometric_series_miss_by_its_tail) {
    // x = 1 / (1 - t)
    const Job job = oscillator_job({{"equations.x", "x^2"}, {"initial.x", "1"}, {"run.order", "12"}});
    const SeriesResult result = series(job, {.step = Expr("1/2"), .worked_steps = 1});
    const PartialSums& sums = result.sums.at(0);
    BOOST_TEST_REQUIRE(sums.rows.size() == 13);
    for (int k = 0; k <= 12; ++k) {
        BOOST_TEST((sums.rows[k].value == 2 - std::ldexp(1.0, -k)));
        BOOST_TEST(std::abs(sums.rows[k].error.size + k * std::log10(2.0)) < 1e-6);
    }
    BOOST_TEST((result.steps.at(0).tethered.sums.at(0).total.value == sums.rows[12].value));
}

BOOST_AUTO_TEST_CASE(a_polynomial_is_known_and_a_branch_point_has_no_series) {
    const SeriesResult fall = series(oscillator_job({{"equations.v", "-10"}}));
    BOOST_TEST((fall.radius.kind == RadiusEstimate::Kind::polynomial && fall.radius.degree == 2));
    BOOST_CHECK_THROW(series(oscillator_job({{"equations.v", "sqrt(x)"}})), IntegrationError);
}

BOOST_AUTO_TEST_SUITE_END()
