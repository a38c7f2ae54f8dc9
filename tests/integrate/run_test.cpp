#include <boost/test/unit_test.hpp>

#include "lib/integrate/method_table.hpp"
#include "lib/jobs/parallel.hpp"
#include "tests/integrate/jobs.hpp"
#include "tests/support/checks.hpp"

namespace ulpine::test {

BOOST_AUTO_TEST_CASE(a_right_hand_side_written_once_runs_in_every_precision) {
    const auto oscillator = [](const auto& /*t*/, const auto& y, auto& slope) {
        slope[0] = y[1];
        slope[1] = -y[0] / 100;
    };
    const Problem problem = make_problem(oscillator, {1, 0});
    const WorkingBits wide(400);
    for (const char* name : {"float", "double", "long-double", "double-double", "float128", "mpfr:300"}) {
        RunSettings settings;
        settings.until = 20;
        settings.precision = Precision::parse(name);
        const Mpfr error = abs(run(problem, settings).state[0] - cos(Mpfr(2)));
        // The input 1/100, and a few steps, each round once.
        BOOST_TEST(log10_of(error) < (3 - settings.precision.bits) * std::log10(2.0), name);
    }
}

BOOST_AUTO_TEST_CASE(precision_does_not_leak_between_threads) {
    std::vector<Job> jobs;
    std::vector<std::vector<Mpfr>> alone;
    for (const char* precision : {"mpfr:100", "mpfr:1000"}) {
        jobs.push_back(built_in_job("pendulum", {{"run.precision", precision}, {"run.until", "1/4"}}));
        alone.push_back(run_job(jobs.back()).state);
    }
    std::vector<std::vector<Mpfr>> together(6);
    for_each_job(6, 2, [&](long index, const Monitor&) { together[index] = run_job(jobs[index % 2]).state; });
    for (int index = 0; index < 6; ++index) {
        BOOST_TEST((together[index] == alone[index % 2]));
        BOOST_TEST(bits_of(together[index][0]) == (index % 2 == 0 ? 100 : 1000));
    }
}

BOOST_AUTO_TEST_CASE(a_restored_run_ends_on_the_same_bits) {
    for (const std::string precision : {"float", "double", "long-double", "double-double", "float128",
                                        "mpfr:90", "binary:30:8", "binary:60:8"}) {
        for (const std::string method :
             {"ps", "rk4", "rk45", "rkg", "dop853", "trapezoid", "leapfrog", "boris", "vay", "radau"}) {
            const Job job =
                built_in_job(method == "leapfrog" ? "kepler" : "harris-electron",
                             {{"run.precision", precision},
                              {"run.method", method},
                              {"run.step", info_of(method_named(method).value()).adapts ? "adaptive" : "0.5"},
                              {"run.rounding", precision.starts_with("binary") ? "stochastic" : "nearest"},
                              {"run.staggered", method == "vay" ? "true" : "false"},
                              {"run.tolerance", "1e-6"},
                              {"run.until", "12"}});
            const RunResult unbroken = run_job(job);
            const auto first = start_integration(job.problem, job.settings);
            BOOST_TEST(first->advance(2));
            const auto second = start_integration(job.problem, job.settings);
            second->restore(first->save());
            const RunResult resumed = run(*second);
            BOOST_TEST((resumed.state == unbroken.state), precision << " " << method);
            BOOST_TEST(resumed.counts.steps == unbroken.counts.steps);
            BOOST_TEST((resumed.invariants[0].max == unbroken.invariants[0].max));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_run_that_resets_or_slides_can_be_restored_after_any_step) {
    for (const char* problem : {"bouncing-ball", "dosing", "dry-friction", "lane-emden"}) {
        for (const char* method : {"ps", "dop853", "radau"}) {
            const Job job = built_in_job(problem, {{"run.method", method}, {"run.tolerance", "1e-8"}});
            const RunResult unbroken = run_job(job);
            auto integration = start_integration(job.problem, job.settings);
            while (integration->advance(1)) {
                const std::string saved = integration->save();
                integration = start_integration(job.problem, job.settings);
                integration->restore(saved);
            }
            const RunResult resumed = integration->result();
            BOOST_TEST((resumed.state == unbroken.state), problem << " " << method);
            BOOST_TEST(resumed.events.size() == unbroken.events.size());
            BOOST_TEST(resumed.slidings.size() == unbroken.slidings.size());
        }
    }
}

BOOST_AUTO_TEST_CASE(a_cut_off_state_is_refused) {
    const Job job = built_in_job("lorenz", {});
    const auto integration = start_integration(job.problem, job.settings);
    const std::string saved = integration->save();
    BOOST_CHECK_THROW(integration->restore(saved.substr(0, saved.size() / 2)), InputError);
}

BOOST_AUTO_TEST_CASE(events_and_rows_of_a_pendulum_agree) {
    for (const char* precision : {"double", "mpfr:120"}) {
        Job job = built_in_job("pendulum", {{"run.precision", precision}, {"run.until", "9"}});
        job.problem.system.events = {{"bottom", Expr::variable(0)}};
        const RunResult result = run_job(job, {.times = SampleTimes::evenly(0, 9, 10)});
        BOOST_TEST(result.samples.size() == 10U);
        BOOST_TEST((result.samples.back().state == result.state));
        BOOST_TEST_REQUIRE(result.events.size() >= 2U);
        // Released from rest, it passes the bottom after one quarter of a period, and after three.
        const Mpfr error = abs(result.events[1].t / result.events[0].t - 3);
        BOOST_TEST(log10_of(error) < (6 - result.bits) * std::log10(2.0));
    }
}

}  // namespace ulpine::test
