// odeint_side problem=NAME (method=rk4 step=X | method=rk45 tolerance=X), with the equations compiled in.

#include <array>
#include <boost/numeric/odeint.hpp>
#include <cmath>
#include <iomanip>

#include "studies/bench/sides/protocol.hpp"

namespace {

namespace odeint = boost::numeric::odeint;
template <std::size_t count>
using State = std::array<double, count>;

void dipole(const State<6>& state, State<6>& rate) {
    const auto [x, y, z, vx, vy, vz] = state;
    const double r2 = x * x + y * y + z * z;
    const double w = 1 / (r2 * r2 * std::sqrt(r2));
    const double bx = -3 * x * z * w;
    const double by = -3 * y * z * w;
    const double bz = (r2 - 3 * z * z) * w;
    rate = {vx, vy, vz, vy * bz - vz * by, vz * bx - vx * bz, vx * by - vy * bx};
}

void harris(const State<6>& state, State<6>& rate) {
    const auto [x, y, z, vx, vy, vz] = state;
    const double bz = std::tanh(y);
    rate = {vx, vy, vz, -vy * bz, vx * bz, 0};
}

void lorenz(const State<3>& state, State<3>& rate) {
    const auto [x, y, z] = state;
    rate = {10 * (y - x), x * (28 - z) - y, x * y - 8.0 / 3 * z};
}

void kepler(const State<4>& state, State<4>& rate) {
    const auto [x, y, vx, vy] = state;
    const double r2 = x * x + y * y;
    const double w = -1 / (r2 * std::sqrt(r2));
    rate = {vx, vy, x * w, y * w};
}

// Each star has x, y and their rates; star i has mass i + 1.
void pleiades(const State<28>& state, State<28>& rate) {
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

template <std::size_t count, void (*equations)(const State<count>&, State<count>&)>
void serve(const bench::Words& arguments) {
    const auto system = [](const State<count>& state, State<count>& rate, double) { equations(state, rate); };
    const bool fixed = bench::option(arguments, "method") == "rk4";
    const double setting = std::stod(bench::option(arguments, fixed ? "step" : "tolerance"));
    bench::serve(0, [&](const std::string& until, const bench::Words& start) {
        State<count> state;
        for (std::size_t i = 0; i < count; ++i) state[i] = std::stod(start.at(i));
        const double end = std::stod(until);
        bench::Answer answer;
        answer.seconds = bench::seconds_of([&] {
            if (fixed) {
                answer.steps = std::lround(end / setting);
                odeint::integrate_n_steps(odeint::runge_kutta4<State<count>>(), system, state, 0.0, setting,
                                          answer.steps);
            } else {
                auto stepper =
                    make_controlled(setting * 1e-6, setting, odeint::runge_kutta_dopri5<State<count>>());
                answer.steps = odeint::integrate_adaptive(stepper, system, state, 0.0, end, 1e-3);
            }
        });
        for (const double value : state) {
            answer.state.push_back((std::ostringstream() << std::setprecision(30) << value).str());
        }
        return answer;
    });
}

}  // namespace

int main(int count, char** values) {
    const bench::Words arguments(values + 1, values + count);
    const std::string problem = bench::option(arguments, "problem");
    if (problem == "dipole") serve<6, dipole>(arguments);
    if (problem == "harris") serve<6, harris>(arguments);
    if (problem == "lorenz") serve<3, lorenz>(arguments);
    if (problem == "kepler") serve<4, kepler>(arguments);
    if (problem == "pleiades") serve<28, pleiades>(arguments);
}
