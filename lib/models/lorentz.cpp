#include "lib/models/lorentz.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/integrate/partition.hpp"
#include "lib/models/detail/gyration.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/units.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::vector<Expr> joined(const Vector& a, const Vector& b) { return {a[0], a[1], a[2], b[0], b[1], b[2]}; }

Vector lorentz_force(const Particle& particle, const Vector& velocity) {
    return exact_sign(particle.charge) * (particle.field.electric + cross(velocity, particle.field.magnetic));
}

bool gamma_varies(const Particle& particle) { return particle.relativistic && particle.field.has_electric(); }

Expr over_light_speed_squared(const Particle& particle) {
    return pow(particle.speed_unit() / light_speed(), 2);
}

// gamma at the start over gamma now.
Expr gamma_ratio(const Particle& particle, const Vector& v) {
    return particle.gamma * sqrt(1 - over_light_speed_squared(particle) * dot(v, v));
}

Vector acceleration(const Particle& particle, const Vector& v) {
    if (!gamma_varies(particle)) return lorentz_force(particle, v);
    const Expr work =
        exact_sign(particle.charge) * over_light_speed_squared(particle) * dot(v, particle.field.electric);
    return gamma_ratio(particle, v) * (lorentz_force(particle, v) + -work * v);
}

bool nonzero_at_start(const System& system, const Expr& expression) {
    try {
        return constant_sign(at_start(system, expression)) != 0;
    } catch (const InputError&) {
        return false;  // a singular start, which the run reports
    }
}

Chart with_momentum(const Problem& problem, const Vector& momentum, const Vector& velocity,
                    const Vector& force) {
    if (problem.system.has_resets())
        throw InputError(
            "events cannot set the state where a momentum is integrated in place of the velocity");
    Chart chart{problem.system, joined(position_variables(), velocity)};
    std::ranges::copy(joined(velocity, force), chart.system.derivatives.begin());
    for (int i = 0; i < 3; ++i) {
        chart.system.names[3 + i][0] = 'p';
        chart.system.initial[3 + i] = at_start(problem.system, momentum[i]);
    }
    Substitution in_momentum(chart.reported);
    for (int i = particle_size; i < chart.system.size(); ++i) {
        chart.system.derivatives[i] = in_momentum(chart.system.derivatives[i]);
        chart.reported.push_back(Expr::variable(i));
    }
    for (Event& event : chart.system.events) event.when = in_momentum(event.when);
    return chart;
}

// H = |p - sA|^2 / 2 + s phi, where -grad phi = E + dA/dt.
Chart canonical_chart(const Problem& problem) {
    const Particle& particle = *problem.particle;
    const Vector potential =
        particle.charge_sign() * vector_potential(particle.field, problem.system.initial);
    if (gamma_varies(particle))
        throw InputError("with an electric field, the hamiltonian formulation needs relativistic = false");
    const Vector velocity = velocity_variables() + -1 * potential;
    Vector force = particle.charge_sign() * particle.field.electric;
    for (int i = 0; i < 3; ++i) force[i] += derivative(potential[i], Expr::time());
    for (const auto& [row, column, slope] : jacobian(potential)) force.at(column) += velocity[row] * slope;
    return with_momentum(problem, velocity_variables() + potential, velocity, force);
}

// Near the speed of light the velocity has lost the digits that gamma v keeps.
Chart relativistic_chart(const Problem& problem) {
    const Particle& particle = *problem.particle;
    const Vector u = velocity_variables();
    const Vector velocity =
        pow(pow(particle.gamma, -2) + over_light_speed_squared(particle) * dot(u, u), Expr(-1) / 2) * u;
    return with_momentum(problem, 1 / gamma_ratio(particle, u) * u, velocity,
                         lorentz_force(particle, velocity));
}

}  // namespace

Expr detail::magnetic_moment(const Vector& field) {
    const Vector across = cross(velocity_variables(), field);
    return dot(across, across) * pow(dot(field, field), Expr(-3) / 2);
}

