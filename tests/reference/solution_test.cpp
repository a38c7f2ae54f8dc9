#include "lib/reference/solution.hpp"

#include <cmath>

#include "lib/reference/metric.hpp"
#include "lib/reference/recipe.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/digits.hpp"
#include "tests/support/files.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

BOOST_AUTO_TEST_SUITE(solutions)

BOOST_AUTO_TEST_CASE(samples_and_events_have_their_digits_and_lie_within_their_bounds) {
    Job job = oscillator_job();
    job.problem.system.events = {{.name = "half", .when = 2 * Expr::variable(0) - 1}};
    const ReferenceSolution solution = reference_solution(job, {.digits = 60}, SampleTimes::evenly(0, 1, 4));
    const auto check = [](const CheckedValue& checked, const char* closed_form) {
        BOOST_TEST(-log10_of(checked.error) > 60, closed_form);
        BOOST_TEST(digits_against(checked.value, closed_form) >= -log10_of(checked.error), closed_form);
    };
    BOOST_TEST((solution.digits == 60 && solution.failure.empty()));
    check(solution.end.state[0], "sin(1)");
    check(solution.samples.at(1).state[1], "cos(1/3)");
    check(solution.events.at(0).at.t, "pi/6");
    check(solution.events[0].at.state[1], "sqrt(3)/2");
}

BOOST_AUTO_TEST_CASE(a_small_value_gets_its_own_digits_and_a_zero_is_unresolved) {
    const auto end_at = [](const char* until) {
        return reference_solution(oscillator_job({{"run.until", until}}), {.digits = 10}).end.state[0];
    };
    BOOST_TEST(digits_against(end_at("pi - 1e-40").value, "1e-40") > 50);
    const CheckedValue zero = end_at("pi");
    BOOST_TEST(!zero.resolved);
    BOOST_TEST(to_decimal(zero, 10).starts_with("0e-"));
}

// Long enough that the two runs move to threads of their own.
BOOST_AUTO_TEST_CASE(the_two_runs_give_the_same_bits_side_by_side) {
    // x = exp(sin(t))
    const Job job = oscillator_job({{"equations.x", "x*cos(t)"}, {"initial.x", "1"}, {"run.until", "40"}});
    const auto solve = [&](int threads) {
        return reference_solution(job, {.digits = 80, .threads = threads}).end.state[0].value;
    };
    const Mpfr alone = solve(1);
    BOOST_TEST(digits_against(alone, "exp(sin(40))") > 80);
    BOOST_TEST((solve(4) == alone));
}

BOOST_FIXTURE_TEST_CASE(an_interrupted_reference_goes_on_to_the_same_bits, OutputFolder) {
    const ReferenceOptions options{.digits = 40, .threads = 2};
    const Progress stop{.monitor = [](double done) {
        if (done > 0) throw Interrupted();
    }};
    // The monitor is called by the clock, so the run is made longer until it is.
    for (long end = 100; end < 1'000'000; end *= 3) {
        const std::string until = std::to_string(end);
        const Job job = oscillator_job({{"run.until", until}});
        const Identity identity = reference_identity(job, options, {});
        Checkpoint first(path(until), "reference", identity);
        if (message_of<Interrupted>([&] { reference_solution(job, options, {}, stop, &first); }).empty())
            continue;

        Checkpoint second(path(until), "reference", identity);
        BOOST_TEST(second.stored().has_value());
        const Mpfr resumed = reference_solution(job, options, {}, {}, &second).end.state[0].value;
        BOOST_TEST((resumed == reference_solution(job, options).end.state[0].value));
        BOOST_TEST(digits_against(resumed, "sin(" + until + ")") > 40);
        return;
    }
    BOOST_FAIL("no run was interrupted");
}

BOOST_AUTO_TEST_CASE(a_metric_measures_the_scaled_state_or_an_invariant) {
    const Problem problem = oscillator_job({{"initial.v", "2"}}).problem;
    const auto distance = [&](const std::string& name) {
        const Metric metric(problem, name, {Mpfr(4), Mpfr(100)}, 100);
        return distance_between(metric.read(0, {Mpfr(0), Mpfr(2)}), metric.read(0, {Mpfr(1), Mpfr(3)}));
    };
    BOOST_TEST((distance(state_metric) == 0.25));
    BOOST_TEST((distance("energy") == 1.5));  // (10 - 4) / 4
    BOOST_TEST(std::isinf(log10_of(distance_between({}, {Mpfr(1)}))));
    ULPINE_CHECK_REFUSED(find_metric(problem, "momentum"), "energy");
}

BOOST_AUTO_TEST_CASE(a_short_step_is_the_longest_round_one_that_fits) {
    BOOST_TEST(constant_sign(short_step(std::log10(0.029)).value - Expr("0.025")) == 0);
    BOOST_TEST(constant_sign(short_step(-400.01).value - Expr("9e-401")) == 0);
}

BOOST_AUTO_TEST_SUITE_END()
