#include <boost/test/unit_test.hpp>
#include <random>

#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/scenario/job.hpp"
#include "tests/support/checks.hpp"

namespace ulpine::test {
namespace {

const std::string& one_of(const std::vector<std::string>& choices, std::mt19937& random) {
    return choices[random() % choices.size()];
}

// Values at which something folds, and others.
std::string random_value(std::mt19937& random) {
    return one_of({"0", "1", "-1", "2", "3", "1/2", "-3/7", "4", "pi", "pi/2", "-sqrt(2)", "exp(1)"}, random);
}

std::string random_formula(const std::vector<std::string>& leaves, int depth, std::mt19937& random) {
    if (depth == 0 || random() % 6 == 0) return one_of(leaves, random);
    const std::string a = random_formula(leaves, depth - 1, random);
    if (random() % 4 == 0)
        return one_of({"-", "sin", "cos", "sqrt", "exp", "log", "abs", "sech", "atan"}, random) + "(" + a +
               ")";
    const std::string b = random_formula(leaves, depth - 1, random);
    if (random() % 8 == 0) return one_of({"max", "min", "atan2"}, random) + "(" + a + ", " + b + ")";
    return "(" + a + one_of({"+", "-", "*", "*", "/", "^"}, random) + b + ")";
}

// A digest of all that a problem holds, or "refused".
std::string outcome_of(const std::function<Problem()>& make) {
    try {
        const Problem problem = make();
        std::string digest = fingerprint(problem);
        for (const Invariant& invariant : problem.invariants)
            digest += fingerprint({&invariant.value, 1}, invariant.name);
        for (const Parameter& parameter : problem.parameters)
            digest += fingerprint({&parameter.value, 1}, parameter.name);
        if (problem.particle) {
            digest += fingerprint(problem.particle->field.magnetic, "B") +
                      fingerprint(problem.particle->field.electric, "E");
        }
        return digest;
    } catch (const InputError&) {
        return "refused";
    }
}

Problem problem_of(const Scenario& scenario) { return resolve(scenario, EndTime::optional).problem; }

struct Tally {
    int accepted = 0;
    int refused = 0;
};

// Sets one parameter after another, in the scenario and in its problem.
void compare_with_parsing(Scenario scenario, const std::vector<std::string>& names, int changes,
                          std::mt19937& random, Tally& tally) {
    Problem problem;
    if (outcome_of([&] { return problem = problem_of(scenario); }) == "refused") return;
    for (int i = 0; i < changes; ++i) {
        const std::string& name = one_of(names, random);
        const std::string value = random_value(random);
        Scenario changed = scenario;
        changed.set("parameters." + name, value);
        const std::string parsed = outcome_of([&] { return problem_of(changed); });
        const std::string bound = outcome_of([&] {
            return problem = with_parameters(problem, {{name, Expr(value.c_str())}});
        });
        BOOST_TEST_REQUIRE(bound == parsed, name << " = " << value << " in\n" << scenario.to_toml());
        ++(parsed == "refused" ? tally.refused : tally.accepted);
        if (parsed != "refused") scenario = changed;
    }
}

Scenario particle_scenario(const std::string& particle, const std::string& field) {
    return Scenario::from_toml(
        "parameters = { a = 1, b = 0, c = 2, d = 'a/2', m = 1, q = 1 }\n"
        "particle = { mass = 'm mp', charge = 'q e', position = ['c', 'a', 'b'], " +
            particle +
            " }\n"
            "field = { B0 = 'm nT', length = '1 RE', " +
            field +
            " }\n"
            "initial = { t = 'b s' }\n"
            "invariants = { energy = 'vx*Bz', other = 'd*Ex' }\n"
            "events = [{ when = 'x - c*Bz' }]",
        "particle.toml");
}

const std::vector<std::string> launches{"energy = 'a MeV', pitch = 'd rad', gyrophase = 'b rad'",
                                        "energy = 'b keV'", "velocity = ['a', 'b', 'd']",
                                        "velocity = ['d c', 'b', 0], relativistic = false"};
const std::vector<std::string> field_tables{
    "type = 'uniform'", "type = 'harris'", "type = 'dipole'",
    "type = 'custom', Bx = 'b*y', Bz = 'a + b*sqrt(2)*(c*t)', Ex = 'b*x^c', E0 = 'd mV/m', time = 'c s'"};

}  // namespace

BOOST_AUTO_TEST_CASE(binding_equals_parsing_for_random_equations) {
    std::mt19937 random(10);
    const std::vector<std::string> constants{"a", "b", "c", "0", "1", "2", "0.3", "pi"};
    const std::vector<std::string> all{"a", "b", "c", "x", "y", "t", "x", "2", "pi"};
    Tally tally;
    for (int round = 0; round < 300; ++round) {
        Scenario scenario;
        scenario.set("parameters.c", random_formula({"a", "b", "2"}, 1, random));
        for (const char* key : {"parameters.a", "parameters.b"}) scenario.set(key, random_value(random));
        for (const char* key : {"initial.x", "initial.y", "initial.t"})
            scenario.set(key, random_formula(constants, 1, random));
        for (const char* key : {"definitions.f", "invariants.h", "equations.y"})
            scenario.set(key, random_formula(all, 3, random));
        scenario.set("equations.x", "a*f - f*" + random_formula(all, 3, random));
        scenario.open("events").put({"when", {"x*" + random_formula(all, 2, random)}, false, ""});
        compare_with_parsing(scenario, {"a", "b", "c"}, 6, random, tally);
    }
    BOOST_TEST_MESSAGE(tally.accepted << " accepted, " << tally.refused << " refused");
    BOOST_TEST(tally.accepted > 800);
    BOOST_TEST(tally.refused > 20);
}

BOOST_AUTO_TEST_CASE(binding_equals_parsing_for_particles) {
    std::mt19937 random(11);
    Tally tally;
    for (const std::string& launch : launches) {
        for (const std::string& field : field_tables)
            compare_with_parsing(particle_scenario(launch, field), {"a", "b", "c", "d", "m", "q"}, 25, random,
                                 tally);
    }
    BOOST_TEST_MESSAGE(tally.accepted << " accepted, " << tally.refused << " refused");
    BOOST_TEST(tally.accepted + tally.refused == 16 * 25);
    BOOST_TEST(tally.accepted > 200);
    BOOST_TEST(tally.refused > 20);
}

BOOST_AUTO_TEST_CASE(a_refused_value_is_explained) {
    const Problem problem = problem_of(particle_scenario(launches[0], field_tables[2]));
    ULPINE_CHECK_REFUSED(with_parameters(problem, {{"a", -1}}), "particle.energy: must be zero or positive");
    ULPINE_CHECK_REFUSED(with_parameters(problem, {{"m", 0}}), "must be positive");
    ULPINE_CHECK_REFUSED(with_parameters(problem, {{"qq", 1}}), "unknown parameter 'qq'; did you mean 'q'?");
}

BOOST_AUTO_TEST_CASE(the_derivative_by_a_parameter_has_its_closed_form) {
    const Problem problem = problem_of(Scenario::from_toml(R"toml(
        parameters = { k = 0, w = "3*k + 1" }
        equations = { x = "k*sin(x) + w^2*y", y = "t" }
        initial = { x = "exp(2*k)", y = "1/w", t = "5*k" }
        events = [{ when = "x - k*y" }])toml",
                                                           "closed.toml"));
    const System slope = derivative_by_parameter(problem, "k");
    std::string listing;
    for (const Expr& part : {slope.derivatives[0], slope.derivatives[1], slope.initial[0], slope.initial[1],
                             slope.start, slope.events[0].when})
        listing += to_text(part, slope.names) + "; ";
    BOOST_TEST(listing == "sin(x) + 6*y; 0; 2; -3; 5; -y; ");
    BOOST_TEST(to_text(derivative_by_parameter(problem, "w").derivatives[0], slope.names) == "2*y");
}

