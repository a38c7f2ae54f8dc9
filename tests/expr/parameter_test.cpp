#include "lib/expr/parameter.hpp"

#include <boost/test/unit_test.hpp>

#include "lib/expr/parser.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"
#include "tests/support/checks.hpp"

using namespace ulpine;

namespace {

Expr with_k(const Expr& expression, const Expr& k) { return ParameterBinding({{"k", k}})(expression); }

}  // namespace

BOOST_AUTO_TEST_CASE(a_term_that_folded_away_comes_back) {
    const Scope scope{{"x", Expr::variable(0)}, {"k", Expr::parameter(0, 0)}};
    const Expr formula = parse_expression("k*sin(x) + x^k", scope);
    BOOST_TEST(formula.is_number(1));
    BOOST_TEST(to_text(with_k(formula, 1)) == "sin(y0) + y0");
    BOOST_TEST(to_text(with_k(with_k(formula, 1), 3)) == "3*sin(y0) + y0^3");
    BOOST_TEST(to_text(with_k(derivative(formula, scope.at("x")), 2)) == "2*cos(y0) + 2*y0");
    BOOST_TEST(with_k(formula.folded(), 3).is_number(1));
    ULPINE_CHECK_REFUSED(with_k(1 / (scope.at("k") - 1), 1), "division by zero");
}

BOOST_AUTO_TEST_CASE(a_formula_may_be_far_deeper_than_the_stack) {
    const Expr k = Expr::parameter(0, 1);
    Expr total;
    for (int i = 0; i < 100'000; ++i) total += k;
    BOOST_TEST(total.is_number(100'000));
    BOOST_TEST(with_k(total, 3).is_number(300'000));
    ULPINE_CHECK_REFUSED(with_k(total, Expr::pi()), "more than 2000 operations deep");
}

BOOST_AUTO_TEST_CASE(shared_parts_of_a_formula_are_bound_once) {
    Expr doubled = Expr::parameter(0, 0);
    for (int i = 0; i < 60; ++i) doubled += doubled;
    BOOST_TEST(with_k(doubled, 1).is_number(1L << 60));
}
