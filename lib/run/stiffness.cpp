// A problem is stiff where Radau, in a few steps, gets further than PS did in ten times as many.

#include "lib/run/stiffness.hpp"

#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"

namespace ulpine {

double steps_if_stiff(const Problem& problem, const Expr& until) try {
    constexpr long radau_steps = 40, ps_steps = 400;
    if (problem.system.functor) return 0;
    Problem bare{integration_chart(problem, Formulation::velocity).system, {}, {}};
    std::erase_if(bare.system.events, std::mem_fn(&Event::is_observer));
    RunSettings settings;
    settings.until = until;
    const auto ps = start_integration(bare, settings);
    settings.method = method_named("radau").value();
    settings.tolerance = Expr("1e-10");
    for (long steps = ps_steps / 2; steps < 100 * ps_steps && ps->advance(steps); steps *= 4) {
        const Mpfr before = ps->present().t;
        if (!ps->advance(ps_steps)) break;
        const Sample now = ps->present();
        bare.system.start = exactly(now.t);
        std::ranges::transform(now.state, bare.system.initial.begin(), exactly);
        const auto radau = start_integration(bare, settings);
        radau->advance(radau_steps);
        const Mpfr explicit_way = abs(now.t - before);
        if (explicit_way != 0 && abs(radau->present().t - now.t) > explicit_way &&
            radau->outcome() != Outcome::failed)
            return static_cast<double>(ps_steps * abs(evaluate(until, 53) - before) / explicit_way);
    }
    return 0;
} catch (const Error&) {
    return 0;  // beyond the range of double
}

}  // namespace ulpine
