#pragma once

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lib/expr/parameter.hpp"
#include "lib/integrate/system.hpp"
#include "lib/models/field.hpp"

namespace ulpine {

// A quantity that should stay constant. Its error is relative to its starting value, or absolute if
// that is zero.
struct Invariant {
    std::string name;
    Expr value;
    bool is_built_in = false;
};

// A charged particle and the units that normalise it. All are exact constants in SI.
struct Particle {
    Expr mass;
    Expr charge;
    Expr field_unit;  // B0
    Expr length_unit;
    Expr gamma = 1;  // at the start; 1 if not relativistic
    bool relativistic = true;
    Field field;
    std::optional<int> azimuth_variable{};  // the further variable that follows gc_phi, if there is one

    int charge_sign() const;
    Expr time_unit() const;  // gamma m / (|q| B0)
    Expr speed_unit() const { return length_unit / time_unit(); }
};

// A particle's own variables. Any further ones follow them.
inline constexpr int particle_size = 6;

// An initial value problem, with exact numbers and no precision.
struct Problem {
    System system;
    std::vector<Invariant> invariants;
    std::optional<Particle> particle;
    std::vector<Parameter> parameters{};
};

// The problem that its scenario gives with these values, without parsing it again. Parameters defined from
// them follow, and a particle's equations and built-in invariants are made anew. A value may also be a
// variable past the system's own. Throws InputError for an unknown name, or values that leave no valid
// problem.
Problem with_parameters(Problem problem, const std::map<std::string, Expr>& values);

// The system with each expression replaced by its partial derivative by the parameter: the right-hand sides,
// the initial values, the start and the event functions.
System derivative_by_parameter(const Problem& problem, const std::string& name);

// A problem from a right-hand side written once for any scalar: rhs(t, y, dydt). It is called one time,
// on expressions, so it must not branch on its arguments. Variables are named y0, y1, ...
template <class Function>
Problem make_problem(Function rhs, std::vector<Expr> initial) {
    Problem problem;
    std::vector<Expr> variables;
    for (int i = 0; i < static_cast<int>(initial.size()); ++i) {
        variables.push_back(Expr::variable(i));
        problem.system.names.push_back("y" + std::to_string(i));
    }
    problem.system.derivatives.resize(initial.size());
    problem.system.initial = std::move(initial);
    rhs(Expr::time(), variables, problem.system.derivatives);
    return problem;
}

// The value of an expression of the variables and the time at the start, as an exact constant.
Expr at_start(const System& system, const Expr& expression);

// A digest of the names, equations, start and events, the same on every machine. Problems that differ in
// any of these have different digests; spacing, comments and the names of parameters do not count.
std::string fingerprint(const Problem& problem);
// The same for expressions, each under this name.
std::string fingerprint(std::span<const Expr> expressions, const std::string& name);

}  // namespace ulpine
