#include <boost/numeric/odeint.hpp>

#include "studies/bench/sides/compiled.hpp"

int main(int count, char** values) {
    namespace odeint = boost::numeric::odeint;
    bench::serve_compiled(
        {values + 1, values + count},
        []<class State>(const auto& system, State& state, double end, bool fixed, double setting) {
            if (!fixed) {
                auto stepper = make_controlled(setting * 1e-6, setting, odeint::runge_kutta_dopri5<State>());
                return odeint::integrate_adaptive(stepper, system, state, 0.0, end, 1e-3);
            }
            const auto steps = static_cast<std::size_t>(std::lround(end / setting));
            odeint::integrate_n_steps(odeint::runge_kutta4<State>(), system, state, 0.0, setting, steps);
            return steps;
        });
}
