#include "lib/models/particle_quantities.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/detail/gyration.hpp"
#include "lib/models/field_sum.hpp"
#include "lib/models/units.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// m c^2 (gamma - 1), in a form in which nothing cancels at low speed.
Expr kinetic_energy(const Particle& particle) {
    const Expr square = dot(velocity_variables(), velocity_variables());
    const Expr unit =
        particle.mass * pow(particle.speed_unit(), 2) / find_unit("eV", Dimension::energy).value();
    if (!particle.relativistic) return unit / 2 * square;
    const Expr over_gamma = sqrt(1 - pow(particle.speed_unit() / light_speed(), 2) * square);
    return unit * (square / (over_gamma * (1 + over_gamma)));
}

// By the tangent of the half angle, which has no switch where the two agree.
Expr azimuth_near(const Vector& point, const Expr& guess) {
    const Expr along = cos(guess) * point[0] + sin(guess) * point[1];
    const Expr across = cos(guess) * point[1] - sin(guess) * point[0];
    return guess + 2 * atan(across / (sqrt(point[0] * point[0] + point[1] * point[1]) + along));
}

}  // namespace

std::vector<NamedQuantity> particle_quantities(const Problem& problem) {
    if (!problem.particle) return {};
    const Particle& particle = *problem.particle;
    const Vector v = velocity_variables();
    const Vector& field = particle.field.magnetic;
    std::vector<NamedQuantity> all{{"energy", dot(v, v)}, {"kinetic_energy", kinetic_energy(particle)}};
    if (is_zero(field)) return all;
    const Vector across = cross(v, field), centre = detail::guiding_centre(particle);
    all.insert(all.end(), {{"pitch", atan2(sqrt(dot(across, across)), dot(v, field))},
                           {"moment", detail::magnetic_moment(field)},
                           {"gc_x", centre[0]},
                           {"gc_y", centre[1]},
                           {"gc_z", centre[2]}});
    if (const std::optional<Expr> shell = dipole_shell(particle.field)) all.push_back({"L", *shell});
    if (particle.azimuth_variable)
        all.push_back({"gc_phi", azimuth_near(centre, Expr::variable(*particle.azimuth_variable))});
    return all;
}

void write_azimuth_equation(Problem& problem) {
    if (!problem.particle || !problem.particle->azimuth_variable) return;
    System& system = problem.system;
    if (is_zero(problem.particle->field.magnetic)) throw InputError("gc_phi needs a magnetic field");
    const Vector centre = detail::guiding_centre(*problem.particle);
    const Expr x = centre[0].folded(), y = centre[1].folded();
    // A variable past the system's own is a parameter.
    std::array rates{derivative(x, Expr::time()), derivative(y, Expr::time())};
    for (const auto& [row, column, slope] : jacobian(std::array{x, y})) {
        if (column < particle_size) rates.at(row) += slope * system.derivatives[column].folded();
    }
    const auto first = [&](const Expr& part) {
        const Expr value = at_start(system, part);
        return value.is_constant() && constant_sign(value) == 0 ? 0 : value;
    };
    const Expr x0 = first(x), y0 = first(y);
    if (x0.is_number(0) && y0.is_number(0))
        throw InputError("gc_phi has no value, since the guiding centre starts on the z axis");
    const int variable = *problem.particle->azimuth_variable;
    system.derivatives.at(variable) = (x * rates[1] - y * rates[0]) / (x * x + y * y);
    system.initial.at(variable) = atan2(y0, x0);
}

}  // namespace ulpine
