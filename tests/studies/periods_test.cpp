#include "studies/periods/periods.hpp"

#include <cmath>
#include <numbers>

#include "studies/scenarios/built_in.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

namespace {

PeriodsResult periods_of(const std::string& name, Changes changes = {}) {
    Scenario scenario = load_scenario(name);
    for (const auto& [key, value] : changes) scenario.set(key, value);
    return measure_periods(resolve(scenario), {.gyroperiods = 100});
}

}  // namespace

BOOST_AUTO_TEST_SUITE(periods)

BOOST_AUTO_TEST_CASE(a_uniform_field_gives_the_cyclotron_period_and_no_bounce) {
    const PeriodsResult found = periods_of("uniform-electron");
    const double period = 2 * std::numbers::pi * 9.1093837139e-31 / (1.602176634e-19 * 0.01);
    BOOST_TEST(std::abs(found.gyration.seconds.value() / period - 1) < 1e-12);
    BOOST_TEST((found.fate == Fate::not_trapped && !found.bounce.seconds));
}

BOOST_AUTO_TEST_CASE(near_the_equator_of_a_dipole_the_bounce_and_drift_have_closed_forms) {
    const PeriodsResult found = periods_of("dipole-proton", {{"particle.pitch", "88 deg"}});
    const double mass = 1.67262192595e-27, charge = 1.602176634e-19, radius = 5 * 6378137.0;
    const double speed = std::sqrt(2 * 1e5 * charge / mass), field = 3.12e-5 / 125;
    const double bounce = 2 * std::numbers::pi * std::numbers::sqrt2 / 3 * radius / speed;
    const double drift = 4 * std::numbers::pi / 3 * charge * field * radius * radius / (mass * speed * speed);
    BOOST_TEST((found.fate == Fate::trapped));
    // The guiding centre is a gyroradius, 0.6% of L, away from the start.
    BOOST_TEST(std::abs(found.bounce.seconds.value() / bounce - 1) < 0.02);
    BOOST_TEST(std::abs(found.drift.seconds.value() / drift - 1) < 0.02);
}

BOOST_AUTO_TEST_CASE(a_particle_in_the_loss_cone_hits_the_planet) {
    BOOST_TEST((periods_of("dipole-proton", {{"particle.pitch", "2 deg"}}).fate == Fate::hits_planet));
    BOOST_CHECK_THROW(measure_periods(oscillator_job()), InputError);
}

BOOST_AUTO_TEST_SUITE_END()
