#include "studies/validate/evidence/amplification.hpp"

#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/models/sensitivity.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {
namespace {

Mpfr scale_of(const TableErrors& table, int variable) {
    const Mpfr& scale = table.comparison.accuracy.scales[variable];
    return scale == 0 ? Mpfr(1) : rounded(scale, 24);
}

// The problem with its start moved this many scales, in a direction that no symmetry favours. A variable
// that stays zero is left so, as it is in any arithmetic.
Problem nudged(const TableErrors& table, const Expr& size) {
    Problem problem{table.problem.system, {}, {}};
    for (int i = 0; i < problem.system.size(); ++i) {
        Expr& value = problem.system.initial[i];
        const Expr share = Expr(7 + 13 * i % 11) / (i % 3 == 1 ? -17 : 17);
        value = value.folded() + size * share * exactly(rounded(table.comparison.accuracy.scales[i], 24));
    }
    return problem;
}

// Its states are followed by their derivatives along that direction.
TableRun run_with_tangent(const TableErrors& table, const Expr& offset, int stretch = 1) try {
    Problem problem = nudged(table, Expr::parameter(0, offset));
    for (Expr& derivative : problem.system.derivatives) derivative = derivative.folded();
    for (Event& event : problem.system.events) {
        event.when = event.when.folded();
        for (Assignment& assignment : event.set) assignment.value = assignment.value.folded();
        for (Expr& time : event.at) time = time.folded();
        if (event.every) event.every = event.every->folded();
    }
    problem.system.start = problem.system.start.folded();
    problem.parameters = {{"the nudge", offset}};
    RunSettings settings = table.exact_settings(table.precision_below(1));
    settings.tolerance = Expr("1e-9");
    const Expr until = exactly(table.comparison.kept.back().time);
    return table.run(with_sensitivities(problem, {"the nudge"}, until), settings, stretch);
} catch (const InputError&) {
    return {};  // a jump that cannot be differentiated
}

// log10 of the largest of the variables from `first` on, each over its scale.
double log_size_of(const TableErrors& table, const State& state, int first) {
    double size = -HUGE_VAL;
    for (int i = 0; i < table.problem.system.size(); ++i)
        size = std::max(size, log10_of(state[first + i]) - log10_of(scale_of(table, i)));
    return size;
}

// At each row, the most digits lost so far.
std::vector<double> losses_in(const TableErrors& table, const TableRun& run) {
    std::vector<double> losses;
    double worst_source = -HUGE_VAL, loss = 0;
    for (const State& state : run.states) {
        const double tangent = log_size_of(table, state, table.problem.system.size());
        if (std::isfinite(tangent)) {
            worst_source = std::max(worst_source, log_size_of(table, state, 0) - tangent);
            loss = std::max(loss, tangent + worst_source);
        }
        losses.push_back(loss);
    }
    return losses;
}

// What stands in where there are no variational equations: the digits that the best run in double loses.
std::vector<double> losses_of_best_double(const TableErrors& table) {
    std::vector<double> losses;
    for (const State& state : table.best_double().states) {
        Errors errors;
        table.append_difference(state, table.comparison.kept[losses.size()].reference, errors);
        const double loss = static_cast<double>(std::log10(largest(errors))) + 16;
        losses.push_back(std::max(losses.empty() ? 0 : losses.back(), loss));
    }
    return losses;
}

}  // namespace

Amplification measure_amplification(const TableErrors& table) {
    const TableRun run = run_with_tangent(table, 0);
    const std::vector<double> losses =
        run.states.size() < 2 ? losses_of_best_double(table) : losses_in(table, run);
    if (losses.empty()) return {};
    Amplification found{losses.back(), losses[std::min(losses.size(), table.telling_rows()) - 1]};
    const Mpfr start = evaluate(table.problem.system.start, bits_of(table.comparison.kept[0].time));
    const Mpfr span = abs(table.comparison.kept[losses.size() - 1].time - start);
    // No power of the time that a regular motion gives comes to more than the square of its steps.
    const double regular = 2 * std::log10(10.0 * static_cast<double>(table.best_double().steps + 1));
    std::vector<double> log_times, late;
    for (std::size_t row = 0; row < losses.size() && span > 0; ++row) {
        const double log_time = log10_of((table.comparison.kept[row].time - start) / span);
        if (log_time < -1) continue;
        log_times.push_back(log_time);
        late.push_back(losses[row]);
    }
    if (span > 0 &&
        (found.digits > regular || classify_growth(log_times, late).law == GrowthLaw::exponential))
        found.rate = found.digits * std::numbers::ln10 / static_cast<double>(span);
    if (found.rate > 0) found.calm_rows = std::ranges::lower_bound(losses, 2.0) - losses.begin();
    return found;
}

bool is_chaotic(const TableErrors& table, const Amplification& amplification) {
    // Long enough for those solutions to be far away, if nothing holds them back.
    const auto stretch = static_cast<int>(std::ceil(6 / std::max(amplification.digits, 1.0)));
    for (const char* offset : {"1e-3", "-1e-3"}) {
        const TableRun run = run_with_tangent(table, Expr(offset), stretch);
        if (run.states.empty()) return true;  // nothing is known against it
        const auto is_bounded = [&](const State& state) { return log_size_of(table, state, 0) < 1; };
        if (std::ranges::all_of(run.states, is_bounded) &&
            losses_in(table, run).back() > std::min(stretch * amplification.digits, 300.0) / 2)
            return true;
    }
    return false;
}

}  // namespace ulpine::detail::validation
