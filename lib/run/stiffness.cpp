// A problem is stiff where Radau, in a few steps, gets further than DOP853 did in ten times as many. PS is
// bounded by stability to about the same steps, but in double its terms may cancel exactly and hide that.

#include "lib/run/stiffness.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/kernels/bound_tape.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// The largest row sum of the Jacobian, which bounds its eigenvalues. It is wide, so that its terms may
// cancel.
Mpfr fastest_rate(const System& system, const Sample& at) {
    const WorkingBits width(1024);
    const std::vector<JacobianEntry> entries = jacobian(system.derivatives);
    std::vector<Expr> expressions;
    std::ranges::transform(entries, std::back_inserter(expressions), &JacobianEntry::value);
    Rounder<Mpfr> round;
    Functions<Mpfr> values(system.size(), expressions, round);
    std::vector<Mpfr> state, sums(system.size());
    std::ranges::transform(at.state, std::back_inserter(state),
                           [](const Mpfr& y) { return rounded(y, 1024); });
    values.evaluate({rounded(at.t, 1024), Mpfr(0)}, state.data());
    for (int k = 0; k < std::ssize(entries); ++k) sums[entries[k].row] += abs(values[k]);
    return std::ranges::max(sums);
}

}  // namespace

double steps_if_stiff(const Problem& problem, const Expr& until) try {
    constexpr long radau_steps = 40, explicit_steps = 400;
    if (problem.system.functor) return 0;
    Problem bare{integration_chart(problem, Formulation::velocity).system, {}, {}};
    std::erase_if(bare.system.events, std::mem_fn(&Event::is_observer));
    RunSettings settings;
    settings.until = until;
    settings.tolerance = Expr("1e-10");
    settings.method = method_named("dop853").value();
    const auto dop853 = start_integration(bare, settings);
    settings.method = method_named("radau").value();
    for (long steps = explicit_steps; steps < 100 * explicit_steps && dop853->advance(steps); steps *= 4) {
        const Mpfr before = dop853->present().t;
        if (!dop853->advance(explicit_steps)) break;
        const Sample now = dop853->present();
        const Mpfr explicit_way = abs(now.t - before);
        // Round-off in the equations, or a narrow pulse, also keeps steps short.
        if (!(explicit_way * fastest_rate(bare.system, now) > explicit_steps / 4)) continue;
        bare.system.start = exactly(now.t);
        std::ranges::transform(now.state, bare.system.initial.begin(), exactly);
        const auto radau = start_integration(bare, settings);
        radau->advance(radau_steps);
        if (abs(radau->present().t - now.t) > explicit_way && radau->outcome() != Outcome::failed)
            return static_cast<double>(explicit_steps * abs(evaluate(until, 53) - before) / explicit_way);
    }
    return 0;
} catch (const Error&) {
    return 0;  // beyond the range of double
}

}  // namespace ulpine
