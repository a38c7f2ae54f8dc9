#include <utility>

#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/cylindrical.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/particle_quantities.hpp"
#include "lib/scenario/detail/fields.hpp"
#include "lib/scenario/detail/parts.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

const std::vector<std::string> particle_variables{"x", "y", "z", "vx", "vy", "vz"};

bool is_exact_zero(const Expr& value) { return value.is_number(0); }

void read_species(const TableReader& table, Particle& particle) {
    if (!table.has("species") && !table.has("mass") && !table.has("charge"))
        table.fail("species", "is missing; give it, or mass and charge");
    if (table.has("species")) {
        for (const char* key : {"mass", "charge"}) {
            if (table.has(key)) table.fail(key, "cannot be given together with species");
        }
        std::vector<std::string> names;
        for (const Species& species : known_species()) names.push_back(species.name);
        const Species& species = known_species()[table.choice("species", names)];
        particle.mass = species.mass;
        particle.charge = species.charge;
        return;
    }
    particle.mass = table.positive("mass", Dimension::mass).value;
    const Expr charge = table.measure("charge", Dimension::charge).value;
    particle.charge = guarded(
        charge, [](const Expr& e) { return constant_sign(e) != 0; },
        table.must_be("charge", "other than zero"));
}

// Sets gamma, and returns the normalised speed. A rigidity is pc/|q|.
Expr read_energy(const TableReader& table, Particle& particle, std::vector<std::string>& warnings) {
    const bool is_rigidity = table.has_unit_of("energy", Dimension::rigidity);
    const Expr given = guarded(
        table.measure_with_unit("energy", is_rigidity ? Dimension::rigidity : Dimension::energy, "100 keV"),
        [](const Expr& e) { return constant_sign(e) >= 0; }, table.must_be("energy", "zero or positive"));
    const Expr share = given / (particle.mass * light_speed() * light_speed());
    const Expr momentum = is_rigidity
                              ? share * (exact_sign(particle.charge) * particle.charge)
                              : sqrt(particle.relativistic ? share * (share + 2) : 2 * share);  // over mc
    if (particle.relativistic) particle.gamma = is_rigidity ? sqrt(1 + momentum * momentum) : 1 + share;
    const Expr beta = momentum / particle.gamma;
    if (constant_sign(beta - 1) > 0)
        warnings.emplace_back("with relativistic = false this energy gives a speed above that of light");
    return beta * (light_speed() / particle.speed_unit());
}

// Sets gamma, and returns the normalised velocity.
Vector read_velocity(const TableReader& table, Particle& particle) {
    for (const char* key : {"energy", "pitch", "gyrophase"}) {
        if (table.has(key))
            table.fail("velocity", std::string("cannot be given together with ") + key +
                                       "; remove that with --set particle." + key + "=");
    }
    const auto parts = table.vector("velocity", Dimension::speed);
    Vector given{parts[0].value, parts[1].value, parts[2].value};
    if (std::none_of(parts.begin(), parts.end(), [](const Measure& part) { return part.has_unit; })) {
        // The unit of time holds gamma, so a bare velocity is gamma v in the units of a particle at rest.
        if (particle.relativistic)
            particle.gamma = sqrt(1 + dot(given, given) * pow(particle.speed_unit() / light_speed(), 2));
        return given;
    }
    for (int i = 0; i < 3; ++i) {
        if (!parts[i].has_unit)
            given[i] = guarded(given[i], is_exact_zero,
                               table.fault("velocity", "needs a unit on every part, or on none"));
    }
    const Expr slack = guarded(
        1 - dot(given, given) / (light_speed() * light_speed()),
        [](const Expr& e) { return constant_sign(e) > 0; },
        table.fault("velocity", "the speed must be below that of light, 299792458 m/s"));
    particle.gamma = particle.relativistic ? 1 / sqrt(slack) : pow(slack, 0);  // 1, but it keeps the check
    return 1 / particle.speed_unit() * given;
}

Vector field_at(const Vector& field, const Vector& position, const Expr& time) {
    Substitution there({position.begin(), position.end()}, time);
    Vector values;
    for (int i = 0; i < 3; ++i) {
        try {
            values[i] = there(field[i]);
            exact_sign(values[i]);
        } catch (const InputError&) {
            throw InputError("the field is singular here: B" + particle_variables[i] + " = " +
                             to_text(field[i], particle_variables) + " is not finite");
        }
    }
    return values;
}

Vector read_launch(const TableReader& table, Expr speed, const Vector& field, const Vector& position,
                   const Expr& start) {
    Expr pitch;
    Expr phase;
    try {
        pitch = table.measure_with_unit("pitch", Dimension::angle, "30 deg");
        if (table.has("gyrophase")) phase = table.measure_with_unit("gyrophase", Dimension::angle, "90 deg");
    } catch (const InputError& error) {
        speed = guarded(speed, is_exact_zero, error.what());  // a particle at rest needs no angles
    }
    const auto launch = [](const std::vector<Expr>& v) {
        if (is_exact_zero(v[0])) return std::vector<Expr>(3);
        const Vector there = field_at({v[4], v[5], v[6]}, {v[7], v[8], v[9]}, v[3]);
        const Vector velocity = v[0] * launch_direction(there, v[1], v[2]);
        return std::vector(velocity.begin(), velocity.end());
    };
    const std::vector operands{speed,    pitch,    phase,       start,       field[0],
                               field[1], field[2], position[0], position[1], position[2]};
    const std::vector<Expr> velocity = table.at("position", [&] { return Expr::deferred(launch, operands); });
    return {velocity[0], velocity[1], velocity[2]};
}

