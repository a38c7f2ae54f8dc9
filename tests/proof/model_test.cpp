// Models of few bits and low order, so that every part of a remainder matters, against values in MPFR.

#include "lib/expr/expr.hpp"
#include "lib/proof/detail/functions.hpp"
#include "lib/proof/detail/short_product.hpp"
#include "precision/apply.hpp"
#include "tests/proof/random.hpp"

namespace ulpine::test {
namespace {

using namespace detail::proof;

// Each source of error is left to stand alone in some draws.
ModelFunctions random_arithmetic(Draws& draws) {
    return {
        {draws.whole(0, 1) == 0 ? draws.whole(4, 16) : 100, draws.whole(0, 1) == 0 ? draws.whole(0, 3) : 30}};
}

Model random_model(Draws& draws, double first, double spread) {
    Model model{.exponent = -40 - draws.whole(0, 9)};
    const auto unit = static_cast<int>(-model.exponent);
    fmpz_poly_set_coeff_si(model.polynomial, 0, std::lround(std::ldexp(first, unit)));
    for (int k = 1, order = draws.whole(0, 3); k <= order; ++k)
        fmpz_poly_set_coeff_si(model.polynomial, k,
                               std::lround(std::ldexp(draws.between(-spread, spread), unit)));
    if (draws.whole(0, 1) == 0) model.remainder = Bound(draws.between(0, spread));
    return model;
}

// The polynomial's value, moved by this share of the remainder.
Mpfr member_at(const Model& model, const Mpfr& s, double share) {
    Mpfr value(0);
    for (long k = model.length() - 1; k >= 0; --k) value = value * s + to_interval(model.coefficient(k)).low;
    return value + rounded(model.remainder.to_mpfr(), exact_bits) * share * (1 - 1e-8);
}

BOOST_AUTO_TEST_CASE(arithmetic_holds_every_member) {
    const WorkingBits width(exact_bits);
    Draws draws(2);
    for (int round = 0; round < 1500; ++round) {
        BOOST_TEST_INFO_SCOPE("round " << round);
        const ModelFunctions arithmetic = random_arithmetic(draws);
        const Model a = random_model(draws, draws.between(-2, 2), 1),
                    b = random_model(draws, draws.between(-2, 2), 1);
        const Mpfr s(round % 3 == 0 ? draws.between(0, 1) : 1.0);
        const Mpfr x = member_at(a, s, draws.sign()), y = member_at(b, s, draws.sign());
        const Interval at = Interval::of(s);
        BOOST_REQUIRE(holds(a.range(), x));
        BOOST_REQUIRE(holds(arithmetic.cut(a).at(at), x));
        BOOST_REQUIRE(holds(arithmetic.sum(a, b).at(at), x + y));
        BOOST_REQUIRE(holds(arithmetic.difference(a, b).at(at), x - y));
        BOOST_REQUIRE(holds(arithmetic.product(a, b).at(at), x * y));
        BOOST_REQUIRE(holds(
            arithmetic.constant(to_ball(hull(Interval::of(x), Interval::of(round % 2 == 0 ? x : y)))).range(),
            x));
        Mpfr area = member_at(a, Mpfr(0), 1) - member_at(a, Mpfr(0), 0);
        for (long k = 0; k < a.length(); ++k) area += to_interval(a.coefficient(k)).low / (k + 1);
        BOOST_REQUIRE(holds(arithmetic.integral(a).at(Interval::of(Mpfr(1))), area));
    }
}

BOOST_AUTO_TEST_CASE(functions_hold_every_member_or_are_unknown) {
    const WorkingBits width(200);
    Draws draws(3);
    const std::array ops{Op::divide, Op::sqrt, Op::exp,  Op::sin,   Op::cos,  Op::sinh,        Op::cosh,
                         Op::tan,    Op::log,  Op::atan, Op::atanh, Op::asin, Op::acos,        Op::asinh,
                         Op::acosh,  Op::erf,  Op::cbrt, Op::power, Op::tanh, Op::sech_squared};
    for (const Op op : ops) {
        int known = 0;
        for (int round = 0; round < (op <= Op::cosh ? 300 : 100); ++round) {
            BOOST_TEST_INFO_SCOPE(name_of(op) << ", round " << round);
            const ModelFunctions arithmetic = random_arithmetic(draws);
            const Model u = random_model(draws, draws.between(-1, 2), std::exp2(draws.between(-8, 2)));
            const Model exponent = arithmetic.constant(to_ball(Interval::of(Rational(-7, 4))));
            const Model result = op == Op::divide ? arithmetic.reciprocal(u, u.range())
                                                  : arithmetic.apply(op, u, u.range(), exponent);
            if (!result.remainder.is_finite() || (op == Op::power && u.range().sign() < 0)) continue;
            ++known;
            for (const double s : {0.0, 1.0, draws.between(0, 1)}) {
                const Mpfr x = rounded(member_at(u, Mpfr(s), draws.sign()), 300);
                Mpfr value = op == Op::divide ? 1 / x : apply(op, x, op == Op::power ? Mpfr(-1.75) : tanh(x));
                if (op == Op::cbrt) value = abs(value);
                BOOST_REQUIRE(is_finite(value) && holds(result.at(Interval::of(Mpfr(s))), value));
            }
        }
        BOOST_TEST(known > 5, name_of(op));
    }
}

BOOST_AUTO_TEST_CASE(a_root_takes_its_branch_and_no_other) {
    // sqrt((s - 1/2)^2 + 2^-30) is near the polynomial 1/2 - s at first, but does not follow it below zero.
    const WorkingBits width(100);
    Model u{.exponent = -30};
    for (const auto& [k, term] : {std::pair(0, (1L << 28) + 1), {1, -(1L << 30)}, {2, 1L << 30}})
        fmpz_poly_set_coeff_si(u.polynomial, k, term);
    const Model root = ModelFunctions{{100, 1}}.apply(Op::sqrt, u, {Mpfr(0x1p-30), Mpfr(1)}, u);
    BOOST_TEST(holds(root.at(Interval::of(Mpfr(1))), sqrt(Mpfr(0.25 + 0x1p-30))));
}

BOOST_AUTO_TEST_CASE(the_short_product_is_flints) {
    Draws draws(4);
    const auto random_polynomial = [&] {
        IntegerPolynomial polynomial;
        Integer coefficient;
        const int bits = draws.whole(1, 400), length = draws.whole(0, 40), kind = draws.whole(0, 2);
        for (int k = 0; k < length; ++k) {
            // Runs of ones and lone ones find faulty carries.
            fmpz_set_si(coefficient, kind == 2 ? draws.whole(0, 1 << 30) : 1);
            fmpz_pow_ui(coefficient, coefficient, 1 + bits / 30);
            fmpz_mul_2exp(coefficient, coefficient, kind == 2 ? 0 : draws.whole(0, bits));
            fmpz_sub_ui(coefficient, coefficient, kind);
            if (draws.sign() < 0) fmpz_neg(coefficient, coefficient);
            fmpz_poly_set_coeff_fmpz(polynomial, k, coefficient);
        }
        return polynomial;
    };
    for (int round = 0; round < 2000; ++round) {
        const IntegerPolynomial a = random_polynomial(), b = random_polynomial();
        const int count = draws.whole(1, 60), shift = draws.whole(0, 1) * draws.whole(0, 700);
        IntegerPolynomial expected;
        fmpz_poly_mullow(expected, a, b, count);
        fmpz_poly_scalar_tdiv_2exp(expected, expected, shift);
        _fmpz_poly_normalise(expected);
        BOOST_TEST_REQUIRE(fmpz_poly_equal(short_product(a, b, count, shift), expected) == 1,
                           "round " << round);
    }
}

}  // namespace
}  // namespace ulpine::test
