// A problem at other values of its parameters, and its derivative by one.

#include <algorithm>

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/lorentz.hpp"
#include "lib/models/particle_quantities.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

std::size_t parameter_index(const Problem& problem, const std::string& name) {
    const auto found = std::ranges::find(problem.parameters, name, &Parameter::name);
    if (found != problem.parameters.end()) return found - problem.parameters.begin();
    std::vector<std::string> known;
    std::ranges::transform(problem.parameters, std::back_inserter(known), &Parameter::name);
    throw InputError("unknown parameter " + in_quotes(name) + suggestion(name, known));
}

void for_each_expression(System& system, const std::function<void(Expr&)>& change) {
    std::ranges::for_each(system.derivatives, change);
    std::ranges::for_each(system.initial, change);
    for (Event& event : system.events) {
        change(event.when);
        std::ranges::for_each(event.set, change, &Assignment::value);
        std::ranges::for_each(event.at, change);
        if (event.every) change(*event.every);
    }
    change(system.start);
}

// Which terms and invariants a particle has depends on the values, so they are not bound but made again.
void rebind_particle(Problem& problem, const std::function<void(Expr&)>& rebind) {
    Particle& particle = *problem.particle;
    for (Expr* constant :
         {&particle.mass, &particle.charge, &particle.field_unit, &particle.length_unit, &particle.gamma})
        rebind(*constant);
    std::ranges::for_each(particle.field.magnetic, rebind);
    std::ranges::for_each(particle.field.electric, rebind);
    std::ranges::for_each(particle.field.inputs, rebind);
    for (auto& [kind, magnetic, inputs, placement] : particle.field.terms) {
        std::ranges::for_each(magnetic, rebind);
        std::ranges::for_each(inputs, rebind);
        for (Expr* constant : {&placement.strength, &placement.length, &placement.tilt}) rebind(*constant);
    }
    const std::vector<Expr>& y = problem.system.initial;
    Problem motion = lorentz_problem(particle, {y[0], y[1], y[2]}, {y[3], y[4], y[5]}, problem.system.start);
    std::ranges::copy(motion.system.derivatives, problem.system.derivatives.begin());
    write_azimuth_equation(problem);
    std::erase_if(motion.invariants, [&](const Invariant& built_in) {
        return std::ranges::count(problem.invariants, built_in.name, &Invariant::name) > 0;
    });
    problem.invariants.insert(problem.invariants.begin(), motion.invariants.begin(), motion.invariants.end());
}

}  // namespace

Problem with_parameters(Problem problem, const std::map<std::string, Expr>& values) {
    for (const auto& [name, value] : values)
        problem.parameters[parameter_index(problem, name)].value = value.folded();
    ParameterBinding binding(problem.parameters);
    const auto rebind = [&](Expr& expression) { expression = binding(expression); };
    std::erase_if(problem.invariants, [](const Invariant& invariant) { return invariant.is_built_in; });
    std::ranges::for_each(problem.invariants, rebind, &Invariant::value);
    std::ranges::for_each(problem.parameters, rebind, &Parameter::value);
    for_each_expression(problem.system, rebind);
    if (problem.particle) rebind_particle(problem, rebind);
    if (std::ranges::all_of(values, [](const auto& given) { return given.second.is_constant(); })) {
        // Each refuses what is not a finite constant.
        std::ranges::for_each(problem.parameters, constant_sign, &Parameter::value);
        std::ranges::for_each(problem.system.initial, constant_sign);
        constant_sign(problem.system.start);
    }
    return problem;
}

System derivative_by_parameter(const Problem& problem, const std::string& name) {
    const Expr variable = Expr::variable(problem.system.size());
    const Expr value = problem.parameters[parameter_index(problem, name)].value;
    Substitution at_value(
        [&](const Expr& leaf) { return leaf.identity() == variable.identity() ? value : leaf; });
    System system = with_parameters(problem, {{name, variable}}).system;
    std::vector<Expr> functions;
    for_each_expression(system, [&](Expr& expression) { functions.push_back(expression); });
    std::vector<Expr> slopes(functions.size());
    for (const auto& [row, column, slope] : jacobian(functions, variable.index()))
        slopes[row] = at_value(slope);
    auto next = slopes.begin();
    for_each_expression(system, [&](Expr& expression) { expression = *next++; });
    return system;
}

}  // namespace ulpine
