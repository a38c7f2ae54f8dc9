// The hypothesis that the table solves the right equations from another initial state.

#include "lib/expr/constant.hpp"
#include "lib/models/lorentz.hpp"
#include "lib/models/units.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

// A program that works out its initial values in double may lose this much to cancellation.
constexpr double least_offset = 1e-11;

// Of a table that leaves out the start: whether its first row is only about one interval later.
bool begins_soon_after_start(const Interpretation& assumed) {
    const double lead = std::abs(assumed.time(0) - approximate(assumed.problem.system.start));
    return assumed.times.size() > 3 && lead <= 2 * std::abs(assumed.time(1) - assumed.time(0));
}

}  // namespace

std::vector<Hypothesis> start_hypotheses(const Subject& subject, const Interpretation& assumed,
                                         const TableFit& fit) {
    const System& system = assumed.problem.system;
    const bool at_start = subject.scan.first_is_start;
    if (subject.options.start_from_file || fit.states.empty() || assumed.times.size() < 2) return {};
    if (!at_start && (std::ssize(assumed.variables) < system.size() || !begins_soon_after_start(assumed)))
        return {};

    std::vector<Expr> initial = system.initial;
    std::vector<std::string> offsets;
    for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
        const int variable = assumed.variables[column];
        const double found = assumed.values[0][column];
        const double expected = fit.states[0][variable] / assumed.factors[column];
        const double scale = fit.scales[variable] / assumed.factors[column];
        const double printed =
            std::pow(10, subject.scan.formats[column].log_rounding(std::log10(std::abs(found))));
        const double noise = std::max(least_offset, std::ldexp(16.0, -subject.scan.solver_bits)) * scale;
        const bool is_off = std::abs(found - expected) > std::max(1.01 * printed, noise);
        if (is_off || !at_start) initial[variable] = exactly(Mpfr(assumed.value(0, column)));
        if (!is_off) continue;
        const int digits =
            std::clamp(3 + static_cast<int>(std::log10(scale / std::abs(found - expected))), 6, 15);
        offsets.push_back(system.names[variable] + " = " + number_text(found, digits) + " for " +
                          number_text(expected, digits));
    }
    if (offsets.empty()) return {};
    // Without the start itself, a solver that stumbles in its first interval looks much the same.
    Hypothesis other{Cause::initial_state, assumed,
                     "The run starts from another state: the first row has " + listed(offsets) +
                         ". To take that row as the start, give --start-from-file.",
                     at_start ? 1.0 : 4.0};
    try {
        other.assumed.problem =
            restarted(assumed.problem, at_start ? system.start : exactly(Mpfr(assumed.time(0))), initial,
                      !subject.columns.time.unit.empty());
    } catch (const InputError&) {
        return {};
    }
    return {other};
}

Problem restarted(const Problem& problem, const Expr& start, const std::vector<Expr>& initial,
                  bool physical_units) {
    Problem moved = problem;
    moved.system.start = start;
    moved.system.initial = initial;
    if (!problem.particle || !problem.particle->relativistic) return moved;
    Particle particle = *problem.particle;
    const bool gamma_varies = particle.field.has_electric();
    if (!physical_units && !gamma_varies) return moved;
    const Vector velocity{initial[3], initial[4], initial[5]};
    const Expr slack = 1 - dot(velocity, velocity) * pow(particle.speed_unit() / light_speed(), 2);
    if (constant_sign(slack) <= 0) throw InputError("the speed is not below that of light");
    if (gamma_varies) return moved;  // these equations hold for any speed
    particle.field.magnetic = particle.gamma * sqrt(slack) * particle.field.magnetic;
    particle.field.kind = FieldKind::custom;
    return with_particle(moved, particle);
}

}  // namespace ulpine::detail::validation
