#include <boost/test/unit_test.hpp>

#include "lib/expr/constant.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/tape.hpp"
#include "lib/expr/transform.hpp"

using namespace ulpine;

namespace {

std::vector<Expr> functions_of_xyz(const std::vector<std::string>& texts) {
    const Scope scope{{"x", Expr::variable(0)}, {"y", Expr::variable(1)}, {"z", Expr::variable(2)}};
    std::vector<Expr> functions;
    functions.reserve(texts.size());
    for (const std::string& text : texts) functions.push_back(parse_expression(text, scope));
    return functions;
}

}  // namespace

BOOST_AUTO_TEST_CASE(the_jacobian_of_lorenz_is_the_textbook_matrix) {
    const std::vector<std::string> names{"x", "y", "z"};
    std::string listing;
    for (const auto& [row, column, value] :
         jacobian(functions_of_xyz({"10*(y - x)", "x*(28 - z) - y", "x*y - 8/3*z"})))
        listing += std::to_string(row) + names[column] + ": " + to_text(value, names) + "; ";
    BOOST_TEST(listing == "0x: -10; 0y: 10; 1x: 28 - z; 1y: -1; 1z: -x; 2x: y; 2y: x; 2z: -8/3; ");
}

BOOST_AUTO_TEST_CASE(the_jacobian_agrees_with_central_differences) {
    std::vector<std::string> texts{"x^y/z",          "atan2(x - 1, y*z)", "max(x, y)*abs(z - 1)",
                                   "acosh(1 + x*z)", "x^(-5/2)",          "7"};
    for (const std::string name : {"sqrt", "cbrt", "exp", "log", "sin", "cos", "tan", "asin", "acos", "atan",
                                   "sinh", "cosh", "tanh", "sech", "asinh", "atanh", "erf"})
        texts.push_back(name + "(x*y + z/5)");
    const std::vector<Expr> functions = functions_of_xyz(texts);
    const std::vector<Expr> point{Expr("0.3"), Expr("0.7"), Expr("0.45")};
    std::vector<std::array<Expr, 3>> dense(functions.size());
    for (const auto& [row, column, value] : jacobian(functions))
        dense[row][column] = Substitution(point)(value);
    const Expr h("1e-30");
    for (std::size_t row = 0; row < functions.size(); ++row) {
        for (int column = 0; column < 3; ++column) {
            const auto shifted = [&](const Expr& by) {
                std::vector<Expr> moved = point;
                moved[column] += by;
                return evaluate(Substitution(moved)(functions[row]), 400);
            };
            const Mpfr slope = (shifted(h) - shifted(-h)) / evaluate(2 * h, 400);
            BOOST_TEST(static_cast<double>(abs(slope - evaluate(dense[row][column], 400))) < 1e-55,
                       texts[row]);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_jacobian_of_a_chain_grows_with_its_nonzeros) {
    const auto instructions = [](int n) {
        const auto u = [n](int i) { return i < 0 || i == n ? Expr(0) : Expr::variable(i); };
        std::vector<Expr> chain(n);
        for (int i = 0; i < n; ++i) chain[i] = exp(u(i - 1) - u(i)) - exp(u(i) - u(i + 1));
        const std::vector<JacobianEntry> entries = jacobian(chain);
        BOOST_TEST(entries.size() == 3 * chain.size() - 2);
        Tape tape(n);
        for (const JacobianEntry& entry : entries) tape.add(entry.value);
        return tape.instructions().size();
    };
    BOOST_TEST(instructions(1000) - instructions(900) == instructions(200) - instructions(100));
}
