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

// Whether each part is the number 0.
bool is_zero(const Vector& a);

// A particle's variables: 0 to 2 and 3 to 5.
Vector position_variables();
Vector velocity_variables();

// A row of field_models(). Later rows have no name here.
enum class FieldKind { uniform, harris, dipole, custom };

// How a field in its own units stands in the particle's.
struct FieldPlacement {
    Expr strength = 1;
    Expr length = 1;
    Expr tilt = 0;  // about y, from +z toward +x
};

// One of the fields in a sum, as its model gave it.
struct FieldTerm {
    FieldKind kind;
    Vector magnetic;
    std::vector<Expr> inputs;
    FieldPlacement placement{};
};

// Normalised fields, as expressions in the position variables and the time.
struct Field {
    FieldKind kind = FieldKind::custom;
    Vector magnetic{};
    Vector electric{};
    std::vector<Expr> inputs{};  // what its model read from the scenario, and needs again for the potential
    std::vector<FieldTerm>
        terms{};  // of a sum, or of a field that is tilted or scaled; its kind is then custom

    bool has_electric() const;
};

// Throws InputError for a field that needs a scenario's keys.
Field built_in_field(FieldKind kind);

// A with curl A = B, for a built-in field. `far_from_sheet` picks a form of the Harris potential that
// cannot overflow, at the price of a step cut at each crossing of the sheet.
Vector vector_potential(FieldKind kind, bool far_from_sheet = false);

Expr divergence(const Vector& field);
Vector curl(const Vector& field);

}  // namespace ulpine
