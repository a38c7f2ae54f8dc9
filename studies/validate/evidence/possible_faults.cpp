#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/lorentz.hpp"
#include "lib/models/units.hpp"
#include "studies/validate/evidence/fault_search.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t most_faults = 300;
constexpr int most_variables_for_added_terms = 8;

// The particle in the same units, under forces that are `strength` times as strong, from `speed` times its
// velocity.
Problem with_motion(const Problem& problem, const Expr& strength, const Expr& speed) {
    Particle particle = *problem.particle;
    particle.relativistic = particle.relativistic && particle.field.has_electric();
    particle.field.magnetic = strength * particle.field.magnetic;
    particle.field.electric = strength * particle.field.electric;
    Problem changed = with_particle(problem, particle);
    for (int i = 3; i < 6; ++i) changed.system.initial[i] *= speed;
    return changed;
}

// With these factors on the mass and on the speed of light. A program starts from an energy or a velocity.
Problem with_constants(const Problem& problem, const Expr& mass, const Expr& light, bool from_energy) {
    const Particle& particle = *problem.particle;
    if (!particle.relativistic) return with_motion(problem, 1 / mass, from_energy ? 1 / sqrt(mass) : 1);
    const Expr& gamma = particle.gamma;
    const Expr other = from_energy ? 1 + (gamma - 1) / (mass * light * light)
                                   : 1 / sqrt(1 - (1 - pow(gamma, -2)) / (light * light));
    const Expr speed = from_energy ? light * sqrt((1 - pow(other, -2)) / (1 - pow(gamma, -2))) : 1;
    // Where gamma varies, the equations work it out themselves.
    return with_motion(problem, particle.field.has_electric() ? 1 / mass : gamma / (other * mass), speed);
}

Problem with_field(const Problem& problem, const std::function<void(Field&)>& change) {
    Particle particle = *problem.particle;
    change(particle.field);
    particle.field.kind = FieldKind::custom;
    return with_particle(problem, particle);
}

void add_particle_faults(const Problem& problem, std::vector<Fault>& all) {
    const Particle& particle = *problem.particle;
    const auto add_constant = [&](const char* name, const Expr& stated, const char* unit,
                                  const auto& with_factor) {
        all.push_back({Fault::Kind::constant, name, stated, stated, unit,
                       [=](const Expr& value) { return with_factor(value / stated); }});
    };
    add_constant("B0", particle.field_unit, "T", [&](const Expr& factor) {
        return with_field(problem, [&](Field& field) { field.magnetic = factor * field.magnetic; });
    });
    for (const bool from_energy : {true, false}) {
        add_constant("mass", particle.mass, "kg", [&, from_energy](const Expr& factor) {
            return with_constants(problem, factor, 1, from_energy);
        });
        if (!particle.relativistic || particle.field.has_electric()) continue;
        add_constant("c", light_speed(), "m/s", [&, from_energy](const Expr& factor) {
            return with_constants(problem, 1, factor, from_energy);
        });
    }
    add_constant("length", particle.length_unit, "m", [&](const Expr& factor) {
        const Vector shrunk = 1 / factor * position_variables();
        Substitution there({shrunk.begin(), shrunk.end()});
        Problem changed = with_field(problem, [&](Field& field) {
            for (Expr& part : field.magnetic) part = there(part);
        });
        for (int i = 0; i < 3; ++i) changed.system.initial[i] *= factor;
        return changed;
    });
    for (int i = 0; i < 3; ++i) {
        const std::string axis(1, "xyz"[i]);
        for (const auto& [letter, part] :
             {std::pair("B", &Field::magnetic), std::pair("E", &Field::electric)}) {
            if ((particle.field.*part)[i].is_number(0)) continue;
            all.push_back({Fault::Kind::scaled_term, letter + axis, 1, 1, "",
                           [&, i, scaled = part](const Expr& factor) {
                               return with_field(problem,
                                                 [&](Field& field) { (field.*scaled)[i] *= factor; });
                           }});
        }
        all.push_back(
            {Fault::Kind::added_term, "B0 in B" + axis, 0, Expr("1e-3"), "", [&, i](const Expr& value) {
                 return with_field(problem, [&](Field& field) { field.magnetic[i] += value; });
             }});
    }
}

