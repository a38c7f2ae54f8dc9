// The time is that of the whole call of integrate(), set-up included.

#include <ulpine/functor.hpp>

#include "studies/bench/sides/compiled.hpp"

int main(int count, char** values) try {
    bench::serve_compiled({values + 1, values + count}, [](const auto& system, auto& state, double end,
                                                           bool fixed, double setting) {
        using Settings = ulpine::FunctorSettings;
        const Settings settings = fixed
                                      ? Settings{.method = "rk4", .step = setting}
                                      : Settings{.tolerance = setting, .absolute_tolerance = setting * 1e-6};
        return ulpine::integrate(system, state, 0.0, end, settings).counts.steps;
    });
} catch (const std::exception& error) {
    std::cerr << "functor_side: " << error.what() << '\n';
    return 1;
}
