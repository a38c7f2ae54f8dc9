#include "studies/compare/compare.hpp"

#include <cmath>

#include "tests/support/checks.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_CASE(work_curves_have_the_error_constants_of_their_methods) {
    // In float every curve ends at its floor within a few hundred steps, so the time limit plays no part.
    const CompareResult result = compare_methods(oscillator_job({{"run.until", "8"}}),
                                                 {.precisions = {Precision::parse("float")},
                                                  .methods = {Method::ps, Method::rk4, Method::rkg},
                                                  .targets = {Expr("1e-4"), Expr("1e-12")},
                                                  .seconds = 60,
                                                  .threads = 2});
    BOOST_TEST_REQUIRE(result.curves.size() == 3);
    for (const WorkCurve& curve : result.curves) {
        BOOST_TEST((curve.matched.at(0).run.value().error <= 1e-4));
        BOOST_TEST(
            (!curve.matched.at(1).run && !curve.matched[1].estimated_log10_seconds && !curve.out_of_time));
    }
    // The phase lags by t h^4 / 120 in RK4, and by t h^4 / 720 in two-stage Gauss-Legendre.
    for (const auto& [curve, divisor] : {std::pair{1, 120}, {2, 720}}) {
        const WorkPoint& point = *result.curves[curve].matched[0].run;
        const double lag = 8 * std::pow(8.0 / static_cast<double>(point.steps), 4) / divisor;
        BOOST_TEST(std::abs(static_cast<double>(point.error) / lag - 1) < 0.15, point.steps << " steps");
        BOOST_TEST(result.curves[0].matched[0].run->steps < point.steps);
    }
}
