// Bounds on the growth of errors, against linear equations that have closed forms.

#include "lib/proof/detail/growth.hpp"

#include "lib/proof/detail/ellipsoid.hpp"
#include "tests/proof/random.hpp"

namespace ulpine::test {
namespace {

using namespace detail::proof;

Coupling constant_coupling(int row, int column, double value, double doubt = 0) {
    Model model = ModelArithmetic{60, 0}.constant(to_ball(Interval::of(Mpfr(value))));
    model.remainder = Bound(doubt);
    return {row, column, model, model.size()};
}

BOOST_AUTO_TEST_CASE(amplification_bounds_the_exponential_and_is_near_it) {
    for (const double rate : {0.01, 0.2, 1.0, 4.0, 12.0}) {
        const std::vector couplings{constant_coupling(0, 1, rate * 1e30),
                                    constant_coupling(1, 0, -rate * 1e-30)};
        const Bounds grown = amplified(couplings, {Bound(1.0), Bound()}).value();
        BOOST_TEST(static_cast<double>(grown[0].to_mpfr()) >= std::cosh(rate));
        BOOST_TEST(static_cast<double>(grown[1].to_mpfr()) >= std::sinh(rate) * 1e-30);
        BOOST_TEST(static_cast<double>(grown[0].to_mpfr()) < 2.1 * std::cosh(rate));
    }
    BOOST_TEST(!amplified(std::vector{constant_coupling(0, 0, 1e6)}, {Bound(1.0)}));
}

// e' = a e + d gives e(s) = exp(a s) e(0) + d (exp(a s) - 1) / a.
BOOST_AUTO_TEST_CASE(a_transition_holds_the_solution_at_any_order) {
    const WorkingBits width(exact_bits);
    Draws draws(5);
    for (int round = 0; round < 400; ++round) {
        const double rate = draws.between(-3, 3) * std::exp2(-draws.whole(0, 1) * 30),
                     doubt = draws.whole(0, 1) * draws.between(0, 0.5);
        const double defect = draws.whole(0, 1) * draws.between(0, 1),
                     s = round % 2 == 0 ? 1 : draws.between(0, 1);
        const std::vector couplings{constant_coupling(0, 0, rate, doubt)};
        const Bounds start{Bound(1.0)}, entering{Bound(defect)},
            tube = amplified(couplings, {start[0] + entering[0]}).value();
        const Transition moved = transition(couplings, start, entering, tube,
                                            draws.whole(0, 1) == 0 ? draws.whole(1, 4) : 36, Mpfr(s))
                                     .value();
        const Mpfr a = Mpfr(rate) + draws.sign() * doubt, growth = exp(a * s),
                   exact = growth + defect * (growth - 1) / a;
        BOOST_TEST_REQUIRE(
            holds(Interval::around(to_interval(moved.matrix[0]).low, moved.rest[0].to_mpfr()), exact),
            "round " << round);
    }
}

BOOST_AUTO_TEST_CASE(an_ellipsoid_holds_its_points_and_does_not_grow_as_it_turns) {
    const WorkingBits width(exact_bits);
    Draws draws(6);
    for (int round = 0; round < 100; ++round) {
        Ellipsoid errors(2);
        std::array<Mpfr, 2> point{};
        for (int step = 0; step < 6; ++step) {
            const std::array box{draws.between(0, 1), draws.between(0, 1)};
            errors.add({Bound(box[0]), Bound(box[1])}, std::exp2(draws.whole(-4, 4)));
            std::vector<Ball> matrix;
            std::array<Mpfr, 2> image{};
            for (int i = 0; i < 2; ++i) point[i] += box[i];
            for (int k = 0; k < 4; ++k) {
                // Some entries are themselves uncertain.
                const Mpfr entry(draws.between(round % 2 == 0 ? -1 : 0, 1));
                matrix.push_back(to_ball({round % 3 == 0 ? entry - 1 : entry, entry}));
                image[k / 2] += entry * point[k % 2];
            }
            errors.transform(matrix);
            point = image;
            for (int i = 0; i < 2; ++i)
                BOOST_TEST_REQUIRE((abs(point[i]) <= errors.radii()[i].to_mpfr()), "round " << round);
        }
    }
    Ellipsoid errors(2);
    errors.add({Bound(1.0), Bound(1.0)}, 1024);
    std::vector<Ball> turn;
    for (const int fifths : {3, -4, 4, 3}) turn.push_back(to_ball(Interval::of(Rational(fifths, 5))));
    for (int step = 0; step < 1000; ++step) errors.transform(turn);
    BOOST_TEST(static_cast<double>(errors.radii()[0].to_mpfr()) < 1.42);
}

}  // namespace
}  // namespace ulpine::test
