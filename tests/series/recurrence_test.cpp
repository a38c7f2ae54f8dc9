#include <boost/test/unit_test.hpp>
#include <random>

#include "lib/expr/transform.hpp"
#include "lib/kernels/bound_tape.hpp"
#include "lib/series/roots.hpp"
#include "lib/series/series_plan.hpp"

using namespace ulpine;

namespace {

// A random expression in t that is analytic near t = 1/4. Each function gets an argument in its domain.
Expr random_expression(std::mt19937& random, int depth) {
    const auto fraction = [&] { return Expr(static_cast<int>(random() % 8) + 1) / 5; };
    if (depth == 0) return random() % 3 == 0 ? fraction() - Expr::time() : Expr::time() * fraction();
    const Expr a = random_expression(random, depth - 1);
    const auto other = [&] { return random_expression(random, static_cast<int>(random() % depth)); };
    const auto op = static_cast<Op>(random() % (static_cast<int>(Op::erf) + 1));
    switch (op) {
        case Op::add:
        case Op::subtract:
        case Op::multiply: return combine(op, a, other());
        case Op::divide: return other() / (1 + a * a);
        case Op::power:
            return pow(1 + a * a,
                       random() % 4 == 0 ? other() : Expr(static_cast<int>(random() % 31) - 15) / 6);
        case Op::angle: return atan2(a + Expr::pi() / 100, other());
        case Op::sech_squared: return combine(op, a, tanh(a));
        case Op::signum: return a * sign(a - Expr::pi() / 7);
        case Op::sign: return abs(a - Expr::pi() / 7);
        case Op::floor: return a * floor(a + Expr::pi() / 7);
        case Op::bessel: return bessel_j(2, a);
        case Op::gamma: return a * combine(op, Expr(1) / 3, Expr(1) / 3);
        case Op::sqrt:
        case Op::log:
        case Op::acosh: return combine(op, 2 + a * a, 0);
        case Op::cbrt: return cbrt(-1 - a * a);
        case Op::tan:
        case Op::asin:
        case Op::acos:
        case Op::atanh: return combine(op, a / (1 + a * a), 0);
        default: return combine(op, a, a);
    }
}

// The k-th Taylor coefficient at t = 1/4 as a forward difference of values alone, in 1600 bits.
Mpfr coefficient_by_differences(const Expr& function, int k) {
    const WorkingBits width(1600);
    Rounder<Mpfr> round;
    Functions<Mpfr> values(0, std::span(&function, 1), round);
    Mpfr total;
    Mpfr weight = 1;
    for (int j = 0; j <= k; ++j) {
        values.evaluate({Mpfr(1) / 4 + ldexp(Mpfr(k - j), -180), Mpfr(0)}, nullptr);
        total += weight * values[0];
        weight = -weight * (k - j) / (j + 1);
    }
    for (int j = 1; j <= k; ++j) total = ldexp(total, 180) / j;
    return total;
}

}  // namespace

BOOST_AUTO_TEST_CASE(series_of_random_expressions_match_high_precision_differences) {
    const WorkingBits width(200);
    for (unsigned seed = 0; seed < 150; ++seed) {
        std::mt19937 random(seed);
        const Expr function = random_expression(random, 1 + static_cast<int>(seed % 3));
        const std::vector<Expr> functions{function, derivative(function, Expr::time())};
        const SeriesPlan plan = make_series_plan({}, functions);
        Rounder<Mpfr> round;
        std::vector<Mpfr> slots = make_slots(plan.tape, round);
        slots[plan.tape.time_slot()] = Mpfr(1) / 4;
        GenericEvaluator<Mpfr>(plan.tape.instructions()).evaluate(slots.data());
        GenericKernel<Mpfr> kernel(plan.program);
        kernel.expand(slots.data(), {.order = 7});
        for (const int k : {2, 6}) {
            const Mpfr expected = coefficient_by_differences(function, k);
            // The differences are off by 2^-180 of the next coefficient; a wrong rule is off by order 1.
            const Mpfr allowed = ldexp(1 + abs(expected), -150);
            BOOST_TEST_INFO_SCOPE("seed " << seed << ", order " << k << ": " << to_text(function));
            BOOST_CHECK_LE(abs(kernel.coefficient(plan.first_function, k) - expected), allowed);
            BOOST_CHECK_LE(abs(kernel.coefficient(plan.first_function + 1, k - 1) / k - expected), allowed);
        }
    }
}

BOOST_AUTO_TEST_CASE(every_root_of_a_random_polynomial_is_isolated_and_refined) {
    const WorkingBits width(200);
    std::mt19937 random(5);
    for (int trial = 0; trial < 40; ++trial) {
        std::vector<Mpfr> roots;
        for (int i = 0; i < 1 + trial % 3; ++i) {
            roots.push_back(Mpfr(1 + 300 * i + static_cast<int>(random() % 290)) / 1000);
            roots.push_back(roots.back() + ldexp(Mpfr(1), -10 - static_cast<int>(random() % 40)));
        }
        std::vector<Mpfr> coefficients{Mpfr(1)};
        for (const Mpfr& root : roots) {
            coefficients.insert(coefficients.begin(), Mpfr(0));
            for (std::size_t k = 0; k + 1 < coefficients.size(); ++k)
                coefficients[k] -= root * coefficients[k + 1];
        }
        const auto value = [&](const Mpfr& x) { return polynomial_value(coefficients, x); };
        std::size_t found = 0;
        Mpfr start = 0;
        for (const Mpfr& end : isolate_roots(coefficients)) {
            if (sign_of(value(start)) * sign_of(value(end)) < 0) {
                // Roots 2^-50 apart amplify the coefficients' round-off by about 2^60.
                const Mpfr root = refine_root(value, start, value(start), end, value(end));
                BOOST_CHECK_LE(abs(root - roots.at(found++)), ldexp(Mpfr(1), -125));
            }
            if (value(end) != 0) start = end;
        }
        BOOST_TEST(found == roots.size());
    }
}
