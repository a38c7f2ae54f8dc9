#include "lib/models/field.hpp"

#include <algorithm>

#include "lib/expr/transform.hpp"

namespace ulpine {

Expr dot(const Vector& a, const Vector& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

Vector cross(const Vector& a, const Vector& b) {
    return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

Vector operator*(const Expr& factor, const Vector& a) {
    return {factor * a[0], factor * a[1], factor * a[2]};
}
Vector operator+(const Vector& a, const Vector& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }

Vector position_variables() { return {Expr::variable(0), Expr::variable(1), Expr::variable(2)}; }
Vector velocity_variables() { return {Expr::variable(3), Expr::variable(4), Expr::variable(5)}; }

bool is_zero(const Vector& a) {
    return std::ranges::all_of(a, [](const Expr& part) { return part.is_number(0); });
}

bool Field::has_electric() const { return !is_zero(electric); }

Vector curl(const Vector& field) {
    const auto slope = [&](int part, int by) { return derivative(field[part], Expr::variable(by)); };
    return {slope(2, 1) - slope(1, 2), slope(0, 2) - slope(2, 0), slope(1, 0) - slope(0, 1)};
}

Expr divergence(const Vector& field) {
    Expr total;
    for (int i = 0; i < 3; ++i) total += derivative(field[i], Expr::variable(i));
    return total;
}

}  // namespace ulpine
