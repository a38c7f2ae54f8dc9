// Seeded mutations of good input. Each must load or be refused with a message; under the sanitizers, nothing
// may go wrong on the way. ULPINE_FUZZ_ROUNDS makes the run longer.

#include <array>
#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <random>

#include "lib/expr/print.hpp"
#include "lib/run/run.hpp"
#include "precision/errors.hpp"
#include "studies/scenarios/built_in.hpp"

namespace ulpine::test {
namespace {

constexpr std::array fragments{"(",
                               ")",
                               "^",
                               "**",
                               "-",
                               "/0",
                               "*0",
                               "'",
                               "''",
                               "\"",
                               "\"\"\"",
                               "[",
                               "]",
                               "[[",
                               "{",
                               "=",
                               ",",
                               ".",
                               "\n",
                               "\r\n",
                               "\\",
                               "#",
                               "1e",
                               "1e999",
                               "1e-999",
                               "0x1F",
                               "nan",
                               "inf",
                               "t",
                               "pi",
                               "x",
                               "true",
                               " keV",
                               "sqrt(",
                               "log(",
                               "abs(",
                               "atan2(",
                               "tan(pi/2)",
                               "^9^9^9",
                               "^(1/3)",
                               "\xce\xb8",
                               "\xce",
                               "\xff",
                               "\xc2\xb2",
                               "[run]",
                               "[[events]]\nwhen=",
                               "[definitions]\na=\"a\"\n",
                               "99999999999999999999",
                               "<",
                               "==",
                               " and ",
                               "not ",
                               "if(",
                               "sum(j = 1:9, ",
                               "[j]",
                               ":",
                               "2i",
                               "floor(",
                               "diff(",
                               "besselj(",
                               "factorial(",
                               "(0)",
                               "/dt"};

constexpr const char* indexed_scenario = R"toml(
parameters = { n = 3, mass = [1, 2, 3] }
ranges.i = "1:n"
equations."u[i]" = "(u[i-1] - sum(j = 1:n, if(j == i, 0, u[j])))/mass[i] + f(t)"
definitions."u[0]" = "0"
initial."u[i]" = "sin(i)"
tables.f = { x = [0, 1, "n"], y = [0, 2, 1], interpolation = "spline" }
events = [{ every = "1/2", set = { "u[1]" = "u[1] + 1" } }]
run.until = "2"
)toml";

constexpr const char* complex_scenario = R"toml(
equations = { "dz/dx" = "2i*z*abs(z)^2 + conj(z)*x", "2*d2y/dx2 + y" = "re(z)" }
initial = { "z(0)" = "1 + 2j", "y(0)" = "1", "y'(0)" = "0" }
run.until = "2"
)toml";

long rounds(long usual) {
    const char* text = std::getenv("ULPINE_FUZZ_ROUNDS");
    return text != nullptr ? std::stol(text) : usual;
}

std::string mutated(std::string text, std::mt19937& random) {
    for (auto edits = 1 + random() % 2; edits > 0; --edits) {
        std::size_t at = random() % (text.size() + 1);
        // Most edits to TOML's own syntax end the reading early, so half of them go into a value.
        if (const std::size_t value = text.find("= \"", at); value != std::string::npos && random() % 2 == 0)
            at = std::min(value + 3 + random() % 4, text.size());
        const std::size_t length = 1 + random() % 6;
        switch (random() % 5) {
            case 0: text.erase(at, length); break;
            case 1: text.insert(at, text.substr(random() % (text.size() + 1), 4 * length)); break;
            case 2: text.replace(at, 1, 1, static_cast<char>(random())); break;
            default: text.insert(at, fragments[random() % fragments.size()]);
        }
    }
    return text;
}

// Counts the inputs that load. Any exception but an InputError with a message fails the test.
template <class Load>
long count_loaded(const std::vector<std::string>& seeds, long count, Load load) {
    std::mt19937 random(1);
    long loaded = 0;
    for (long round = 0; round < count; ++round) {
        const std::string text = mutated(seeds[round % seeds.size()], random);
        BOOST_TEST_CHECKPOINT("round " << round << ": " << text);
        try {
            load(text);
            ++loaded;
        } catch (const InputError& error) {
            if (*error.what() == '\0') BOOST_ERROR("no message for: " << text);
        }
    }
    return loaded;
}

}  // namespace

BOOST_AUTO_TEST_CASE(mutated_expressions_load_or_are_refused) {
    const Scope scope{{"x", Expr::variable(0)}, {"x'", Expr::variable(1)}, {"t", Expr::time()}};
    const std::vector<std::string> names{"x", "x'"};
    const std::vector<std::string> seeds{"-x^2*sin(t)/(1 + x')",
                                         "atan2(x, 1.5e-3) - abs(x)**(2/3)",
                                         "exp(-(t - pi)^2) + 8/3*cbrt(x)",
                                         "max(x, 2^-10)^t",
                                         "if(x < 1 and not t >= 2, mod(x, 3), besselj(2, t))",
                                         "sum(k = 1:4, diff(x^k, x)/factorial(k))"};
    const long count = rounds(4000);
    const long loaded = count_loaded(seeds, count, [&](const std::string& text) {
        const std::string printed = to_text(parse_expression(text, scope), names);
        if (printed.empty()) BOOST_ERROR("nothing printed for: " << text);
    });
    BOOST_TEST(loaded > count / 50);
    BOOST_TEST(loaded < count);
}

BOOST_AUTO_TEST_CASE(mutated_scenarios_load_or_are_refused) {
    std::vector<std::string> seeds;
    for (const char* name : {"dipole-proton", "lorenz", "pendulum", "kepler", "tokamak", "exb-drift",
                             "bouncing-ball", "dosing", "dry-friction", "lane-emden"})
        seeds.push_back(load_scenario(name).to_toml());
    seeds.emplace_back(indexed_scenario);
    seeds.emplace_back(complex_scenario);
    for (const std::string& seed : seeds) BOOST_CHECK_NO_THROW(resolve(Scenario::from_toml(seed, "seed")));
    const long count = rounds(4000);
    const long loaded = count_loaded(seeds, count, [](const std::string& text) {
        const Scenario scenario = Scenario::from_toml(text, "fuzz.toml");
        const Job job = resolve(scenario);
        if (fingerprint(resolve(Scenario::from_toml(scenario.to_toml(), "again")).problem) !=
            fingerprint(job.problem))
            BOOST_ERROR("does not read back: " << text);
        start_integration(job.problem, job.settings)->advance(1);
    });
    BOOST_TEST(loaded > count / 50);
    BOOST_TEST(loaded < count);
}

}  // namespace ulpine::test
