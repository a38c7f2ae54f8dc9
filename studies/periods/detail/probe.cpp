#include "studies/periods/detail/probe.hpp"

#include <cmath>
#include <numbers>

#include "lib/expr/transform.hpp"

namespace ulpine::detail::inline of_periods {
namespace {

std::vector<Expr> probed_functions(const Particle& particle) {
    const Vector v = velocity_variables();
    const Vector& field = particle.field.magnetic;
    const Vector force = particle.charge_sign() * cross(v, field);
    return {force[0],          force[1],  dot(force, force),           dot(v, field),
            dot(field, field), dot(v, v), dot(position_variables(), v)};
}

// By atan(4/3), of which no multiple is a whole turn.
Vector turned(const Vector& a) { return {(3 * a[0] - 4 * a[1]) / 5, (4 * a[0] + 3 * a[1]) / 5, a[2]}; }

bool turns_with_place(const Vector& field, const Vector& place, const Expr& time) {
    const auto at = [&](const Vector& position) {
        Substitution there({position.begin(), position.end()}, time);
        return Vector{there(field[0]), there(field[1]), there(field[2])};
    };
    const Vector expected = turned(at(place));
    const Vector found = at(turned(place));
    for (int i = 0; i < 3; ++i) {
        if (approximate(found[i]) != approximate(expected[i])) return false;
    }
    return true;
}

}  // namespace

double OrbitPoint::radius() const { return std::hypot(position[0], position[1], position[2]); }

double OrbitPoint::gyroperiod() const { return 2 * std::numbers::pi / field; }

OrbitProbe::OrbitProbe(const Problem& problem) : functions_(6, probed_functions(*problem.particle), round_) {
    std::vector<Mpfr> state;
    state.reserve(problem.system.size());
    for (const Expr& value : problem.system.initial) state.push_back(evaluate(value, 53));
    start_ = at(evaluate(problem.system.start, 53), state);
}

OrbitPoint OrbitProbe::at(const Mpfr& time, const std::vector<Mpfr>& state) {
    std::array<double, 6> values{};
    for (int i = 0; i < 6; ++i) values[i] = static_cast<double>(state[i]);
    const auto t = static_cast<double>(time);
    functions_.evaluate({t, 0}, values.data());
    const double square = functions_[4];
    const double field = std::sqrt(square);
    return {.t = t,
            .position = {values[0], values[1], values[2]},
            .centre = {values[0] + functions_[0] / square, values[1] + functions_[1] / square},
            .field = field,
            .speed = std::sqrt(functions_[5]),
            .along_field = functions_[3] / field,
            .across_field = std::sqrt(functions_[2]) / field,
            .outward = functions_[6]};
}

bool is_axisymmetric(const Problem& problem) {
    const std::vector<Expr>& start = problem.system.initial;
    const Field& field = problem.particle->field;
    const Vector first{start[0], start[1], start[2]};
    const Vector second = first + Vector{Expr(1) / 17, Expr(1) / 19, Expr(1) / 23};
    const Expr time = problem.system.start + Expr(1) / 7;
    try {
        for (const Vector& place : {first, second}) {
            if (!turns_with_place(field.magnetic, place, time) ||
                !turns_with_place(field.electric, place, time))
                return false;
        }
    } catch (const InputError&) {
        return false;  // the field has no value at one of the points
    }
    return true;
}

}  // namespace ulpine::detail::inline of_periods
