#pragma once

#include <array>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

using Vector = std::array<Expr, 3>;

Expr dot(const Vector& a, const Vector& b);
Vector cross(const Vector& a, const Vector& b);
Vector operator*(const Expr& factor, const Vector& a);
Vector operator+(const Vector& a, const Vector& b);

// A particle's variables: 0 to 2 and 3 to 5.
Vector position_variables();
Vector velocity_variables();

// A row of field_models(). Later rows have no name here.
enum class FieldKind { uniform, harris, dipole, custom };

// Normalised fields, as expressions in the position variables and the time.
struct Field {
    FieldKind kind = FieldKind::custom;
    Vector magnetic{};
    Vector electric{};
    std::vector<Expr> inputs{};  // what its model read from the scenario, and needs again for the potential

    bool has_electric() const;
};

// Throws InputError for a field that needs a scenario's keys.
Field built_in_field(FieldKind kind);

// A with curl A = B, for a built-in field. `far_from_sheet` picks a form of the Harris potential that
// cannot overflow, at the price of a step cut at each crossing of the sheet.
Vector vector_potential(FieldKind kind, bool far_from_sheet = false);

Expr divergence(const Vector& field);

}  // namespace ulpine
