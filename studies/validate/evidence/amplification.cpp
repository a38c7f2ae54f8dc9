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
TableRun run_with_tangent(const TableErrors& table, const Expr& offset, std::size_t rows,
                          int stretch = 1) try {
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
    return table.run(with_sensitivities(problem, {"the nudge"}, until), settings, rows, stretch);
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
        const double loss =
            16 + (table.comparison.in_double ? -table.comparison.reference_digits_at(losses.size())
                                             : static_cast<double>(std::log10(largest(errors))));
        losses.push_back(std::max(losses.empty() ? 0 : losses.back(), loss));
    }
    return losses;
}

// For each of the first rows, log10 of its share of the time from the start to the last of them.
std::vector<double> log_shares_of_time(const TableErrors& table, std::size_t rows) {
    const std::vector<KeptRow>& kept = table.comparison.kept;
    const Mpfr start = evaluate(table.problem.system.start, bits_of(kept[0].time));
    std::vector<double> shares(rows);
    for (std::size_t row = 0; row < rows; ++row)
        shares[row] = log10_of((kept[row].time - start) / (kept[rows - 1].time - start));
    return shares;
}

// Over the last nine tenths of the time that these losses cover.
ErrorGrowth growth_of(const TableErrors& table, const std::vector<double>& losses) {
    const std::vector<double> shares = log_shares_of_time(table, losses.size());
    std::vector<double> log_times, late;
    for (std::size_t row = 0; row < losses.size(); ++row) {
        if (shares[row] < -1) continue;
        log_times.push_back(shares[row]);
        late.push_back(losses[row]);
    }
    return classify_growth(log_times, late);
}

// Beside a reference in double, the variational equations would be the larger cost. So they cover only the
// first part of a long run, and the power of the time that they show is carried on. None unless it is a
// power, and the reference's own errors keep to it; a bias in their round-off would add one to it.
std::optional<std::vector<double>> extrapolated_losses(const TableErrors& table) {
    constexpr double least_steps = 1e5, least_share = 1.0 / 32;
    constexpr std::size_t least_rows = 16;
    const Comparison& comparison = table.comparison;
    if (!comparison.in_double) return std::nullopt;
    const std::size_t last = comparison.kept.size() - 1;
    const double log_share =
        std::log10(std::max(least_share, least_steps / static_cast<double>(comparison.steps)));
    const std::vector<double> shares = log_shares_of_time(table, last + 1);
    std::size_t reached = least_rows;
    while (reached < last && shares[reached] < log_share) ++reached;
    if (reached >= last) return std::nullopt;
    std::vector<double> losses = losses_in(table, run_with_tangent(table, 0, reached + 1));
    if (losses.size() <= reached) return std::nullopt;
    const ErrorGrowth growth = growth_of(table, losses);
    const double rise = comparison.reference_digits_at(reached) - comparison.reference_digits_at(last);
    if (growth.is_faster_than_quadratic() || rise > 1 - (growth.exponent + 1) * shares[reached])
        return std::nullopt;
    for (std::size_t row = reached + 1; row <= last; ++row)
        losses.push_back(losses[reached] + growth.exponent * (shares[row] - shares[reached]));
    return losses;
}

std::vector<double> losses_of(const TableErrors& table) {
    if (auto losses = extrapolated_losses(table)) return std::move(*losses);
    const TableRun run = run_with_tangent(table, 0, SIZE_MAX);
    return run.states.size() < 2 ? losses_of_best_double(table) : losses_in(table, run);
}

}  // namespace

Amplification measure_amplification(const TableErrors& table) {
    const std::vector<double> losses = losses_of(table);
    if (losses.empty()) return {};
    Amplification found{losses.back(), losses[std::min(losses.size(), table.telling_rows()) - 1]};
    const Mpfr start = evaluate(table.problem.system.start, bits_of(table.comparison.kept[0].time));
    const Mpfr span = abs(table.comparison.kept[losses.size() - 1].time - start);
    // No power of the time that a regular motion gives comes to more than the square of its steps.
    const double regular = 2 * std::log10(10.0 * static_cast<double>(table.best_double().steps + 1));
    if (span > 0 && (found.digits > regular || growth_of(table, losses).law == GrowthLaw::exponential))
        found.rate = found.digits * std::numbers::ln10 / static_cast<double>(span);
    if (found.rate > 0) found.calm_rows = std::ranges::lower_bound(losses, 2.0) - losses.begin();
    return found;
}

bool is_chaotic(const TableErrors& table, const Amplification& amplification) {
    // Long enough for those solutions to be far away, if nothing holds them back.
    const auto stretch = static_cast<int>(std::ceil(6 / std::max(amplification.digits, 1.0)));
    for (const char* offset : {"1e-3", "-1e-3"}) {
        const TableRun run = run_with_tangent(table, Expr(offset), SIZE_MAX, stretch);
        if (run.states.empty()) return true;  // nothing is known against it
        const auto is_bounded = [&](const State& state) { return log_size_of(table, state, 0) < 1; };
        if (std::ranges::all_of(run.states, is_bounded) &&
            losses_in(table, run).back() > std::min(stretch * amplification.digits, 300.0) / 2)
            return true;
    }
    return false;
}

}  // namespace ulpine::detail::validation
