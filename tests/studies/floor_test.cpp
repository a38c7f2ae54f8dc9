#include "studies/floor/floor.hpp"

#include <cmath>
#include <complex>

#include "studies/floor/growth.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_SUITE(floors)

BOOST_AUTO_TEST_CASE(truncation_is_that_of_the_cut_exponential_and_the_floor_is_near_epsilon) {
    // Both variables reach 1 by t = 2, so their scales are 1.
    const FloorResult result =
        study_floor(oscillator_job({{"run.until", "2"}}),
                    {.grid = {.precisions = {Precision::parse("float"), Precision::parse("double")},
                              .steps = {{Expr("1/4"), "1/4"}},
                              .orders = {2, 4, 8, 14, 16}},
                     .placement = {.threads = 2}});
    BOOST_TEST_REQUIRE(result.rows.size() == 2);
    for (const FloorRow& row : result.rows) {
        for (const FloorCell& cell : {row.cells.at(0), row.cells.at(1)}) {
            // A step multiplies v + i x by the series of exp(i h), cut at the order.
            std::complex<double> factor = 1;
            for (int k = cell.recipe.order; k > 0; --k) factor = 1.0 + factor * std::complex(0.0, 0.25 / k);
            const std::complex<double> error = std::pow(factor, 8) - std::polar(1.0, 2.0);
            const double expected = std::max(std::abs(error.real()), std::abs(error.imag()));
            BOOST_TEST(std::abs(static_cast<double>(cell.truncation) / expected - 1) < 0.01);
            BOOST_TEST((cell.steps == 8 && cell.source() == ErrorSource::truncation));
        }
        for (const FloorCell& cell : row.cells) {
            BOOST_TEST((cell.error <= (cell.truncation + cell.input + cell.roundoff) * 1.001));
            BOOST_TEST((cell.input == 0));
        }
        const double in_epsilons =
            std::ldexp(static_cast<double>(row.floor.error), row.floor.cell.recipe.precision.bits);
        BOOST_TEST((row.floor.reached && row.floor.source == ErrorSource::roundoff));
        BOOST_TEST((in_epsilons > 0.05 && in_epsilons < 8), in_epsilons);
    }
    BOOST_TEST(result.rows[0].floor.cell.recipe.order == 8);
    BOOST_TEST(result.rows[1].floor.cell.recipe.order == 14);
}

BOOST_AUTO_TEST_CASE(the_input_error_is_the_rounding_of_the_start) {
    const Job job = oscillator_job({{"equations.v", "0"}, {"initial.v", "0.1"}});
    const FloorResult result = study_floor(
        job, {.grid = {.precisions = {Precision::parse("float")}, .steps = {{1, "1"}}, .orders = {2}}});
    const FloorCell& cell = result.rows.at(0).cells.at(0);
    // The nearest float to 0.1 is 13421773 / 2^27, which is 2^-26 too large in relative terms.
    BOOST_TEST(std::abs(std::ldexp(static_cast<double>(cell.input), 26) - 1) < 1e-3);
    BOOST_TEST((cell.source() == ErrorSource::input));
}

BOOST_AUTO_TEST_CASE(a_target_is_met_by_a_precision_that_can) {
    const FloorResult result = study_floor(
        oscillator_job(), {.grid = {.precisions = {Precision::parse("float"), Precision::parse("double")}},
                           .target = Expr("1e-12")});
    const FloorCell& cheapest = result.advice.value().cheapest.value();
    BOOST_TEST((cheapest.error <= 1e-12 && cheapest.recipe.precision.bits == 53));
    ULPINE_CHECK_REFUSED(study_floor(oscillator_job(), {.metric = "momentum"}), "energy");
}

BOOST_AUTO_TEST_CASE(the_energy_error_of_rk4_grows_in_proportion_to_time) {
    const GrowthResult result =
        study_growth(oscillator_job({{"run.until", "100"}}),
                     {.grid = {.methods = {Method::rk4}, .steps = {{Expr("1/8"), "1/8"}}},
                      .metric = "energy",
                      .members = 4,
                      .placement = {.threads = 2}});
    const GrowthCurve& curve = result.curves.at(0);
    const GrowthPoint& last = curve.points.back();
    const double steps = 8 * static_cast<double>(last.elapsed);
    BOOST_TEST(steps > 790);
    // A step multiplies the energy by 1 - h^6/72 + h^8/576.
    const double expected = std::pow(1 - std::pow(0.125, 6) / 72 + std::pow(0.125, 8) / 576, steps) - 1;
    BOOST_TEST(std::abs(static_cast<double>(last.mean) / expected - 1) < 1e-6);
    BOOST_TEST(std::abs(curve.fit.value().slope - 1) < 0.02);
    BOOST_TEST((curve.kind == GrowthKind::truncation));
}

BOOST_AUTO_TEST_SUITE_END()
