#include "lib/models/field_sum.hpp"

#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"

namespace ulpine {
namespace {

// About y, from +z toward +x.
Vector tilted(const Vector& a, const Expr& angle) {
    return {cos(angle) * a[0] + sin(angle) * a[2], a[1], cos(angle) * a[2] - sin(angle) * a[0]};
}

Vector own_position(const Vector& position, const FieldPlacement& placement) {
    const Expr cosine = cos(placement.tilt) / placement.length, sine = sin(placement.tilt) / placement.length;
    return {cosine * position[0] - sine * position[2], position[1] / placement.length,
            cosine * position[2] + sine * position[0]};
}

Vector moved_vector(const Vector& own, const FieldPlacement& placement) {
    const auto step = [](const std::vector<Expr>& values) {
        Substitution there({values[3], values[4], values[5]});
        return std::vector{there(values[0]), there(values[1]), there(values[2])};
    };
    const Vector place = own_position(position_variables(), placement);
    const std::vector<Expr> there =
        Expr::deferred(step, {own[0], own[1], own[2], place[0], place[1], place[2]});
    return tilted({there[0], there[1], there[2]}, placement.tilt);
}

}  // namespace

std::vector<FieldTerm> terms_of(const Field& field) {
    if (!field.terms.empty()) return field.terms;
    return {FieldTerm{field.kind, field.magnetic, field.inputs, FieldPlacement()}};
}

Field placed(const Field& field, const FieldPlacement& placement) {
    return {.magnetic = placement.strength * moved_vector(field.magnetic, placement),
            .electric = placement.strength * placement.length * moved_vector(field.electric, placement),
            .terms = {{field.kind, field.magnetic, field.inputs, placement}}};
}

Field operator+(const Field& a, const Field& b) {
    Field total{.magnetic = a.magnetic + b.magnetic, .electric = a.electric + b.electric, .terms = a.terms};
    total.terms.insert(total.terms.end(), b.terms.begin(), b.terms.end());
    return total;
}

Vector potential_of_terms(const Field& field, std::span<const Expr> start) {
    Vector total;
    for (const auto& [kind, magnetic, inputs, placement] : field.terms) {
        const Vector position = own_position({start[0], start[1], start[2]}, placement);
        const Vector velocity =
            1 / placement.strength * own_position({start[3], start[4], start[5]}, placement);
        const std::array own_start{position[0], position[1], position[2],
                                   velocity[0], velocity[1], velocity[2]};
        const Vector own =
            vector_potential(Field{.kind = kind, .magnetic = magnetic, .inputs = inputs}, own_start);
        total = total + placement.strength * placement.length * moved_vector(own, placement);
    }
    return total;
}

std::optional<Expr> planet_radius(const Field& field) {
    for (const FieldTerm& term : terms_of(field)) {
        if (field_model(term.kind).theory.has_planet) return term.placement.length;
    }
    return std::nullopt;
}

std::optional<Expr> dipole_shell(const Field& field) {
    std::vector<FieldTerm> terms = terms_of(field);
    std::erase_if(terms, [](const FieldTerm& term) {
        return is_zero(term.magnetic) && std::ranges::none_of(term.magnetic, &Expr::has_parameters);
    });
    if (terms.size() != 1 || !field_model(terms[0].kind).theory.is_dipole) return std::nullopt;
    const Vector r = own_position(position_variables(), terms[0].placement);
    return pow(dot(r, r), Expr(3) / 2) / (r[0] * r[0] + r[1] * r[1]);
}

}  // namespace ulpine
