#include "lib/models/units.hpp"

namespace ulpine {
namespace {

constexpr const char* elementary_charge = "1.602176634e-19";
constexpr const char* electron_mass = "9.1093837139e-31";
constexpr const char* proton_mass = "1.67262192595e-27";

struct Unit {
    std::string name;
    Dimension dimension;
    Expr size;
};

const std::vector<Unit>& all_units() {
    static const std::vector<Unit> units = [] {
        std::vector<Unit> all;
        const auto with_prefixes = [&](const char* name, Dimension dimension, const Expr& size, int lowest,
                                       int highest) {
            const std::pair<const char*, int> prefixes[] = {
                {"", 0},   {"p", -12}, {"n", -9}, {"u", -6}, {"\u00b5", -6}, {"\u03bc", -6},
                {"m", -3}, {"k", 3},   {"M", 6},  {"G", 9},  {"T", 12}};
            for (const auto& [prefix, power] : prefixes) {
                if (power >= lowest && power <= highest)
                    all.push_back({std::string(prefix) + name, dimension, size * pow(Expr(10), power)});
            }
        };
        using enum Dimension;
        with_prefixes("s", time, 1, -12, 0);
        with_prefixes("m", length, 1, -9, 3);
        with_prefixes("m/s", speed, 1, 0, 3);
        with_prefixes("eV", energy, Expr(elementary_charge), 0, 12);
        with_prefixes("T", magnetic_field, 1, -12, 0);
        with_prefixes("V/m", electric_field, 1, -6, 6);
        with_prefixes("T m", vector_potential, 1, -9, 0);
        with_prefixes("T*m", vector_potential, 1, -9, 0);
        with_prefixes("Wb/m", vector_potential, 1, 0, 0);
        with_prefixes("V", rigidity, 1, 0, 12);
        all.insert(all.end(), {{"min", time, 60},
                               {"h", time, 3600},
                               {"day", time, 86400},
                               {"cm", length, Expr("0.01")},
                               {"RE", length, 6378137},
                               {"cm/s", speed, Expr("0.01")},
                               {"c", speed, light_speed()},
                               {"J", energy, 1},
                               {"deg", angle, Expr::pi() / 180},
                               {"°", angle, Expr::pi() / 180},
                               {"rad", angle, 1},
                               {"kg", mass, 1},
                               {"g", mass, Expr("0.001")},
                               {"u", mass, Expr("1.66053906892e-27")},
                               {"me", mass, Expr(electron_mass)},
                               {"mp", mass, Expr(proton_mass)},
                               {"C", charge, 1},
                               {"e", charge, Expr(elementary_charge)},
                               {"G", magnetic_field, Expr("1e-4")}});
        return all;
    }();
    return units;
}

}  // namespace

std::optional<Expr> find_unit(std::string_view name, Dimension dimension) {
    for (const Unit& unit : all_units()) {
        if (unit.name == name && unit.dimension == dimension) return unit.size;
    }
    return std::nullopt;
}

std::vector<std::string> unit_names(Dimension dimension) {
    std::vector<std::string> names;
    for (const Unit& unit : all_units()) {
        if (unit.dimension == dimension && unit.name[0] > 0) names.push_back(unit.name);
    }
    return names;
}

const Expr& light_speed() {
    static const Expr speed = 299792458;
    return speed;
}

const std::vector<Species>& known_species() {
    static const Expr charge(elementary_charge);
    static const std::vector<Species> species{{"electron", Expr(electron_mass), -charge},
                                              {"positron", Expr(electron_mass), charge},
                                              {"proton", Expr(proton_mass), charge},
                                              {"alpha", Expr("6.6446573450e-27"), 2 * charge}};
    return species;
}

}  // namespace ulpine
