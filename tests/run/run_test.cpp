#include "lib/run/run.hpp"

#include <cmath>
#include <future>

#include "tests/support/checks.hpp"
#include "tests/support/digits.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

namespace {

RunResult run_job(const Job& job, const RunOptions& options = {}) {
    return run(job.problem, job.settings, options);
}

}  // namespace

BOOST_AUTO_TEST_CASE(every_precision_and_arithmetic_gives_its_own_digits) {
    for (const char* precision :
         {"float", "double", "long-double", "double-double", "float128", "mpfr:200"}) {
        for (const char* arithmetic : {"plain", "tuned"}) {
            BOOST_TEST_CONTEXT(precision << ", " << arithmetic) {
                // No narrower type holds these numbers, so a detour through one would show.
                const Job job = oscillator_job({{"parameters.w", "1.1"},
                                                {"run.until", "0.7"},
                                                {"run.precision", precision},
                                                {"run.arithmetic", arithmetic}});
                const RunResult result = run_job(job);
                BOOST_TEST((result.outcome == Outcome::finished));
                BOOST_TEST(result.bits == job.settings.precision.bits);
                BOOST_TEST(digits_against(result.state[0], "sin(0.77)/1.1") >
                           (result.bits - 3) * std::log10(2.0));
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(one_step_of_each_method_is_its_stability_function) {
    const auto check = [](Changes method, const char* growth) {
        Scenario scenario = Scenario::from_toml(R"(
            equations = {y = "y"}
            initial = {y = 1}
            run = {until = 1, step = 1, precision = "float128"})",
                                                "growth");
        for (const auto& [key, value] : method) scenario.set(key, value);
        BOOST_TEST(digits_against(run_job(resolve(scenario)).state[0], growth) > 32, growth);
    };
    check({{"run.order", "3"}}, "1 + 1 + 1/2 + 1/6");
    check({{"run.method", "rk4"}}, "1 + 1 + 1/2 + 1/6 + 1/24");
    check({{"run.method", "rk45"}}, "1 + 1 + 1/2 + 1/6 + 1/24 + 1/120 + 1/600");
    // The diagonal Pade approximants of exp.
    check({{"run.method", "rkg"}, {"run.stages", "2"}}, "19/7");
    check({{"run.method", "rkg"}, {"run.stages", "3"}}, "193/71");
}

BOOST_AUTO_TEST_CASE(sample_times_are_exact_and_follow_the_run) {
    const SampleTimes thirds = SampleTimes::evenly(0, 1, 4);
    BOOST_TEST(thirds.size() == 4);
    BOOST_TEST((thirds.rounded_to(1, 300) == evaluate(Expr("1/3"), 300)));
    BOOST_TEST((SampleTimes::evenly(0, 5, 1).rounded_to(0, 53) == 5));

    const SampleTimes backward = SampleTimes::at(0, -3, {-2, -1});
    BOOST_TEST((backward.rounded_to(0, 53) == -1 && backward.rounded_to(1, 53) == -2));
    BOOST_CHECK_THROW(SampleTimes::at(0, 1, {2}), InputError);
}

BOOST_AUTO_TEST_CASE(samples_are_accurate_and_do_not_move_the_run) {
    const Job job = oscillator_job({{"run.until", "-8"}});
    const SampleTimes times = SampleTimes::evenly(0, -8, 17);
    const RunResult kept = run_job(job, {.times = times, .sample_invariants = true});
    BOOST_TEST((kept.state == run_job(job).state));
    BOOST_TEST_REQUIRE(kept.samples.size() == 17);
    for (int row = 0; row < 17; ++row) {
        BOOST_TEST(digits_against(kept.samples[row].state[0], "sin(-" + std::to_string(row) + "/2)") > 14.5);
        BOOST_TEST(log10_of(kept.samples[row].invariant_errors.at(0)) < -14.5);
    }

    std::size_t row = 0;
    const auto compare = [&](const Sample& sample) {
        BOOST_TEST((sample.state == kept.samples[row++].state));
    };
    BOOST_TEST(run_job(job, {.times = times, .on_sample = compare}).samples.empty());
    BOOST_TEST(row == 17);
}

BOOST_AUTO_TEST_CASE(an_invariant_error_is_relative_to_the_start) {
    // Each step of Euler's method multiplies the energy by 1 + h^2.
    const RunResult result =
        run_job(oscillator_job({{"initial.v", "3"}, {"run.order", "1"}, {"run.step", "1/4"}}));
    BOOST_TEST(result.counts.steps == 4);
    BOOST_TEST(result.invariants.at(0).name == "energy");
    BOOST_TEST(digits_against(result.invariants[0].final, "(17/16)^4 - 1") > 15);
    BOOST_TEST((result.invariants[0].max == result.invariants[0].final));
}

BOOST_AUTO_TEST_CASE(a_stopping_event_ends_the_run_and_is_the_last_sample) {
    Job job = oscillator_job({{"run.until", "10"}});
    job.problem.system.events = {{.name = "top", .when = Expr::variable(1)},
                                 {"rising", Expr::variable(0), Direction::up, true}};
    const RunResult result = run_job(job, {.times = SampleTimes::evenly(0, 10, 3)});
    BOOST_TEST((result.outcome == Outcome::stopped));
    BOOST_TEST_REQUIRE(result.events.size() == 3);
    BOOST_TEST(digits_against(result.events[0].t, "pi/2") > 14.5);
    BOOST_TEST(digits_against(result.events[1].t, "3*pi/2") > 14.5);
    BOOST_TEST(digits_against(result.t, "2*pi") > 14.5);
    BOOST_TEST((result.events[2].event == 1 && result.samples.size() == 3));
    BOOST_TEST((result.samples.back().t == result.t));
}

BOOST_AUTO_TEST_CASE(a_run_that_fails_keeps_its_rows) {
    // x = tan(t)
    const Job job = oscillator_job({{"equations.x", "1 + x^2"}, {"run.until", "2"}});
    const RunResult result = run_job(job, {.times = SampleTimes::evenly(0, 2, 3)});
    BOOST_TEST((result.outcome == Outcome::failed));
    BOOST_TEST(digits_against(result.t, "pi/2") > 10);
    BOOST_TEST_REQUIRE(result.samples.size() == 2);
    BOOST_TEST(digits_against(result.samples[1].state[0], "tan(1)") > 14.5);
    BOOST_CHECK_THROW(require_success(result), IntegrationError);
}

BOOST_AUTO_TEST_CASE(the_monitor_interrupts_an_endless_run) {
    const RunResult result =
        run_job(oscillator_job({{"run.until", "1e12"}}), {.hooks = {.monitor = [](double done) {
                                                              if (done > 0) throw Interrupted();
                                                          }}});
    BOOST_TEST((result.outcome == Outcome::interrupted && result.t > 0));
    BOOST_TEST(log10_of(result.state[0] - sin(result.t)) < -8);
    BOOST_CHECK_THROW(require_success(result), Interrupted);
}

BOOST_AUTO_TEST_CASE(runs_on_several_threads_share_a_problem_and_nothing_else) {
    const Job job = oscillator_job({{"equations.v", "-sin(x)*pi"}});
    const auto in_every_precision = [&] {
        std::vector<Mpfr> ends;
        for (const char* precision : {"double", "double-double", "float128", "mpfr:150"}) {
            RunSettings settings = job.settings;
            settings.precision = Precision::parse(precision);
            ends.push_back(run(job.problem, settings).state[0]);
        }
        mpfr_free_cache2(MPFR_FREE_LOCAL_CACHE);
        return ends;
    };
    auto first = std::async(std::launch::async, in_every_precision);
    auto second = std::async(std::launch::async, in_every_precision);
    const std::vector<Mpfr> ends = first.get();
    BOOST_TEST((ends == second.get() && ends == in_every_precision()));
}
