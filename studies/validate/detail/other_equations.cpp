// Hypotheses that the table is the right solution of slightly other equations.

#include "lib/expr/constant.hpp"
#include "studies/validate/detail/diagnose.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

// A solver's phase error can pass for a slightly other frequency, so these must fit more closely.
constexpr double subtle_gain = 1.5;

Interpretation with_speed(Interpretation assumed, const Expr& factor) {
    for (int i = 3; i < 6; ++i) assumed.problem.system.initial[i] *= factor;
    return assumed;
}

void add_gamma_hypotheses(const Interpretation& assumed, std::vector<Hypothesis>& all) {
    const Particle& stated = *assumed.problem.particle;
    const std::string gamma = "gamma = " + number_text(approximate(stated.gamma), 8);
    const auto add = [&](const Interpretation& other, const std::string& description) {
        all.push_back({Cause::missing_gamma, other, description, subtle_gain});
    };
    Particle particle = stated;
    particle.relativistic = false;
    Interpretation frozen = assumed;
    frozen.problem = with_particle(assumed.problem, particle);
    if (stated.field.has_electric())
        add(frozen, "The run keeps " + gamma + " of the start, though the electric field changes it.");
    if (constant_sign(stated.gamma - 1) == 0) return;

    particle.field.magnetic = stated.gamma * stated.field.magnetic;
    particle.field.electric = stated.gamma * stated.field.electric;
    Interpretation classical = assumed;
    classical.problem = with_particle(assumed.problem, particle);
    const std::string no_gamma = "The force has q/m in place of q/(gamma m), with " + gamma;
    // sqrt(2 E / m) over the true speed.
    const Expr speed_ratio = stated.gamma * sqrt(2 / (stated.gamma + 1));
    const std::string and_speed = ", and the starting speed is sqrt(2E/m).";
    add(classical, no_gamma + ".");
    add(with_speed(classical, speed_ratio), no_gamma + and_speed);
    add(with_speed(frozen, speed_ratio), "The starting speed is sqrt(2E/m), which leaves out " + gamma + ".");
    const std::string short_unit = "The unit of time is m/(|q| B0), without " + gamma;
    add(with_speed(frozen, 1 / stated.gamma), short_unit + ".");
    add(with_speed(frozen, speed_ratio / stated.gamma), short_unit + and_speed);

    Interpretation momentum = assumed;
    for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
        if (assumed.variables[column] / 3 == 1) momentum.factors[column] /= approximate(stated.gamma);
    }
    add(momentum, "The velocity columns hold gamma v, not yet divided by " + gamma + ".");
}

// Rounds the constants of each expression. False if that changes nothing.
bool round_to_single(std::vector<Expr>& expressions) {
    const std::vector<Expr> originals = expressions;  // keeps the nodes' addresses taken
    std::unordered_map<const void*, Expr> done;
    bool changed = false;
    const std::function<Expr(const Expr&)> round = [&](const Expr& expression) -> Expr {
        if (expression.is_constant()) {
            Expr narrow = exactly(evaluate(expression, 24));
            changed = changed || constant_sign(narrow - expression) != 0;
            return narrow;
        }
        if (expression.kind() != Expr::Kind::operation) return expression;
        if (const auto found = done.find(expression.identity()); found != done.end()) return found->second;
        return done[expression.identity()] =
                   combine(expression.op(), round(expression.left()), round(expression.right()));
    };
    std::ranges::transform(originals, expressions.begin(), round);
    return changed;
}

}  // namespace

std::vector<Hypothesis> particle_hypotheses(const Interpretation& assumed) {
    if (!assumed.problem.particle) return {};
    Particle opposite = *assumed.problem.particle;
    opposite.charge = -opposite.charge;
    std::vector<Hypothesis> all{{Cause::charge_sign, assumed,
                                 std::string("The force has the wrong sign: this is the orbit of a ") +
                                     (opposite.charge_sign() > 0 ? "positive" : "negative") +
                                     " charge, or of a reversed field."}};
    all[0].assumed.problem = with_particle(assumed.problem, opposite);
    if (opposite.relativistic) add_gamma_hypotheses(assumed, all);
    return all;
}

std::vector<Hypothesis> single_input_hypotheses(const Interpretation& assumed) {
    std::vector<Hypothesis> all;
    const auto add = [&](const Interpretation& other, const std::string& what) {
        all.push_back(
            {Cause::single_precision, other,
             "The " + what + " were rounded to single precision, as a literal like 0.1 is in Fortran.",
             subtle_gain});
    };
    Interpretation start = assumed;
    Interpretation constants = assumed;
    const bool start_changes = round_to_single(start.problem.system.initial);
    const bool constants_change = round_to_single(constants.problem.system.derivatives);
    if (start_changes) add(start, "initial values");
    if (constants_change) add(constants, "constants of the equations");
    constants.problem.system.initial = start.problem.system.initial;
    if (start_changes && constants_change) add(constants, "constants and the initial values");
    return all;
}

}  // namespace ulpine::detail::validation
