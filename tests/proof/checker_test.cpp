// The checker can fail: what is wrong is rejected, or is inside a wider enclosure.

#include "lib/proof/checker.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "tests/proof/random.hpp"

namespace ulpine::test {
namespace {

constexpr int proof_bits = 100;
constexpr int proposed_order = 44;

System system_of(const std::vector<Expr>& derivatives, const std::vector<Expr>& initial) {
    return {std::vector<std::string>(initial.size(), "y"), derivatives, initial, 0, {}};
}

// The Taylor polynomial of y' = rate y^2 over a duration: y / (1 - rate y t).
ProposedStep geometric_step(const Checker& checker, const Mpfr& rate, const Mpfr& duration,
                            const Rational& length, double log_tolerance) {
    ProposedStep step{length, {{}}, proposed_order, {log_tolerance}};
    Mpfr term = checker.centre()[0];
    for (int k = 0; k < proposed_order; ++k)
        step.terms[0].push_back(term *= rate * checker.centre()[0] * duration);
    return step;
}

enum class Corruption { coefficient, step, constant, start };

// Solves y' = y^2 / 3 from 1 to t = 1 in eight steps, of which one is corrupted by 2^-size. Returns whether
// all were proved.
bool is_proved_despite(Corruption corruption, int size, double log_tolerance, Draws& draws) {
    const WorkingBits width(proof_bits);
    const Expr y = Expr::variable(0), blur = pow(Expr(2), -size);
    const System system = system_of({y * y / 3}, {corruption == Corruption::start ? 1 - blur : 1});
    Checker checker(system, 1, corruption == Corruption::start ? std::vector{blur} : std::vector<Expr>{},
                    proof_bits);
    const int victim = draws.whole(0, 7);
    for (int number = 0; number < 8; ++number) {
        const Mpfr error = number == victim ? ldexp(Mpfr(draws.sign()), -size) : Mpfr(0);
        ProposedStep step = geometric_step(
            checker, (corruption == Corruption::constant ? 1 + error : Mpfr(1)) / 3,
            (corruption == Corruption::step ? 1 + error : Mpfr(1)) / 8, Rational(1, 8), log_tolerance);
        if (corruption == Corruption::coefficient)
            step.terms[0][draws.whole(0, 3) == 0 ? draws.whole(0, proposed_order - 1) : 0] += error;
        if (checker.check(step).kind != StepVerdict::proved) return false;
        const WorkingBits exact(exact_bits);
        const Mpfr end = Mpfr(number + 1) / 8, inside = end - draws.between(0, 0.125);
        BOOST_REQUIRE(holds(Interval::around(checker.centre()[0], checker.radii()[0]), 1 / (1 - end / 3)));
        BOOST_REQUIRE(holds(checker.state_at(Interval::of(inside))[0], 1 / (1 - inside / 3)));
    }
    return true;
}

BOOST_AUTO_TEST_CASE(a_corrupted_step_is_rejected_or_still_enclosed) {
    Draws draws(7);
    for (const Corruption corruption :
         {Corruption::coefficient, Corruption::step, Corruption::constant, Corruption::start}) {
        for (int size = 5; size <= proof_bits + 4; size += size < 90 ? 6 : 1) {
            BOOST_TEST_INFO_SCOPE("kind " << static_cast<int>(corruption) << ", size " << size);
            BOOST_TEST(is_proved_despite(corruption, size, 10, draws));
            const bool proved = is_proved_despite(corruption, size, -90, draws);
            if (size >= proof_bits) BOOST_TEST(proved);
            if (size < 70 && corruption != Corruption::start) BOOST_TEST(!proved);
        }
    }
}

// y' = rate y^2 gives y / (1 - rate y t). Few bits, few terms and a blurred start each stand alone in some
// draws.
BOOST_AUTO_TEST_CASE(a_poor_proposal_from_a_blurred_start_encloses_every_solution) {
    Draws draws(8);
    int proved = 0;
    for (int round = 0; round < 600; ++round) {
        BOOST_TEST_INFO_SCOPE("round " << round);
        const WorkingBits width(exact_bits);
        const Expr y = Expr::variable(0), start = Expr(draws.whole(20, 40)) / 31;
        const Expr rate = Expr(draws.whole(-8, 8)) / (draws.whole(0, 1) == 0 ? 29 : 1 << 20);
        const Expr blur = draws.whole(0, 1) * pow(Expr(2), -draws.whole(3, 12));
        const System system = system_of({rate * y * y}, {start});
        Checker checker(system, 1, std::vector{blur}, draws.whole(0, 1) == 0 ? draws.whole(16, 40) : 100);
        const Mpfr a = evaluate(rate, exact_bits);
        ProposedStep step = geometric_step(checker, a, Mpfr(1), 1, 100);
        if (draws.whole(0, 1) == 0) step.terms[0].resize(draws.whole(0, 3));
        if (checker.check(step).kind != StepVerdict::proved) continue;
        ++proved;
        for (const int side : {-1, 1}) {
            const Mpfr first = evaluate(start + side * blur, exact_bits), t(draws.between(0, 1));
            BOOST_REQUIRE(
                holds(Interval::around(checker.centre()[0], checker.radii()[0]), first / (1 - a * first)));
            BOOST_REQUIRE(holds(checker.state_at(Interval::of(t))[0], first / (1 - a * first * t)));
        }
    }
    BOOST_TEST(proved > 500);
}

// A straight line, by default with any error allowed.
StepVerdict::Kind check_line(Checker& checker, const Mpfr& change, double log_tolerance = 100) {
    return checker.check({1 - checker.clock(), {{change}}, 20, {log_tolerance}}).kind;
}

BOOST_AUTO_TEST_CASE(no_step_passes_a_pole_or_leaves_a_domain_however_faint) {
    const Expr t = Expr::time(), y = Expr::variable(0), faint("1e-300"), half = Expr(1) / 2;
    for (const Expr& slope : {1 + faint / (t - half), 1 + faint * sqrt(pow(t - half, 2) - faint),
                              1 + faint * log(half - y), 4 * (1 + y * y)}) {
        const System system = system_of({slope}, {0});
        Checker checker(system, 1, {}, proof_bits);
        BOOST_TEST(check_line(checker, Mpfr(1)) != StepVerdict::proved);
    }
}

BOOST_AUTO_TEST_CASE(no_step_is_proved_if_a_solution_near_it_blows_up) {
    const Expr y = Expr::variable(0);
    const System system = system_of({3 * y + pow(5 * y, 20)}, {0});
    Checker checker(system, 1, std::vector{Expr(1) / 50}, proof_bits);
    BOOST_TEST(check_line(checker, Mpfr(0)) != StepVerdict::proved);
}

BOOST_AUTO_TEST_CASE(a_step_ends_before_any_solution_meets_an_event) {
    const Expr y = Expr::variable(0), half = Expr(1) / 2;
    for (const Expr& function : {y - half, half * half - y * y}) {
        System system = system_of({1}, {0});
        system.events.push_back({"half", function});
        Checker checker(system, 1, std::vector{Expr(1) / 100}, proof_bits);
        BOOST_REQUIRE(check_line(checker, Mpfr(1)) == StepVerdict::proved);
        BOOST_TEST((checker.clock() <= Rational(49, 100)));
    }
}

BOOST_AUTO_TEST_CASE(a_pulse_that_the_proposal_missed_is_in_the_enclosure) {
    const System system = system_of({exp(-pow(1000 * (Expr::time() - Expr(1) / 3), 2))}, {0});
    Checker checker(system, 1, {}, proof_bits);
    BOOST_REQUIRE(check_line(checker, Mpfr(0)) == StepVerdict::proved);
    BOOST_TEST(holds(Interval::around(checker.centre()[0], checker.radii()[0]), sqrt(pi(100)) / 1000));
}

BOOST_AUTO_TEST_CASE(a_step_ends_before_a_jump_and_a_bridge_encloses_the_crossing) {
    const WorkingBits width(exact_bits);
    const Expr y = Expr::variable(0), blur = pow(Expr(2), -60);
    for (const int off : {-1, 1}) {
        System system = system_of({2 + sign(y)}, {Expr(-1) / 3 + off * blur});
        system.events.push_back({"zero", y});
        Checker checker(system, 1, std::vector{blur}, proof_bits);
        BOOST_REQUIRE(check_line(checker, Mpfr(1), -80) == StepVerdict::proved);
        BOOST_TEST((checker.clock() < Rational(1, 3)));
        BOOST_TEST(!checker.equations());
        BOOST_REQUIRE(!checker.bridge(0, std::vector{0.0}));
        BOOST_REQUIRE(checker.events().size() == 1);
        BOOST_TEST(holds(checker.events()[0].time, Mpfr(1) / 3));
        BOOST_REQUIRE(check_line(checker, 3 * Interval::of(Rational(1 - checker.clock())).low, -80) ==
                      StepVerdict::proved);
        BOOST_TEST(holds(Interval::around(checker.centre()[0], checker.radii()[0]), Mpfr(2)));
        BOOST_TEST(static_cast<double>(checker.radii()[0]) < 0x1p-48);
    }
}

BOOST_AUTO_TEST_CASE(a_reset_takes_every_solution_to_its_new_state) {
    const WorkingBits width(exact_bits);
    const Expr y = Expr::variable(0), blur = pow(Expr(2), -60), third = Expr(1) / 3;
    // Solutions of y' = 1 from near 2/3 are near 1 when the state is set.
    for (const Expr& value : {1000 * y, 1000 * abs(y - 1), 1000 * sign(y - 1), Expr(0)}) {
        System system = system_of({1}, {2 * third});
        system.events.push_back({.name = "set", .when = 1, .set = {{0, value}}, .at = {third}});
        Checker checker(system, 1, std::vector{blur}, proof_bits);
        const Rational length = checker.horizon();
        BOOST_REQUIRE(checker.check({length, {{Interval::of(length).low}}, 1, {-80}}).kind ==
                      StepVerdict::proved);
        BOOST_REQUIRE(!checker.bridge(0, std::vector{0.0}));
        const Mpfr since = Interval::of(Rational(checker.clock() - Rational(1, 3))).low;
        for (const int off : {-1, 0, 1}) {
            const Expr after = Substitution(std::vector{1 + off * blur}, third)(value);
            BOOST_TEST(holds(Interval::around(checker.centre()[0], checker.radii()[0]),
                             evaluate(after, exact_bits) + since));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_bridge_takes_every_solution_across) {
    const WorkingBits width(exact_bits);
    const System system = system_of({2 + sign(Expr::variable(0))}, {0});
    Checker checker(system, 1, std::vector{pow(Expr(2), -60)}, proof_bits);
    BOOST_REQUIRE(!checker.bridge(0, std::vector{0.0}));
    BOOST_REQUIRE(check_line(checker, 3 * Interval::of(Rational(1 - checker.clock())).low, -80) ==
                  StepVerdict::proved);
    BOOST_TEST(holds(Interval::around(checker.centre()[0], checker.radii()[0]), 3 - Mpfr(3 * 0x1p-60)));
}

BOOST_AUTO_TEST_CASE(a_bridge_follows_a_chain_of_variables_that_start_at_rest) {
    const WorkingBits width(exact_bits);
    const System system = system_of({1, sign(Expr::variable(0)), Expr::variable(1)}, {0, 0, 0});
    Checker checker(system, 1, {}, proof_bits);
    BOOST_REQUIRE(!checker.bridge(0, std::vector{0.0, 0.0, 0.0}));
    const Mpfr t = Interval::of(checker.clock()).low;
    BOOST_TEST(holds(Interval::around(checker.centre()[2], checker.radii()[2]), t * t / 2));
}

BOOST_AUTO_TEST_CASE(a_bridge_does_not_choose_among_solutions) {
    const Expr y = Expr::variable(0);
    for (const Expr& slope : {sqrt(y), cbrt(y) * cbrt(y)}) {
        const System system = system_of({slope}, {0});
        Checker checker(system, 1, {}, proof_bits);
        BOOST_TEST(check_line(checker, Mpfr(0)) == StepVerdict::needs_bridge);
        BOOST_TEST(checker.bridge(0, std::vector{0.0}).value().cause.find("not be unique") !=
                   std::string::npos);
    }
}

}  // namespace
}  // namespace ulpine::test
