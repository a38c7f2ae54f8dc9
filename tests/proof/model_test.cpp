// Models of few bits and low order, so that every part of a remainder matters, against values in MPFR.

#include "lib/expr/expr.hpp"
#include "lib/proof/detail/functions.hpp"
#include "precision/apply.hpp"
#include "tests/proof/random.hpp"

namespace ulpine::test {
namespace {

using namespace detail::proof;

// Each source of error is left to stand alone in some draws.
ModelFunctions random_arithmetic(Draws& draws) {
    return {
        {draws.whole(0, 1) == 0 ? draws.whole(1, 16) : 100, draws.whole(0, 1) == 0 ? draws.whole(0, 3) : 30}};
}

Model model_of(const std::vector<Mpfr>& coefficients) {
    BallPolynomial terms;
    for (std::size_t k = 0; k < coefficients.size(); ++k)
        arb_poly_set_coeff_arb(terms, static_cast<long>(k), to_ball(Interval::of(coefficients[k])));
    return ModelArithmetic{exact_bits, 0}.from({terms->coeffs, static_cast<std::size_t>(terms->length)});
}

Model random_model(Draws& draws, double first, double spread) {
    std::vector<Mpfr> coefficients{Mpfr(first)};
    for (int k = 1, order = draws.whole(0, 3); k <= order; ++k)
        coefficients.emplace_back(draws.between(-spread, spread));
    Model model = model_of(coefficients);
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
    const std::array ops{Op::divide, Op::sqrt,         Op::exp,   Op::sin,   Op::cos,   Op::sinh,
                         Op::cosh,   Op::tan,          Op::log,   Op::atan,  Op::atanh, Op::asin,
                         Op::acos,   Op::asinh,        Op::acosh, Op::erf,   Op::cbrt,  Op::power,
                         Op::tanh,   Op::sech_squared, Op::erfc,  Op::bessel};
    for (const Op op : ops) {
        int known = 0;
        for (int round = 0; round < (op <= Op::cosh ? 300 : 100); ++round) {
            BOOST_TEST_INFO_SCOPE(name_of(op) << ", round " << round);
            const ModelFunctions arithmetic = random_arithmetic(draws);
            const Model u = random_model(draws, draws.between(-1, 2), std::exp2(draws.between(-8, 2)));
            const Mpfr second(op == Op::bessel ? round % 4 : -1.75);
            const Model exponent = arithmetic.constant(to_ball(Interval::of(second)));
            const Model result = op == Op::divide ? arithmetic.reciprocal(u, u.range())
                                                  : arithmetic.apply(op, u, u.range(), exponent);
            if (!result.remainder.is_finite() || (op == Op::power && u.range().sign() < 0)) continue;
            ++known;
            for (const double s : {0.0, 1.0, draws.between(0, 1)}) {
                const Mpfr x = rounded(member_at(u, Mpfr(s), draws.sign()), 300);
                Mpfr value =
                    op == Op::divide ? 1 / x : apply(op, x, op == Op::sech_squared ? tanh(x) : second);
                if (op == Op::cbrt) value = abs(value);
                BOOST_REQUIRE(is_finite(value) && holds(result.at(Interval::of(Mpfr(s))), value));
            }
        }
        BOOST_TEST(known > 5, name_of(op));
    }
}

BOOST_AUTO_TEST_CASE(a_root_takes_its_branch_and_no_other) {
    // sqrt((s - 1/2)^2 + 2^-44) is near the polynomial 1/2 - s at first, but does not follow it below zero.
    const WorkingBits width(100);
    const Model u = model_of({Mpfr(0.25 + 0x1p-44), Mpfr(-1), Mpfr(1)});
    for (int order = 1; order <= 8; ++order) {
        const Model root = ModelFunctions{{100, order}}.apply(Op::sqrt, u, {Mpfr(0x1p-44), Mpfr(1)}, u);
        BOOST_TEST(holds(root.at(Interval::of(Mpfr(1))), sqrt(Mpfr(0.25 + 0x1p-44))));
    }
}

}  // namespace
}  // namespace ulpine::test
