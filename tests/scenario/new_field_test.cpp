// A field that the library has never heard of needs only its row.

#include <boost/test/unit_test.hpp>

#include "lib/models/field_model.hpp"
#include "lib/run/run.hpp"
#include "tests/support/checks.hpp"

namespace ulpine::test {
namespace {

// B = b z, crossed with E = y/2. The potential's gauge varies in time, which must not matter.
FieldModel crossed_field() {
    return {.name = "crossed",
            .keys = {"strength"},
            .read =
                [](const KeyReader& table, const FieldUnits&) {
                    const Expr b = table.positive("strength").value;
                    return Field{.magnetic = {0, 0, b}, .electric = {0, Expr(1) / 2, 0}, .inputs = {b}};
                },
            .potential =
                [](const Field& field, auto) {
                    return Vector{-field.inputs[0] * Expr::variable(1), sin(Expr::time()), 0};
                }};
}

Job in_crossed_field(const std::string& key, const std::string& value) {
    [[maybe_unused]] static const FieldKind kind = add_field_model(crossed_field());
    Scenario scenario = Scenario::from_toml(R"toml(
        parameters = { b = 2 }
        particle = { species = "proton", velocity = [0, 0, 0], relativistic = false }
        field = { type = "crossed", B0 = "1 T", strength = "b" }
        run = { until = 5, precision = "float128" })toml",
                                            "crossed.toml");
    scenario.set(key, value);
    return resolve(scenario);
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_new_field_gives_its_cycloid_in_both_formulations) {
    for (const char* formulation : {"velocity", "hamiltonian"}) {
        const Job job = in_crossed_field("run.formulation", formulation);
        const RunResult result = run(with_parameters(job.problem, {{"b", 3}}), job.settings);
        const std::array cycloid{"(5 - sin(15)/3)/6", "(1 - cos(15))/18", "0",
                                 "(1 - cos(15))/6",   "sin(15)/6",        "0"};
        for (int i = 0; i < 6; ++i)
            BOOST_TEST(static_cast<double>(abs(result.state[i] - evaluate(Expr(cycloid[i]), 200))) < 1e-31,
                       formulation << i);
    }
}

BOOST_AUTO_TEST_CASE(messages_know_a_new_field) {
    ULPINE_CHECK_REFUSED(in_crossed_field("field.type", "cross"), "igrf or crossed, not 'cross'");
    ULPINE_CHECK_REFUSED(in_crossed_field("field.strenght", "1"), "did you mean 'strength'");
    ULPINE_CHECK_REFUSED(in_crossed_field("run.strength", "1"), "it belongs in [field]");
    ULPINE_CHECK_REFUSED(in_crossed_field("field.type", "dipole"), "is only for type = \"crossed\"");
    ULPINE_CHECK_REFUSED(in_crossed_field("field.Bz", "1"), "is only for type = \"custom\"");
    ULPINE_CHECK_REFUSED(in_crossed_field("parameters.b", "0"), "field.strength: must be positive");
    Job job = in_crossed_field("particle.relativistic", "true");
    job.settings.formulation = Formulation::hamiltonian;
    ULPINE_CHECK_REFUSED(run(job.problem, job.settings), "needs relativistic = false");
}

}  // namespace ulpine::test
