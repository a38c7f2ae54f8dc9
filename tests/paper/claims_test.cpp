// The rules that judge the claims on full-length runs, which are too long for a test.

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "studies/paper/detail/evidence.hpp"
#include "studies/paper/detail/measurement.hpp"

using namespace ulpine;
using namespace ulpine::paper;

namespace {

template <class Add>
std::string_view verdict_of(Add add) {
    Evidence evidence;
    evidence.effect(true, "");
    add(evidence);
    evidence.magnitude(true, "");
    return name_of(evidence.conclude(1, "").verdict);
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_claim_gets_the_verdict_of_its_weakest_part) {
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.advantage(7.6, 8, ""); }) == "holds");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.advantage(7.4, 8, ""); }) == "differs");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.advantage(-1, 8, ""); }) == "does_not_hold");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.speed_up(3, 10, ""); }) == "differs");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.speed_up(0.9, 10, ""); }) == "does_not_hold");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.cost(7, 4, ""); }) == "differs");
    BOOST_TEST(verdict_of([](Evidence& evidence) { evidence.withhold("short"); }) == "withheld");
}

BOOST_AUTO_TEST_CASE(no_claim_holds_on_no_runs_or_on_one_that_is_not_a_number) {
    Statistics none, broken, sound;
    for (const double value : {5.0, no_value, 9.0}) broken.add(value);
    for (const double value : {9.0, 5.0, 10.0}) sound.add(value);
    BOOST_TEST(sound.least == 5);
    BOOST_TEST(sound.most == 10);
    BOOST_TEST(sound.mean() == 8);
    for (const Statistics& values : {none, broken}) {
        BOOST_TEST(verdict_of([&](Evidence& evidence) { evidence.advantage(values.least, 4, ""); }) ==
                   "does_not_hold");
        BOOST_TEST(verdict_of([&](Evidence& evidence) { evidence.speed_up(values.least, 4, ""); }) ==
                   "does_not_hold");
        BOOST_TEST(verdict_of([&](Evidence& evidence) { evidence.cost(values.most, 20, ""); }) == "differs");
    }
}

BOOST_AUTO_TEST_CASE(the_growth_exponent_is_that_of_the_last_three_decades) {
    Measurement run;
    for (int k = 0; k <= 60; ++k) {
        const double t = std::pow(10.0, k / 10.0);
        run.history.push_back({t, 0, 1e-16 * std::sqrt(std::max(t, 100.0)), 0, 0, {}});
    }
    BOOST_CHECK_CLOSE(growth_exponent(run), 0.5, 1e-6);
}
