#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/expr/expr.hpp"
#include "precision/mpfr.hpp"
#include "precision/precision.hpp"

namespace ulpine {

// The sign of an event function's slope against time, whichever way the run goes.
enum class Direction { any, up, down };

struct Assignment {
    int variable;
    Expr value;  // of the state before the event
};

// A zero of `when`, or one of the times `at`. One at the very start of a run does not count.
struct Event {
    std::string name;
    Expr when;  // 1 if it has times
    Direction direction = Direction::any;
    bool stop = false;
    std::vector<Assignment> set{};
    std::vector<Expr> at{};
    std::optional<Expr> every{};  // the period with which its one time repeats

    // Whether it only reports, and so has no effect on the solution.
    bool is_observer() const { return !stop && set.empty(); }
    // The whole state after it.
    std::vector<Expr> state_after(int size) const {
        std::vector<Expr> state(size);
        for (int i = 0; i < size; ++i) state[i] = Expr::variable(i);
        for (const auto& [variable, value] : set) state.at(variable) = value;
        return state;
    }
};

// The equations of a particle, with variables x and u: x' = u / G and u' = E + x' cross B. G is 1, or if it
// is relativistic the root of rest + per_square u.u.
struct LorentzForm {
    std::vector<Expr> fields;  // E and B, with the sign of the charge; then the further variables' slopes
    bool relativistic = false;
    Expr rest = 1;
    Expr per_square = 0;
};

class Functor;

// y' = f(t, y) with its start and events, free of any precision.
struct System {
    std::vector<std::string> names;
    std::vector<Expr> derivatives;
    std::vector<Expr> initial;
    Expr start;
    std::vector<Event> events;
    std::optional<LorentzForm> lorentz{};      // for a particle pusher
    std::shared_ptr<const Functor> functor{};  // if set, it is f, and the derivatives have no value

    int size() const { return static_cast<int>(derivatives.size()); }
    bool has_resets() const {
        return std::ranges::any_of(events, [](const Event& event) { return !event.set.empty(); });
    }
    // Leaves the events that are part of the equations.
    void keep_only_resets() {
        std::erase_if(events, [](const Event& event) { return event.set.empty(); });
    }
};

// A stretch of time in which the solution is held on a switch.
struct Sliding {
    std::string surface;  // the switch's argument, which is zero
    Mpfr entry;
    std::optional<Mpfr> exit{};
};

// A row of the table of methods (method_table.hpp). The first rows have names.
enum class Method { ps, rk4, rk45, rkg };

std::string_view name_of(Method method);

// How to step. What is left empty gets the default that docs/run.md gives.
struct StepSettings {
    static constexpr int order_limit = 100'000;
    static constexpr int stage_limit = 200;

    Method method = Method::ps;
    Arithmetic arithmetic = Arithmetic::tuned;
    std::optional<Expr> until;
    std::optional<Expr> step;  // its sign is ignored
    std::optional<int> order;
    std::optional<int> max_order;
    std::optional<Expr> tolerance;
    std::optional<Expr> absolute_tolerance;
    int stages = 2;
    bool tether = true;

    // For studies. Round the problem's numbers, the step and the end time to this width first.
    std::optional<int> input_bits;
    // For studies. Shortens each adaptive PS step by this factor, giving another sequence of steps.
    double step_factor = 1;
    // For studies. Adaptive PS fails where the solution is not unique, instead of warning and going on.
    bool requires_uniqueness = false;

    NumberOptions numbers{};
    bool staggered = false;  // a pusher's velocities live half a step behind
    // For studies. As input_bits, for a run that stands in for an emulated one.
    std::optional<InputArithmetic> input_arithmetic{};
    // Without it, Radau takes the default of 2 stages as leave to choose them.
    bool keeps_stages = false;
    // For studies. A row whose time shares so many bits with that of a reset shows the state after it.
    std::optional<int> coinciding_bits{};
};

// epsilon^(2/3), but no less than 1e-20.
Expr default_rk45_tolerance(int bits);

// What a run has cost so far. Orders are those of PS, and zero for the other methods.
struct StepCounts {
    long steps = 0;
    long rejected = 0;
    long lowest_order = 0;
    long highest_order = 0;
    long order_sum = 0;
};

// The event functions, then the argument of each switch in the system. A run freezes each switch during
// a step, and ends the step where it flips, so that no method steps over a kink.
std::vector<Expr> watched_functions(const System& system);

// For each of those functions, whether it is the argument of a sign(), which has a value of its own at zero.
std::vector<bool> zero_is_a_side(const System& system, std::span<const Expr> functions);
// And whether it is that of a floor(), whose side is its value.
std::vector<bool> has_levels(const System& system, std::span<const Expr> functions);

}  // namespace ulpine
