#include "lib/expr/constant.hpp"
#include "precision/apply.hpp"
#include "tests/proof/random.hpp"
#include "tests/support/checks.hpp"

namespace ulpine::test {
namespace {

Interval random_interval(Draws& draws) {
    const auto end = [&] {
        return Mpfr(draws.whole(0, 3) == 0 ? draws.whole(-2, 2)
                                           : draws.sign() * std::exp2(draws.between(-6, 4)));
    };
    const Mpfr first = end(), second = draws.whole(0, 2) == 0 ? first : end();
    return {std::min(first, second), std::max(first, second)};
}

BOOST_AUTO_TEST_CASE(every_operation_holds_its_values_and_doubts_its_domain) {
    Draws draws(1);
    for (int round = 0; round < 3000; ++round) {
        const auto op = static_cast<Op>(round % (static_cast<int>(Op::erf) + 1));
        const WorkingBits narrow(40);
        const Interval a = random_interval(draws),
                       b = op == Op::bessel ? Interval::of(Rational(round % 5)) : random_interval(draws),
                       result = enclose(op, a, b);
        BOOST_TEST_INFO_SCOPE("round " << round << ", " << name_of(op));
        const WorkingBits wide(exact_bits);
        for (const double share : {0.0, 1.0, draws.between(0, 1), draws.between(0, 1)}) {
            const Mpfr x = a.low + (rounded(a.high, exact_bits) - a.low) * share;
            const Mpfr y = op == Op::sech_squared
                               ? tanh(x)
                               : rounded(draws.whole(0, 1) == 0 ? b.low : b.high, exact_bits);
            const Mpfr value = apply(op, x, y);
            if (is_finite(value)) {
                // A negative base counts only under an exponent that is known to be whole.
                BOOST_REQUIRE(holds(result, value) || (op == Op::power && x < 0 && !b.is_point()));
            } else if (op != Op::divide) {
                BOOST_REQUIRE(result.doubtful || !result.is_bounded());
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(no_part_of_a_constant_snaps_to_zero) {
    // erfc(x) exp(x^2) lies between the first two partial sums of its asymptotic series.
    const double scaled = approximate(Expr("(1 - erf(110)) * exp(110^2) * 110 * sqrt(pi)"));
    BOOST_TEST(scaled > 1 - 1 / (2.0 * 110 * 110));
    BOOST_TEST(scaled < 1 - 1 / (2.0 * 110 * 110) + 1e-8);
    BOOST_TEST(constant_sign(Expr("1 - erf(110)")) == 1);
    ULPINE_CHECK_REFUSED(evaluate(Expr("(1 - erf(400)) * exp(400^2)"), 53), "cancellation");
}

BOOST_AUTO_TEST_CASE(a_constant_that_is_zero_rounds_to_zero_but_is_not_called_exact) {
    const Expr zero("sin(1)^2 + cos(1)^2 - 1");
    BOOST_TEST(constant_sign(zero) == 0);
    BOOST_TEST(!ConstantEvaluator().enclose(zero, 53).is_point());
    BOOST_TEST(constant_sign(sqrt(zero)) == 0);
    BOOST_TEST(approximate(Expr("max(pi, 4*atan(1))")) == std::acos(-1.0));
    BOOST_TEST(ConstantEvaluator().enclose(sign(zero), 53).doubtful);
    ULPINE_CHECK_REFUSED(evaluate(1 / zero, 53), "no finite value");
}

}  // namespace
}  // namespace ulpine::test
