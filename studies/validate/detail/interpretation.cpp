#include "lib/expr/constant.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"
#include "studies/validate/detail/diagnose.hpp"

namespace ulpine::detail::validation {

std::optional<Interpretation> stated_interpretation(const Subject& subject) {
    Interpretation assumed;
    assumed.problem = subject.problem;
    assumed.time_factor = approximate(subject.columns.time.factor);
    for (const ColumnUse& use : subject.columns.values) {
        assumed.factors.push_back(approximate(use.factor));
        assumed.variables.push_back(use.variable);
    }
    for (const ProbeRow& probe : subject.scan.probes) {
        std::vector<double> values;
        values.reserve(probe.values.size());
        for (const Cell& cell : probe.values) values.push_back(cell.approximate());
        const auto in_range = [](double value) { return std::abs(value) < 1e150; };
        if (!in_range(probe.time.approximate()) || !std::ranges::all_of(values, in_range)) break;
        assumed.times.push_back(probe.time.approximate());
        assumed.values.push_back(std::move(values));
    }
    return assumed.times.empty() ? std::nullopt : std::optional(std::move(assumed));
}

Rows states_at(const System& system, const std::vector<double>& times, long steps, const Progress& progress) {
    Rows states;
    if (!std::isfinite(times.back())) return states;
    Problem problem{system, {}, {}};
    problem.system.keep_only_resets();
    RunSettings settings;
    settings.until = exactly(Mpfr(times.back()));
    try {
        const auto scout = start_integration(problem, settings, {.monitor = progress.monitor});
        const auto start = static_cast<double>(scout->present().t);
        scout->advance(steps);
        const auto reached = static_cast<double>(scout->present().t);
        const double direction = times.back() < start ? -1 : 1;
        const auto run = start_integration(problem, settings, {.monitor = progress.monitor});
        Sample sample;
        for (const double time : times) {
            if (direction * (time - reached) > 0) break;
            if (!run->sample_at(Mpfr(direction * (time - start) < 0 ? start : time), sample)) break;
            std::vector<double>& state = states.emplace_back();
            for (const Mpfr& value : sample.state) state.push_back(static_cast<double>(value));
        }
    } catch (const InputError&) {
        states.clear();  // beyond double's range, or singular at the start
    }
    return states;
}

TableFit fit_table(const Interpretation& assumed, const Progress& progress, long steps) {
    std::vector<double> times(assumed.times.size());
    for (std::size_t row = 0; row < times.size(); ++row) times[row] = assumed.time(row);
    TableFit fit{states_at(assumed.problem.system, times, steps, progress),
                 std::vector<double>(assumed.problem.system.size()),
                 {}};
    const auto is_in_vector = [&](std::size_t i) { return assumed.problem.particle && i < 6; };
    const auto group_of = [&](std::size_t i) { return is_in_vector(i) ? i - i % 3 : i; };
    for (const std::vector<double>& state : fit.states) {
        for (std::size_t i = 0; i < state.size(); ++i) {
            const std::size_t first = group_of(i);
            const double size = is_in_vector(i) ? std::hypot(state[first], state[first + 1], state[first + 2])
                                                : std::abs(state[i]);
            fit.scales[i] = std::max(fit.scales[i], size);
        }
    }
    std::ranges::replace(fit.scales, 0.0, 1.0);
    // A run that grows far beyond the table would make all its early rows look right.
    std::vector<double> written(fit.scales.size());
    for (std::size_t row = 0; row < times.size(); ++row) {
        for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
            double& size = written[group_of(assumed.variables[column])];
            size = std::max(size, std::abs(assumed.value(row, column)));
        }
    }
    for (std::size_t row = 0; row < fit.states.size(); ++row) {
        double& misfit = fit.misfits.emplace_back();
        for (std::size_t column = 0; column < assumed.variables.size(); ++column) {
            const int variable = assumed.variables[column];
            const double error = std::abs(assumed.value(row, column) - fit.states[row][variable]);
            const double own = written[group_of(variable)];
            misfit = std::max(misfit, error / std::min(fit.scales[variable], own > 0 ? 3 * own : HUGE_VAL));
        }
    }
    return fit;
}

}  // namespace ulpine::detail::validation
