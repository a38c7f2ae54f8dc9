#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/scenario/job.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// A fixed step, and the text that `--step` reads back to it.
struct StepSize {
    Expr value;
    std::string text;

    double log10() const;
    // Its own digits if it is a short decimal; otherwise text that reads back to its rounding to `bits`.
    std::string decimal(int bits) const;
};

// The longest step with a short decimal (1, 1.5, 2, 2.5, 3, 4 ... 9) that is at most 10^log10_size.
StepSize short_step(double log10_size);

// One way to solve a problem.
struct Recipe {
    Precision precision{};
    Arithmetic arithmetic = Arithmetic::plain;
    Method method = Method::ps;
    int order = 0;                    // PS: 0 leaves it to the stepper. RKG: twice the stages.
    std::optional<StepSize> step{};   // adaptive if empty
    std::optional<Expr> tolerance{};  // the method's default if empty
    NumberOptions numbers{};

    // The job's end time, tethering, staggering and formulation, with these choices.
    RunSettings settings(const Job& job) const;
    // "PS", "RK4", "RKG (2 stages)".
    std::string method_label() const;
    // The flags that make `ulpine run` take the same steps, whatever else the scenario has `given`.
    std::string flags(const RunSettings& given = {}) const;
};

// Text that differs between any two that could give different results. State folders store it.
std::string identity_of(const Recipe& recipe);
std::string identity_of(const Job& job, const std::string& metric);

// The order of a Runge-Kutta method; `stages` counts for RKG only.
int runge_kutta_order(Method method, int stages);

// The problem without what cannot change its end state: invariants, and events that do not stop it.
Problem without_observers(Problem problem);

// The length of the run, positive. Throws InputError if it is zero.
Expr span_of(const Job& job);

}  // namespace ulpine
