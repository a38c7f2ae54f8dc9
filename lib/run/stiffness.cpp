// A problem is stiff where Radau, in a few steps, gets further than DOP853 did in ten times as many. PS is
// bounded by stability to about the same steps, but in double its terms may cancel exactly and hide that.

#include "lib/run/stiffness.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/kernels/state_functions.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// The largest row sum of the Jacobian, which bounds its eigenvalues. It is wide, so that its terms may
// cancel.
class FastestRate {
public:
    explicit FastestRate(const System& system)
        : entries_(jacobian(system.derivatives)), values_(system.size(), expressions(), bits) {}

    Mpfr operator()(const Sample& at) {
        std::vector<Mpfr> state, sums(at.state.size());
        for (const Mpfr& value : at.state) state.push_back(rounded(value, bits));
        values_.evaluate(rounded(at.t, bits), state);
        for (int k = 0; k < std::ssize(entries_); ++k) sums[entries_[k].row] += abs(values_[k]);
        return std::ranges::max(sums);
    }

private:
    static constexpr int bits = 1024;

    std::vector<Expr> expressions() const {
        std::vector<Expr> all;
        std::ranges::transform(entries_, std::back_inserter(all), &JacobianEntry::value);
        return all;
    }

    std::vector<JacobianEntry> entries_;
    detail::StateFunctions values_;
};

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
    std::optional<FastestRate> fastest_rate;
    for (long steps = explicit_steps; steps < 100 * explicit_steps && dop853->advance(steps); steps *= 4) {
        const Mpfr before = dop853->present().t;
        if (!dop853->advance(explicit_steps)) break;
        const Sample now = dop853->present();
        const Mpfr explicit_way = abs(now.t - before);
        if (!fastest_rate) fastest_rate.emplace(bare.system);
        // Round-off in the equations, or a narrow pulse, also keeps steps short.
        if (!(explicit_way * (*fastest_rate)(now) > explicit_steps / 4)) continue;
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
