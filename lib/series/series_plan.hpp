#pragma once

#include <span>
#include <vector>

#include "lib/expr/tape.hpp"
#include "lib/series/series_program.hpp"

namespace ulpine {

// The Parker-Sochacki form of y' = f(t, y): the tape gives order 0 of every series, the program the rest.
struct SeriesPlan {
    // A nonlinear subexpression, with a series of its own.
    struct Auxiliary {
        int slot;  // tape.content(slot) is its definition
        int series;
    };

    // Two outputs: exp or sech^2, and its argument. Once the first has underflowed, only the second can
    // tell step control that it will come back.
    struct Fading {
        int value;
        int argument;
    };

    Tape tape;
    SeriesProgram program;
    std::vector<Auxiliary> auxiliaries;  // in the order of their recurrences
    std::vector<int> slot_of_series;     // where order 0 is; none for a helper series, which has no order 0

    // The program's outputs are, in this order: the variables; the auxiliaries that are not polynomials,
    // and arguments of the fading ones, whose convergence step control watches; the functions asked for;
    // and, if asked for, the steep terms and all auxiliaries.
    std::vector<int> output_slots;
    int first_function = 0;
    int first_auxiliary = 0;
    std::vector<Fading> fading{};
    // The outputs that are zero at a branch point: roots, and x^2 + y^2 of an angle. Their series go on
    // through zero where the functions do not. Those of asin, acos and acosh are the roots in their
    // derivatives.
    std::vector<int> radicals{};
    int first_steep = 0;
    bool hides_steep_term = false;  // one has no series, as the products inside a negative power have none
};

// derivatives[i] is d/dt of variable i. `functions` are further expressions whose series are wanted.
// Time and memory are linear in the size of the equations.
SeriesPlan make_series_plan(std::span<const Expr> derivatives, std::span<const Expr> functions = {},
                            bool output_auxiliaries = false, bool output_steep = false);

}  // namespace ulpine