// The particle circles in the frame of the E x B drift, in which the force across the field is v x B plus the
// part of E across B.
Vector detail::guiding_centre(const Particle& particle) {
    const Vector v = velocity_variables();
    const Vector &field = particle.field.magnetic, &electric = particle.field.electric;
    const Expr square = dot(field, field);
    const Vector force = cross(v, field) + electric + -(dot(electric, field) / square) * field;
    const auto inertia = [](const std::vector<Expr>& values) {
        return std::vector{is_zero({values[1], values[2], values[3]}) ? 1 : values[0]};
    };
    const Expr growth = particle.relativistic
                            ? Expr::deferred(inertia, {1 / gamma_ratio(particle, v), electric[0], electric[1],
                                                       electric[2]})[0]
                            : 1;
    return position_variables() + exact_sign(particle.charge) * growth / square * force;
}

Problem lorentz_problem(const Particle& particle, const Vector& position, const Vector& velocity,
                        const Expr& start) {
    const Vector v = velocity_variables();
    const Vector& field = particle.field.magnetic;
    Problem problem{{{"x", "y", "z", "vx", "vy", "vz"},
                     joined(v, acceleration(particle, v)),
                     joined(position, velocity),
                     start,
                     {}},
                    {},
                    particle};
    if (particle.field.has_electric()) return problem;
    const FieldTheory& theory = field_model(particle.field.kind).theory;
    problem.invariants.push_back({"energy", dot(v, v), true});
    const Expr perpendicular = dot(cross(v, field), cross(v, field));
    if (theory.has_null || !nonzero_at_start(problem.system, perpendicular)) return problem;
    problem.invariants.push_back({"moment", detail::magnetic_moment(field), true});
    if (theory.orbit_error)
        problem.invariants.push_back(
            {"position", theory.orbit_error(exact_sign(particle.charge), start), true});
    return problem;
}

Vector launch_direction(const Vector& field, const Expr& pitch, const Expr& gyrophase) {
    // A part that varies with a parameter counts twice, which rules out the shortcut along an axis.
    const auto sign_of_part = [&](int i) { return field[i].is_constant() ? constant_sign(field[i]) : 2; };
    const std::array signs{sign_of_part(0), sign_of_part(1), sign_of_part(2)};
    const int nonzero = std::abs(signs[0]) + std::abs(signs[1]) + std::abs(signs[2]);
    if (nonzero == 0)
        throw InputError(
            "the field is zero at the start, so a pitch has no meaning; give particle.velocity instead");
    const Vector along =
        nonzero == 1 ? Vector{signs[0], signs[1], signs[2]} : 1 / sqrt(dot(field, field)) * field;
    const Vector axis = signs[1] == 0 && signs[2] == 0 ? Vector{0, 1, 0} : Vector{1, 0, 0};
    const Vector across = axis + -dot(axis, along) * along;
    const Vector first = 1 / sqrt(dot(across, across)) * across;
    return cos(pitch) * along + sin(pitch) * (cos(gyrophase) * first + sin(gyrophase) * cross(along, first));
}

LorentzForm lorentz_form(const Particle& particle) {
    const Expr sign = exact_sign(particle.charge);
    LorentzForm form{joined(sign * particle.field.electric, sign * particle.field.magnetic)};
    if (particle.relativistic)
        form = {form.fields, true, pow(particle.gamma, -2), over_light_speed_squared(particle)};
    return form;
}

void require_fit(Method method, const Problem& problem, Formulation formulation) {
    const MethodInfo& info = info_of(method);
    if (problem.system.functor && !info.tableau && !info.has_stages)
        throw InputError(info.name + " needs traced_problem(); a functor runs in the Runge-Kutta methods");
    if (info.pusher && (!problem.particle || formulation != Formulation::velocity))
        throw InputError(info.name + " is for a [particle], in the velocity formulation");
    if (info.splitting) positions_of(integration_chart(problem, formulation).system);
}

Chart integration_chart(const Problem& problem, Formulation formulation) {
    if (formulation == Formulation::hamiltonian) {
        if (!problem.particle) throw InputError("the hamiltonian formulation is for particles");
        return canonical_chart(problem);
    }
    return problem.particle && gamma_varies(*problem.particle) ? relativistic_chart(problem)
                                                               : Chart{problem.system, {}};
}

}  // namespace ulpine
