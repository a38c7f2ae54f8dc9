// A system and an observer written for Boost.Odeint, with doubles, a branch and a table.

#include <array>
#include <cstdio>
#include <ulpine/functor.hpp>

using State = std::array<double, 2>;

struct Rocket {
    std::array<double, 3> thrust{30.0, 20.0, 15.0};  // in each second

    void operator()(const State& x, State& dxdt, double t) const {
        dxdt[0] = x[1];
        dxdt[1] = (t < 3.0 ? thrust.at(static_cast<std::size_t>(t)) : 0.0) - 9.81;
    }
};

int main() {
    State x{0.0, 0.0};
    double highest = 0;
    const auto observer = [&](const State& now, double /*t*/) { highest = std::max(highest, now[0]); };
    ulpine::integrate(Rocket(), x, 0.0, 5.0,
                      {.method = "dop853", .tolerance = 1e-12, .absolute_tolerance = 1e-12}, observer);
    std::printf("height %.6f, speed %.6f\n", highest, x[1]);
}
