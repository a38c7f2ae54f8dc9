#include <boost/test/unit_test.hpp>
#include <random>

#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/lorentz.hpp"
#include "tests/support/checks.hpp"

using namespace ulpine;

namespace {

// Exactly, as far as thousands of bits can tell, at seeded points.
bool vanishes(const Expr& function) {
    std::mt19937 random(1);
    for (int i = 0; i < 3; ++i) {
        const auto coordinate = [&] { return Expr(static_cast<int>(random() % 600) * 2 - 599) / 200; };
        if (constant_sign(Substitution({coordinate(), coordinate(), coordinate()})(function)) != 0)
            return false;
    }
    return true;
}

std::vector<Field> fields_without_keys() {
    std::vector<Field> fields;
    for (std::size_t row = 0; row < field_models().size(); ++row) {
        if (!is_zero(field_models()[row].magnetic))
            fields.push_back(built_in_field(static_cast<FieldKind>(row)));
    }
    BOOST_TEST(fields.size() >= 3);
    return fields;
}

std::string invariants_in(FieldKind kind, const Vector& velocity) {
    const Particle particle{1, 1, 1, 1, 1, false, built_in_field(kind)};
    std::string names;
    for (const Invariant& invariant : lorentz_problem(particle, {2, 1, 0}, velocity).invariants)
        names += invariant.name + " ";
    return names;
}

}  // namespace

BOOST_AUTO_TEST_CASE(fields_are_free_of_divergence) {
    for (const Field& field : fields_without_keys())
        BOOST_TEST(vanishes(divergence(field.magnetic)), field_model(field.kind).name);
    BOOST_TEST(!vanishes(divergence(position_variables())));
}

BOOST_AUTO_TEST_CASE(a_field_is_the_curl_of_its_potential) {
    for (const Field& field : fields_without_keys()) {
        if (!field_model(field.kind).potential) continue;
        for (const bool far : {false, true}) {
            const Vector found = curl(vector_potential(field.kind, far));
            for (int i = 0; i < 3; ++i)
                BOOST_TEST(vanishes(found[i] - field.magnetic[i]), field_model(field.kind).name);
        }
    }
}

BOOST_AUTO_TEST_CASE(the_far_harris_potential_does_not_overflow) {
    const Expr far = Substitution({0, Expr("1e30"), 0})(vector_potential(FieldKind::harris, true)[0]);
    BOOST_TEST(approximate(far) == -1e30);
}

BOOST_AUTO_TEST_CASE(the_dipole_has_the_textbook_strength_and_no_current) {
    const Vector field = built_in_field(FieldKind::dipole).magnetic;
    const Vector r = position_variables();
    const Expr square = dot(r, r);
    BOOST_TEST(vanishes(dot(field, field) - (1 + 3 * r[2] * r[2] / square) / pow(square, 3)));
    for (const Expr& part : curl(field)) BOOST_TEST(vanishes(part));
}

BOOST_AUTO_TEST_CASE(the_released_kinds_are_rows_and_others_are_refused) {
    BOOST_TEST(field_model(FieldKind::uniform).name == "uniform");
    BOOST_TEST(field_model(FieldKind::harris).name == "harris");
    BOOST_TEST(field_model(FieldKind::dipole).name == "dipole");
    BOOST_TEST(field_model(FieldKind::custom).name == "custom");
    ULPINE_CHECK_REFUSED(built_in_field(static_cast<FieldKind>(field_models().size())),
                         "expected uniform, harris");
    ULPINE_CHECK_REFUSED(built_in_field(FieldKind::custom), "needs the keys");
    ULPINE_CHECK_REFUSED(vector_potential(Field{.magnetic = {0, 0, 1}}, {}), "needs a vector potential");
    for (const char* name : {"dipole", "", "Mirror"})
        ULPINE_CHECK_REFUSED(add_field_model({.name = name}), "a new name");
}

BOOST_AUTO_TEST_CASE(theory_decides_the_invariants) {
    BOOST_TEST(invariants_in(FieldKind::uniform, {1, 0, 0}) == "energy moment position ");
    BOOST_TEST(invariants_in(FieldKind::uniform, {0, 0, 1}) == "energy ");
    BOOST_TEST(invariants_in(FieldKind::harris, {1, 0, 0}) == "energy ");
    BOOST_TEST(invariants_in(FieldKind::dipole, {1, 0, 0}) == "energy moment ");
}
