#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"
#include "lib/scenario/detail/sections.hpp"
#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

const std::vector<std::string> particle_variables{"x", "y", "z", "vx", "vy", "vz"};

Expr positive_measure(const TableReader& table, const std::string& key, Dimension dimension) {
    Expr value = table.measure(key, dimension).value;
    table.require(constant_sign(value) > 0, key, "positive");
    return value;
}

// For quantities whose usual unit is not the SI one, so that a bare number could mean either.
Expr measure_with_unit(const TableReader& table, const std::string& key, Dimension dimension,
                       const std::string& example) {
    const Measure measure = table.measure(key, dimension);
    table.require(measure.has_unit || measure.value.is_number(0), key,
                  "given with its unit, such as \"" + example + "\"");
    return measure.value;
}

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
    particle.mass = positive_measure(table, "mass", Dimension::mass);
    particle.charge = table.measure("charge", Dimension::charge).value;
    table.require(constant_sign(particle.charge) != 0, "charge", "other than zero");
}

// Sets gamma, and returns the normalised speed.
Expr read_energy(const TableReader& table, Particle& particle, std::vector<std::string>& warnings) {
    const Expr energy = measure_with_unit(table, "energy", Dimension::energy, "100 keV");
    table.require(constant_sign(energy) >= 0, "energy", "zero or positive");
    const Expr excess = energy / (particle.mass * light_speed() * light_speed());
    if (particle.relativistic) particle.gamma = 1 + excess;
    const Expr beta = particle.relativistic ? sqrt(excess * (excess + 2)) / particle.gamma : sqrt(2 * excess);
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
    for (const Measure& part : parts) {
        if (!part.has_unit && !part.value.is_number(0))
            table.fail("velocity", "needs a unit on every part, or on none");
    }
    const Expr slack = 1 - dot(given, given) / (light_speed() * light_speed());
    if (constant_sign(slack) <= 0)
        table.fail("velocity", "the speed must be below that of light, 299792458 m/s");
    if (particle.relativistic) particle.gamma = 1 / sqrt(slack);
    return 1 / particle.speed_unit() * given;
}

Field read_field(const TableReader& table, const Particle& particle) {
    const auto kind = static_cast<FieldKind>(table.choice("type", {"uniform", "harris", "dipole", "custom"}));
    if (kind != FieldKind::custom) {
        for (const char* key : {"Bx", "By", "Bz", "Ex", "Ey", "Ez", "E0", "time"}) {
            if (table.has(key)) table.fail(key, "is only for type = \"custom\"");
        }
        return built_in_field(kind);
    }
    Expr time = Expr::time();
    if (table.has("time")) {
        positive_measure(table, "time", Dimension::time);
        time /= table.measure("time", Dimension::time).in(particle.time_unit());
    }
    const Expr electric_unit =
        table.has("E0")
            ? table.measure("E0", Dimension::electric_field).in(particle.field_unit * particle.speed_unit())
            : 1;
    Substitution normalise([&](const Expr& leaf) {
        if (leaf.kind() == Expr::Kind::variable && leaf.index() >= 3)
            throw InputError("a field depends on x, y, z and t, not on the velocity");
        return leaf.kind() == Expr::Kind::time ? time : leaf;
    });
    const auto component = [&](const std::string& key) -> Expr {
        const Expr typed = table.has(key) ? table.expression(key) : 0;
        return table.at(key, [&] { return normalise(typed); });
    };
    if (!table.has("Bx") && !table.has("By") && !table.has("Bz") && !table.has("Ex") && !table.has("Ey") &&
        !table.has("Ez")) {
        table.fail("Bz", "is missing; a custom field needs at least one of Bx, By, Bz, Ex, Ey and Ez");
    }
    return {kind,
            {component("Bx"), component("By"), component("Bz")},
            electric_unit * Vector{component("Ex"), component("Ey"), component("Ez")}};
}

Vector field_at(const Field& field, const Vector& position, const Expr& time) {
    Substitution there({position.begin(), position.end()}, time);
    Vector values;
    for (int i = 0; i < 3; ++i) {
        try {
            values[i] = there(field.magnetic[i]);
            constant_sign(values[i]);
        } catch (const InputError&) {
            throw InputError("the field is singular here: B" + particle_variables[i] + " = " +
                             to_text(field.magnetic[i], particle_variables) + " is not finite");
        }
    }
    return values;
}

void check_divergence(Job& job) {
    try {
        const Mpfr value =
            evaluate(at_start(job.problem.system, divergence(job.problem.particle->field.magnetic)), 24);
        if (value != 0)
            job.warnings.push_back("div B is " + to_decimal(value, 3) +
                                   " at the start, not zero: no real magnetic field has this form");
    } catch (const InputError&) {
        job.warnings.emplace_back("div B has no finite value at the start");
    }
}

}  // namespace

void read_particle(const Scenario& scenario, Job& job) {
    for (int i = 0; i < 6; ++i) job.scope[particle_variables[i]] = Expr::variable(i);
    read_names(scenario, job.scope);
    const TableReader table(scenario, "particle", job.scope);
    const TableReader field(scenario, "field", job.scope);
    const TableReader initial(scenario, "initial", job.scope);

    Particle particle;
    read_species(table, particle);
    particle.relativistic = table.flag("relativistic", true);
    particle.field_unit = positive_measure(field, "B0", Dimension::magnetic_field);
    particle.length_unit = field.has("length") ? positive_measure(field, "length", Dimension::length) : 1;
    if (!table.has("velocity") && !table.has("energy"))
        table.fail("energy", "is missing; give it with pitch, or give velocity");
    Vector velocity = table.has("velocity") ? read_velocity(table, particle) : Vector{};
    const Expr speed = table.has("energy") ? read_energy(table, particle, job.warnings) : 0;
    particle.field = read_field(field, particle);

    for (const Scenario::Entry& entry : initial.entries()) {
        if (entry.key != "t")
            initial.fail(
                entry.key,
                "a particle starts from particle.position and its energy or velocity; only t belongs here");
    }
    const Expr start = initial.has("t") ? initial.measure("t", Dimension::time).in(particle.time_unit()) : 0;
    Vector position;
    if (table.has("position")) {
        const auto parts = table.vector("position", Dimension::length);
        for (int i = 0; i < 3; ++i) position[i] = parts[i].in(particle.length_unit);
    }
    if (!speed.is_number(0)) {
        const Expr pitch = measure_with_unit(table, "pitch", Dimension::angle, "30 deg");
        const Expr phase =
            table.has("gyrophase") ? measure_with_unit(table, "gyrophase", Dimension::angle, "90 deg") : 0;
        velocity = speed * table.at("position", [&] {
            return launch_direction(field_at(particle.field, position, start), pitch, phase);
        });
    }
    job.problem = lorentz_problem(particle, position, velocity, start);
    if (particle.field.kind == FieldKind::custom) check_divergence(job);
    for (int i = 0; i < 3; ++i) {
        job.scope.emplace("B" + particle_variables[i], particle.field.magnetic[i]);
        job.scope.emplace("E" + particle_variables[i], particle.field.electric[i]);
    }
}

}  // namespace ulpine::detail::inline of_scenario