// At b = 0 the field lies along z and E is zero, so the problem itself has lost the terms that matter.
BOOST_AUTO_TEST_CASE(the_derivative_by_a_parameter_agrees_with_central_differences) {
    const Expr h("1e-25");
    for (const std::string& field : {field_tables[2], field_tables[3]}) {
        const Problem problem = problem_of(particle_scenario(launches[0], field));
        System point;
        point.initial = {2, Expr("0.3"), Expr("0.1"), Expr("0.01"), Expr("0.02"), Expr("-0.03")};
        point.start = 1;
        for (const auto& [name, value] : problem.parameters) {
            const System slope = derivative_by_parameter(problem, name);
            const System above = with_parameters(problem, {{name, value + h}}).system;
            const System below = with_parameters(problem, {{name, value - h}}).system;
            for (const auto part : {&System::derivatives, &System::initial}) {
                for (int i = 0; i < 6; ++i) {
                    const auto there = [&](const System& system) {
                        return evaluate(at_start(point, (system.*part)[i]), 400);
                    };
                    const Mpfr difference = (there(above) - there(below)) / evaluate(2 * h, 400);
                    BOOST_TEST(static_cast<double>(abs(difference - there(slope))) < 1e-40,
                               name << i << " with " << field);
                }
            }
        }
    }
}

}  // namespace ulpine::test
