#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/particle_quantities.hpp"
#include "lib/scenario/detail/parts.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

const std::vector<std::string> particle_variables{"x", "y", "z", "vx", "vy", "vz"};

bool is_exact_zero(const Expr& value) { return value.is_number(0); }

// For quantities whose usual unit is not the SI one, so that a bare number could mean either.
Expr measure_with_unit(const TableReader& table, const std::string& key, Dimension dimension,
                       const std::string& example) {
    const Measure measure = table.measure(key, dimension);
    if (measure.has_unit) return measure.value;
    return guarded(measure.value, is_exact_zero,
                   table.must_be(key, "given with its unit, such as \"" + example + "\""));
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
    particle.mass = table.positive("mass", Dimension::mass).value;
    const Expr charge = table.measure("charge", Dimension::charge).value;
    particle.charge = guarded(
        charge, [](const Expr& e) { return constant_sign(e) != 0; },
        table.must_be("charge", "other than zero"));
}

// Sets gamma, and returns the normalised speed.
Expr read_energy(const TableReader& table, Particle& particle, std::vector<std::string>& warnings) {
    Expr energy = measure_with_unit(table, "energy", Dimension::energy, "100 keV");
    energy = guarded(
        energy, [](const Expr& e) { return constant_sign(e) >= 0; },
        table.must_be("energy", "zero or positive"));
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

Field read_field(const TableReader& table, const Particle& particle) {
    const auto kind = static_cast<FieldKind>(table.choice("type", field_names()));
    const FieldModel& model = field_model(kind);
    for (const FieldModel& other : field_models()) {
        for (const std::string& key : other.keys) {
            const auto takes_key = [&](const FieldModel& row) {
                return std::ranges::count(row.keys, key) > 0;
            };
            if (table.has(key) && !takes_key(model))
                table.fail(key, "is only for type = \"" + alternatives(field_names(takes_key)) + "\"");
        }
    }
    Field field = model.read ? model.read(table, particle) : built_in_field(kind);
    field.kind = kind;
    return field;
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
        pitch = measure_with_unit(table, "pitch", Dimension::angle, "30 deg");
        if (table.has("gyrophase")) phase = measure_with_unit(table, "gyrophase", Dimension::angle, "90 deg");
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

void read_particle(const Scenario& scenario, Names& names, Job& job) {
    for (int i = 0; i < 6; ++i) {
        names.reserve(particle_variables[i]);
        job.scope[particle_variables[i]] = Expr::variable(i);
    }
    std::vector<Parameter> parameters = names.define_all();
    const TableReader table(scenario, "particle", job.scope);
    const TableReader field(scenario, "field", job.scope);
    const TableReader initial(scenario, "initial", job.scope);

    Particle particle;
    read_species(table, particle);
    particle.relativistic = table.flag("relativistic", true);
    particle.field_unit = field.positive("B0", Dimension::magnetic_field).value;
    particle.length_unit = field.has("length") ? field.positive("length", Dimension::length).value : 1;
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
    if (table.has("energy")) velocity = read_launch(table, speed, particle.field.magnetic, position, start);
    job.problem = lorentz_problem(particle, position, velocity, start);
    job.problem.parameters = std::move(parameters);
    if (field_model(particle.field.kind).is_typed) check_divergence(job);
    for (int i = 0; i < 3; ++i) {
        job.scope.emplace("B" + particle_variables[i], particle.field.magnetic[i]);
        job.scope.emplace("E" + particle_variables[i], particle.field.electric[i]);
    }
    for (const auto& [name, value] : particle_quantities(job.problem)) job.scope.emplace(name, value);
}

}  // namespace ulpine::detail::inline of_scenario
