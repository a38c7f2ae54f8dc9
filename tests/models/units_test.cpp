#include "lib/models/units.hpp"

#include <boost/test/unit_test.hpp>

#include "lib/expr/constant.hpp"
#include "lib/models/problem.hpp"

using namespace ulpine;

BOOST_AUTO_TEST_CASE(units_have_their_exact_sizes) {
    using enum Dimension;
    const std::vector<std::tuple<const char*, Dimension, const char*>> sizes{
        {"day", time, "24*60*60"},       {"ns", time, "1e-9"},          {"µm", length, "1e-6"},
        {"RE", length, "6378.137e3"},    {"km/s", speed, "1000"},       {"MeV", energy, "1.602176634e-13"},
        {"deg", angle, "atan(1)/45"},    {"G", magnetic_field, "1e-4"}, {"nT", magnetic_field, "1e-9"},
        {"mV/m", electric_field, "1e-3"}};
    for (const auto& [name, dimension, size] : sizes)
        BOOST_TEST(constant_sign(find_unit(name, dimension).value() - Expr(size)) == 0, name);
    BOOST_TEST(!find_unit("m", time));
    BOOST_TEST(!find_unit("mev", energy));
}

// CODATA 2022 lists these apart from the masses.
BOOST_AUTO_TEST_CASE(species_have_their_published_rest_energies, *boost::unit_test::tolerance(1e-10)) {
    const std::map<std::string, double> published{{"electron", 0.51099895069},
                                                  {"positron", 0.51099895069},
                                                  {"proton", 938.27208943},
                                                  {"alpha", 3727.3794118}};
    for (const Species& species : known_species()) {
        const Expr rest_energy =
            species.mass * pow(light_speed(), 2) / find_unit("MeV", Dimension::energy).value();
        BOOST_TEST(approximate(rest_energy) == published.at(species.name));
    }
}

BOOST_AUTO_TEST_CASE(the_unit_of_time_is_a_radian_of_gyration, *boost::unit_test::tolerance(1e-10)) {
    const Species& electron = known_species().front();
    const Particle at_rest{electron.mass, electron.charge, 1, 1, 1, true, {}};
    BOOST_TEST(approximate(1 / at_rest.time_unit()) == 1.75882000838e11);
    const Particle fast{electron.mass, electron.charge, 1, 5, 2, true, {}};
    BOOST_TEST(approximate(fast.speed_unit()) == 5 * 1.75882000838e11 / 2);
}
