#pragma once

// The sides that have the equations compiled in. They take problem=NAME, and method=rk4 step=X or method=rk45
// tolerance=X.

#include <array>
#include <cmath>
#include <iomanip>

#include "studies/bench/sides/protocol.hpp"

namespace bench {

template <std::size_t count>
using State = std::array<double, count>;

inline void dipole(const State<6>& state, State<6>& rate) {
    const auto [x, y, z, vx, vy, vz] = state;
    const double r2 = x * x + y * y + z * z;
    const double w = 1 / (r2 * r2 * std::sqrt(r2));
    const double bx = -3 * x * z * w;
    const double by = -3 * y * z * w;
    const double bz = (r2 - 3 * z * z) * w;
    rate = {vx, vy, vz, vy * bz - vz * by, vz * bx - vx * bz, vx * by - vy * bx};
}

inline void harris(const State<6>& state, State<6>& rate) {
    const auto [x, y, z, vx, vy, vz] = state;
    const double bz = std::tanh(y);
    rate = {vx, vy, vz, -vy * bz, vx * bz, 0};
}

inline void lorenz(const State<3>& state, State<3>& rate) {
    const auto [x, y, z] = state;
    rate = {10 * (y - x), x * (28 - z) - y, x * y - 8.0 / 3 * z};
}

inline void kepler(const State<4>& state, State<4>& rate) {
    const auto [x, y, vx, vy] = state;
    const double r2 = x * x + y * y;
    const double w = -1 / (r2 * std::sqrt(r2));
    rate = {vx, vy, x * w, y * w};
}

// Each star has x, y and their rates; star i has mass i + 1.
inline void pleiades(const State<28>& state, State<28>& rate) {
    for (int i = 0; i < 28; ++i) rate[i] = i % 4 < 2 ? state[i + 2] : 0;
    for (int i = 0; i < 7; ++i) {
        for (int j = i + 1; j < 7; ++j) {
            const double dx = state[4 * j] - state[4 * i];
            const double dy = state[4 * j + 1] - state[4 * i + 1];
            const double r2 = dx * dx + dy * dy;
            const double w = 1 / (r2 * std::sqrt(r2));
            rate[4 * i + 2] += (j + 1) * (dx * w);
            rate[4 * i + 3] += (j + 1) * (dy * w);
            rate[4 * j + 2] -= (i + 1) * (dx * w);
            rate[4 * j + 3] -= (i + 1) * (dy * w);
        }
    }
}

template <std::size_t count, void (*equations)(const State<count>&, State<count>&), class Solve>
void serve_equations(const Words& arguments, const Solve& solve) {
    const auto system = [](const State<count>& state, State<count>& rate, double) { equations(state, rate); };
    const bool fixed = option(arguments, "method") == "rk4";
    const double setting = std::stod(option(arguments, fixed ? "step" : "tolerance"));
    serve(0, [&](const std::string& until, const Words& start) {
        State<count> state;
        for (std::size_t i = 0; i < count; ++i) state[i] = std::stod(start.at(i));
        const double end = std::stod(until);
        Answer answer;
        answer.seconds = seconds_of([&] { answer.steps = solve(system, state, end, fixed, setting); });
        for (const double value : state) {
            answer.state.push_back((std::ostringstream() << std::setprecision(30) << value).str());
        }
        return answer;
    });
}

// solve(system, state, end, fixed, step or tolerance) returns the number of steps.
template <class Solve>
void serve_compiled(const Words& arguments, const Solve& solve) {
    const std::string problem = option(arguments, "problem");
    if (problem == "dipole") serve_equations<6, dipole>(arguments, solve);
    if (problem == "harris") serve_equations<6, harris>(arguments, solve);
    if (problem == "lorenz") serve_equations<3, lorenz>(arguments, solve);
    if (problem == "kepler") serve_equations<4, kepler>(arguments, solve);
    if (problem == "pleiades") serve_equations<28, pleiades>(arguments, solve);
}

}  // namespace bench
