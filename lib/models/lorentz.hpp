#pragma once

#include "lib/models/problem.hpp"

namespace ulpine {

// The motion of a particle from a normalised position and velocity, with the invariants that apply:
// `energy` and `moment`, and in the uniform field `position`, the distance from the exact orbit.
Problem lorentz_problem(const Particle& particle, const Vector& position, const Vector& velocity,
                        const Expr& start = 0);

// The unit vector at `pitch` from the field, turned by `gyrophase` from the x axis made perpendicular to
// it (the y axis, if the field lies along x). Throws InputError where the field is zero.
Vector launch_direction(const Vector& field, const Expr& pitch, const Expr& gyrophase);

enum class Formulation { velocity, hamiltonian };

// The variables in which a problem is integrated. A particle may use a momentum for its velocity.
struct Chart {
    System system;
    std::vector<Expr> reported;  // the problem's own variables, in these; empty if they are the same
    std::string start_fault{};   // why no run can leave a singular start
};

// Canonical momentum if asked for; gamma v where an electric field changes gamma; else the problem's own.
Chart integration_chart(const Problem& problem, Formulation formulation);

// Of that chart, in the velocity formulation.
LorentzForm lorentz_form(const Particle& particle);

// Throws an InputError with the cause alone unless the method can solve the problem.
void require_fit(Method method, const Problem& problem, Formulation formulation);

}  // namespace ulpine
