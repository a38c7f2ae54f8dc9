#include "studies/sweep/sweep.hpp"

#include <cmath>
#include <fstream>

#include "tests/support/checks.hpp"
#include "tests/support/digits.hpp"
#include "tests/support/files.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

struct SweepFolder : OutputFolder {
    std::vector<SweepJob> done;

    SweepSummary sweep_oscillator(const SweepPlan& plan) {
        done.clear();
        return sweep(oscillator_scenario(), plan, [&](const SweepJob& job) { done.push_back(job); });
    }

    Mpfr end_velocity(int job) const {
        return from_decimal(done.at(job).answer.json.at("state").at("v").get<std::string>(), 200);
    }
};

BOOST_FIXTURE_TEST_SUITE(sweeps, SweepFolder)

BOOST_AUTO_TEST_CASE(a_grid_comes_in_order_with_the_last_key_fastest) {
    const SweepSummary summary =
        sweep_oscillator({.vary = {"w=1:20", "until=0.1,0.2"}, .placement = {.threads = 3}});
    BOOST_TEST((summary.status == Status::done && summary.tally.delivered == 40));
    for (int job = 0; job < 40; ++job) {
        const std::string w = std::to_string(job / 2 + 1), until = job % 2 == 0 ? "0.1" : "0.2";
        BOOST_TEST((done.at(job).index == job && done[job].values.at(0).key == "parameters.w"));
        BOOST_TEST((done[job].values[0].text == w && done[job].values.at(1).text == until));
        BOOST_TEST(digits_against(end_velocity(job),
                                  std::string("cos(").append(w).append("*").append(until).append(")")) >
                   14.5);
    }
}

BOOST_AUTO_TEST_CASE(a_bad_row_of_a_table_fails_alone_and_a_bad_key_refuses_the_sweep) {
    std::ofstream(path("jobs.csv")) << "id,w\nfirst,2\nsecond,1/0\nthird,3\n";
    const SweepSummary summary = sweep_oscillator({.table = path("jobs.csv")});
    BOOST_TEST((summary.tally.delivered == 3 && summary.tally.failed == 1));
    BOOST_TEST((done.at(1).answer.status == Status::bad_input));
    BOOST_TEST(digits_against(end_velocity(2), "cos(3)") > 14.5);
    ULPINE_CHECK_REFUSED(sweep_oscillator({.vary = {"omega=1,2"}}), "omega");
}

BOOST_AUTO_TEST_CASE(shards_of_another_study_merge_with_every_digit) {
    SweepPlan plan{.vary = {"w=1,2,3"}, .study = "reference"};
    plan.study_options.add("--digits", "40");
    for (const long shard : {1, 2}) {
        plan.placement = {.shard = {shard, 2}, .state = folder};
        sweep_oscillator(plan);
    }
    plan.placement = {.state = folder, .merge_only = true};
    BOOST_TEST(sweep_oscillator(plan).tally.restored == 3);
    for (int job = 0; job < 3; ++job)
        BOOST_TEST(digits_against(end_velocity(job), "cos(" + std::to_string(job + 1) + ")") > 40);
}

BOOST_AUTO_TEST_SUITE_END()
