#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/run/integration.hpp"
#include "lib/run/stiffness.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/limit.hpp"

namespace ulpine::detail::validation {

std::optional<BaselineRun> run_baseline(const Subject& subject, const Comparison& comparison,
                                        const Problem& problem, RunSettings settings) {
    Problem bare = problem;
    bare.invariants.clear();
    bare.system.keep_only_resets();
    // The run goes a little further, so that rounding its end does not move the last row.
    const Mpfr& last = comparison.kept.back().time;
    const int direction = subject.scan.direction < 0 ? -1 : 1;
    const int bits = settings.input_bits.value_or(settings.precision.bits);
    settings.until = exactly(last + ldexp(abs(last), 3 - bits) * direction);
    if (needs_radau(bare, *settings.until)) {
        settings.method = method_named("radau").value();
        settings.tolerance = pow(Expr(2), -settings.precision.bits);
    }
    BaselineRun result{std::vector<double>(comparison.kept.size()), 0, HUGE_VAL};
    try {
        const auto run = start_integration(bare, settings, {.monitor = subject.progress.monitor});
        Sample sample = run->present();
        const Mpfr start = sample.t;
        for (std::size_t row = 0; row < comparison.kept.size(); ++row) {
            const KeptRow& kept = comparison.kept[row];
            if (!run->sample_at((kept.time - start) * direction < 0 ? start : kept.time, sample)) {
                result.agreement = 0;
                break;
            }
            result.digits[row] = HUGE_VAL;
            for (std::size_t i = 0; i < kept.values.size(); ++i) {
                const int variable = subject.columns.values[i].variable;
                const auto shared_with = [&](const Mpfr& other) {
                    return comparison.digits_of(i, log10_of(sample.state[variable] - other));
                };
                result.digits[row] = std::min(result.digits[row], shared_with(kept.reference[variable]));
                result.agreement = std::min(result.agreement, shared_with(kept.values[i]));
            }
        }
    } catch (const InputError&) {
        return std::nullopt;
    }
    result.fewest = std::ranges::min(result.digits);
    return result;
}

RunSettings textbook_settings(int bits) {
    RunSettings settings;
    // Beyond the hardware's types plain arithmetic would take longer than the reference.
    settings.arithmetic = bits <= 64 ? Arithmetic::plain : Arithmetic::tuned;
    settings.precision = bits > 64 ? Precision::mpfr(bits)
                                   : Precision::parse(bits <= 24   ? "float"
                                                      : bits <= 53 ? "double"
                                                                   : "long-double");
    return settings;
}

}  // namespace ulpine::detail::validation
