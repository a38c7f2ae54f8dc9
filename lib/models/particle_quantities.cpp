#include "lib/models/particle_quantities.hpp"

#include "lib/models/detail/gyration.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/units.hpp"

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

}  // namespace

std::vector<NamedQuantity> particle_quantities(const Problem& problem) {
    if (!problem.particle) return {};
    const Particle& particle = *problem.particle;
    const Vector r = position_variables(), v = velocity_variables();
    const Vector& field = particle.field.magnetic;
    std::vector<NamedQuantity> all{{"energy", dot(v, v)}, {"kinetic_energy", kinetic_energy(particle)}};
    if (dot(field, field).is_number(0)) return all;
    const Vector across = cross(v, field), centre = detail::guiding_centre(particle);
    all.insert(all.end(), {{"pitch", atan2(sqrt(dot(across, across)), dot(v, field))},
                           {"moment", detail::magnetic_moment(field)},
                           {"gc_x", centre[0]},
                           {"gc_y", centre[1]},
                           {"gc_z", centre[2]}});
    if (field_model(particle.field.kind).theory.is_dipole)
        all.push_back({"L", pow(dot(r, r), Expr(3) / 2) / (r[0] * r[0] + r[1] * r[1])});
    return all;
}

}  // namespace ulpine