// The terms of a sum, with their signs.
void collect_terms(const Expr& sum, int sign, std::vector<Expr>& terms) {
    if (terms.size() > most_faults || sum.is_number(0)) return;
    if (sum.is(Op::negate)) return collect_terms(sum.left(), -sign, terms);
    if (!sum.is(Op::add) && !sum.is(Op::subtract)) return terms.push_back(sign * sum);
    collect_terms(sum.left(), sign, terms);
    collect_terms(sum.right(), sum.is(Op::add) ? sign : -sign, terms);
}

Fault term_fault(const Problem& problem, int row, const Expr& term, Fault::Kind kind, const Expr& unit) {
    const std::vector<std::string>& names = problem.system.names;
    const Expr stated = kind == Fault::Kind::scaled_term ? 1 : 0;
    std::string text = to_text(term, names);
    if (text.size() > 60) text = "one term";
    return {
        kind, text + " in " + names[row] + "'", stated, unit, "", [&, row, term, stated](const Expr& factor) {
            Problem changed = problem;
            changed.system.derivatives[row] += (factor - stated) * term;
            return changed;
        }};
}

void add_term_faults(const TableErrors& table, std::vector<Fault>& all) {
    const Problem& problem = table.problem;
    const int size = problem.system.size();
    for (int row = 0; row < size && all.size() < most_faults; ++row) {
        std::vector<Expr> terms;
        collect_terms(problem.system.derivatives[row].folded(), 1, terms);
        for (const Expr& term : terms)
            all.push_back(term_fault(problem, row, term, Fault::Kind::scaled_term, 1));
    }
    const Mpfr span = abs(table.comparison.kept.back().time - table.comparison.kept[0].time);
    if (size > most_variables_for_added_terms || span == 0) return;
    const auto scale = [&](int variable) {
        const Mpfr& own = table.comparison.accuracy.scales[variable];
        return own == 0 ? Mpfr(1) : own;
    };
    for (int row = 0; row < size; ++row) {
        for (int column = -1; column < size; ++column) {
            const Mpfr unit = rounded(scale(row) / (column < 0 ? span : span * scale(column)), 8);
            all.push_back(term_fault(problem, row, column < 0 ? 1 : Expr::variable(column),
                                     Fault::Kind::added_term, exactly(unit)));
        }
    }
}

}  // namespace

std::vector<Fault> possible_faults(const TableErrors& table) {
    const Problem& problem = table.problem;
    std::vector<Fault> all;
    for (const Parameter& parameter : problem.parameters) {
        if (!parameter.value.is_constant() || all.size() == most_faults) continue;
        const Expr stated = parameter.value.folded();
        all.push_back({Fault::Kind::constant, parameter.name, stated, constant_sign(stated) == 0 ? 1 : stated,
                       "", [&](const Expr& value) {
                           Problem changed = with_parameters(problem, {{parameter.name, value}});
                           changed.invariants.clear();
                           return changed;
                       }});
    }
    if (problem.particle) {
        add_particle_faults(problem, all);
    } else {
        add_term_faults(table, all);
    }
    return all;
}

Problem with_particle(const Problem& problem, const Particle& particle) {
    const std::vector<Expr>& y = problem.system.initial;
    const Problem motion =
        lorentz_problem(particle, {y[0], y[1], y[2]}, {y[3], y[4], y[5]}, problem.system.start);
    Problem changed = problem;
    changed.particle = particle;
    std::ranges::copy(motion.system.derivatives, changed.system.derivatives.begin());
    return changed;
}

}  // namespace ulpine::detail::validation