// The six equations of motion take the place of those that the job has.
void read_motion(const Scenario& scenario, const std::deque<TableReader>& fields, Job& job) {
    const TableReader table(scenario, "particle", job.scope);
    const TableReader initial(scenario, "initial", job.scope);
    const TableReader& field = fields[0];

    Particle particle;
    read_species(table, particle);
    particle.relativistic = table.flag("relativistic", true);
    particle.field_unit = field.positive("B0", Dimension::magnetic_field).value;
    particle.length_unit = field.has("length") ? field.positive("length", Dimension::length).value : 1;
    if (!table.has("velocity") && !table.has("energy"))
        table.fail("energy", "is missing; give it with pitch, or give velocity");
    Vector velocity = table.has("velocity") ? read_velocity(table, particle) : Vector{};
    const Expr speed = table.has("energy") ? read_energy(table, particle, job.warnings) : 0;
    particle.field = read_field(fields, particle);

    const Expr start = initial.has("t") ? initial.measure("t", Dimension::time).in(particle.time_unit()) : 0;
    Vector position;
    if (table.has("position")) {
        const auto parts = table.vector("position", Dimension::length);
        for (int i = 0; i < 3; ++i) position[i] = parts[i].in(particle.length_unit);
    }
    if (table.has("energy")) velocity = read_launch(table, speed, particle.field.magnetic, position, start);
    const System all =
        std::exchange(job.problem, lorentz_problem(particle, position, velocity, start)).system;
    System& system = job.problem.system;
    system.names = all.names;
    system.derivatives.insert(system.derivatives.end(), all.derivatives.begin() + particle_size,
                              all.derivatives.end());
    check_field(job);
}

// A definition may stand for one of them, as R = "sqrt(x^2 + y^2)" does. A constant would hide it unseen.
void add_cylindrical_names(const Names& names, Scope& scope) {
    const std::array<std::string, 3> coordinates{"R", "phi", "Z"};
    for (int i = 0; i < 3; ++i) {
        if (names.is_parameter(coordinates[i])) names.reserve(coordinates[i]);
        if (!names.declares(coordinates[i])) scope.emplace(coordinates[i], cylindrical_coordinates()[i]);
    }
}

bool needs_azimuth(const Scenario& scenario, const Names& names, const Scope& scope) {
    if (names.declares("gc_phi") || scope.contains("gc_phi")) return false;
    for (const Scenario::Table& table : scenario.tables()) {
        for (const Scenario::Entry& entry : table.entries) {
            const auto uses_it = [](const std::string& text) { return mentions(text, "gc_phi"); };
            if (entry.key != "name" && std::ranges::any_of(entry.values, uses_it)) return true;
        }
    }
    return TableReader(scenario, "particle", scope).flag("gc_phi", false);
}

// Definitions come before the field, which may use them, but for those that use the field.
void define_particle_names(const Scenario& scenario, Names& names, Job& job) {
    static const std::vector<std::string> of_field{"Bx",   "By",    "Bz",     "Ex",     "Ey",
                                                   "Ez",   "pitch", "energy", "moment", "kinetic_energy",
                                                   "gc_x", "gc_y",  "gc_z",   "gc_phi", "L"};
    const std::deque<TableReader> fields = field_tables(scenario, job.scope);
    if (std::ranges::any_of(fields, is_cylindrical)) add_cylindrical_names(names, job.scope);
    const std::set<std::string> later = names.define_all_but_users_of(of_field);
    try {
        read_motion(scenario, fields, job);
    } catch (const InputError& error) {
        for (const std::string& name : later) {
            const std::string message = error.what(), cause = "unknown name " + in_quotes(name);
            if (const std::size_t at = message.find(cause); at != std::string::npos)
                throw InputError(message.substr(0, at) + "cannot use " + in_quotes(name) +
                                 ", which depends on the particle or its field");
        }
        throw;
    }
    Particle& particle = job.problem.particle.value();
    if (needs_azimuth(scenario, names, job.scope)) particle.azimuth_variable = job.problem.system.size();
    std::vector<NamedQuantity> quantities = particle_quantities(job.problem);
    for (int i = 0; i < 3; ++i) {
        quantities.push_back({"B" + particle_variables[i], particle.field.magnetic[i]});
        quantities.push_back({"E" + particle_variables[i], particle.field.electric[i]});
    }
    for (const auto& [name, value] : quantities) {
        if (!names.declares(name) && !job.scope.contains(name + ".re")) job.scope.emplace(name, value);
    }
    job.problem.parameters = names.define_all();
}

}  // namespace

bool read_particle(const Scenario& scenario, Names& names, std::set<std::string>& complex, Job& job) {
    System& system = job.problem.system;
    system.names = particle_variables;
    system.derivatives.resize(particle_size);
    for (int i = 0; i < particle_size; ++i) {
        names.reserve(particle_variables[i]);
        job.scope[particle_variables[i]] = Expr::variable(i);
    }
    if (!read_equations(scenario, names, complex, job, [&] { define_particle_names(scenario, names, job); }))
        return false;
    if (!job.problem.particle.value().azimuth_variable) return true;
    system.names.emplace_back("gc_phi");
    system.derivatives.emplace_back();
    system.initial.emplace_back();
    TableReader(scenario, "particle", job.scope).at("position", [&] { write_azimuth_equation(job.problem); });
    return true;
}

}  // namespace ulpine::detail::inline of_scenario
