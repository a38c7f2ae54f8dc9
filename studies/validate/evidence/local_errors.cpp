#include "studies/validate/evidence/local_errors.hpp"

#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/run/integration.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::validation {
namespace {

constexpr std::size_t most_sampled = 24, most_consecutive = 128;
constexpr double least_budget = 3e8;   // about a second
constexpr double steps_to_start = 20;  // of PS: what setting up a run costs

}  // namespace

LocalErrors::LocalErrors(const TableErrors& errors, std::size_t calm_rows)
    : table(errors),
      exact_{table.problem, table.exact_settings(table.precision_below(1))},
      calm_rows_(std::max<std::size_t>(calm_rows, 2)) {
    cost_of_run_ = cost_of_step(exact_) * static_cast<double>(table.best_double().steps);
    renew_budget();
    for (const KeptRow& row : table.comparison.kept) times_.push_back(row.time);
    // What no arithmetic of this width, and no table written so, can be free of.
    const Real noise = noise_ = largest(table.rounding()) + std::ldexp(1.0L, -table.subject.scan.solver_bits);
    const auto observe = [&] {
        observed_ = misses(exact_).value_or(Errors());
        const Precision needed = table.precision_below(std::max(largest(observed_), noise * 1e-3L));
        if (needed.bits <= exact_.settings.precision.bits) return;
        exact_.settings = table.exact_settings(needed.bits > 53 ? table.precision_below(0) : needed);
        observed_ = misses(exact_).value_or(Errors());
    };
    choose_sample(table.has_every_variable());
    observe();
    if (table.row_interval() && largest(table.clock_errors()) > largest(observed_) / 1000) {
        const std::vector<Mpfr> written = times_;
        for (std::size_t row = 0; row < times_.size(); ++row) times_[row] = table.even_time(row);
        const std::optional<Errors> even = misses(exact_);
        if (even && length(*even) < 0.9 * length(observed_)) {
            observe();
        } else {
            times_ = written;
        }
    }
    if (restarts_ && largest(observed_) < 30 * noise && largest(table.errors()) > 3 * largest(observed_)) {
        choose_sample(false);
        observe();
    }
}

void LocalErrors::renew_budget(double share) {
    budget_ = least_budget + (table.comparison.in_double ? share : 1) * cost_of_run_;
}

void LocalErrors::choose_sample(bool restarts) {
    restarts_ = restarts;
    std::size_t rows = restarts ? times_.size() : std::min(table.telling_rows(), calm_rows_);
    if (!restarts && table.comparison.in_double) rows = std::min(rows, 1 + affordable_intervals(exact_, 30));
    const std::size_t count =
        std::min({rows - 1, most_sampled, restarts ? affordable_intervals(exact_, 300) : most_sampled});
    sample_ = {0};
    for (std::size_t i = 0; i < count; ++i)
        sample_.push_back(restarts ? 1 + i * (rows - 1) / count : (i + 1) * (rows - 1) / count);
    // Any few of the first should span the table.
    if (restarts)
        std::ranges::stable_sort(sample_.begin() + 1, sample_.end(), {}, [&](std::size_t row) {
            return (row - 1) * count / (rows - 1) % (count / (few_rows - 1) + 1) != 0;
        });
    is_fitted_.clear();
    motion_ = 0;
    for (std::size_t i = 0; i < sample_.size(); ++i) {
        const std::size_t row = sample_[i];
        // From the start, a row between two that were fitted would be no test.
        is_fitted_.insert(is_fitted_.end(), table.width(),
                          i == 0 || (restarts ? i % 2 == 1 : 2 * i <= count + 1));
        const auto elapsed = static_cast<Real>(times_[row] - times_[restarts && row > 0 ? row - 1 : 0]);
        motion_ = std::hypot(motion_, length(table.slopes_at(row)) * elapsed);
    }
}

double LocalErrors::exact_steps_per_row() const {
    return static_cast<double>(table.best_double().steps + 1) / static_cast<double>(table.subject.scan.rows);
}

double LocalErrors::cost_of_step(const Model& model) const {
    const MethodInfo& method = info_of(model.settings.method);
    const double size = table.problem.system.size(), bits = model.settings.precision.bits;
    const double stages = method.tableau ? static_cast<double>(method.tableau->b.size()) : 3;
    const double evaluations = method.order == 0      ? bits
                               : method.is_implicit() ? stages * (30 + size)
                                                      : stages;
    return size * evaluations * (bits <= 53 ? 1 : bits <= 106 ? 8 : 30 * std::pow(bits / 106, 1.5));
}

std::size_t LocalErrors::affordable_intervals(const Model& model, double passes) const {
    const double steps = static_cast<double>(table.best_double().steps) / static_cast<double>(times_.size());
    return static_cast<std::size_t>(std::max(6.0, budget_ / passes / (cost_of_step(model) * (steps + 1))));
}

bool LocalErrors::can_afford(const Model& model) const {
    const auto index_at = [&](std::size_t row) { return table.comparison.kept[row].index; };
    const std::size_t count = std::min(few_rows, sample_.size()) - 1;
    const long rows = restarts_ ? static_cast<long>(count) * index_at(std::min<std::size_t>(1, count))
                                : index_at(sample_[count]);
    return cost_of_step(model) * static_cast<double>(model.steps_per_row) * static_cast<double>(rows) <
           budget_ / 100;
}

// From row -1 is from the problem's start.
std::optional<State> LocalErrors::flow(const Model& model, const State& state, long from_row,
                                       std::size_t to_row) try {
    const std::vector<KeptRow>& kept = table.comparison.kept;
    Problem problem = model.problem;
    System& system = problem.system;
    if (from_row >= 0) {
        system.start = exactly(times_[from_row]);
        std::ranges::transform(state, system.initial.begin(), exactly);
    }
    RunSettings settings = model.settings;
    settings.until =
        from_row < 0 && table.subject.scan.first_is_start ? system.start : exactly(times_[to_row]);
    const Expr span = *settings.until - system.start;
    if (constant_sign(span) == 0) {
        State same;
        for (const Expr& value : system.initial)
            same.push_back(evaluate(value, settings.precision.bits + 64));
        return same;
    }
    double steps = 200 + 10 * static_cast<double>(table.best_double().steps);
    if (model.steps_per_row > 0) {
        const double rows = from_row >= 0 ? static_cast<double>(kept[to_row].index - kept[from_row].index)
                            : table.row_interval() ? approximate(span / exactly(*table.row_interval()))
                                                   : 1;
        steps = std::clamp(std::round(rows * static_cast<double>(model.steps_per_row)), 1.0, 1e15);
        settings.step = span / static_cast<long>(steps);
    } else if (settings.step) {
        steps = std::abs(approximate(span / *settings.step));
    }
    const double cost = cost_of_step(model);
    if (budget_ < cost * (settings.step ? steps : 1)) return std::nullopt;
    const auto run = start_integration(problem, settings, {.monitor = table.subject.progress.monitor});
    run->advance(static_cast<long>(std::min(steps, budget_ / cost)) + 2);
    RunResult result = run->result();
    budget_ -= cost * static_cast<double>(result.counts.steps + result.counts.rejected) +
               steps_to_start * 53 * system.size();
    if (result.outcome != Outcome::finished) return std::nullopt;
    return std::move(result.state);
} catch (const InputError&) {
    return std::nullopt;  // the method does not fit the problem, or the state is out of range
}

std::optional<Errors> LocalErrors::misses(const Model& model, bool few) {
    Errors errors;
    std::optional<State> state = State();
    long from = -1;
    for (const std::size_t row :
         std::span(sample_).first(std::min(few ? few_rows : SIZE_MAX, sample_.size()))) {
        if (restarts_ && row > 0) {
            from = static_cast<long>(row) - 1;
            state = table.state_of(from);
        }
        state = flow(model, *state, from, row);
        if (!state) return std::nullopt;
        table.append_difference(table.state_of(row), *state, errors);
        from = static_cast<long>(row);
    }
    if (table.subject.progress.monitor) table.subject.progress.monitor(0);
    return std::isfinite(length(errors)) ? std::optional(errors) : std::nullopt;
}

TableRun LocalErrors::run_through_rows(const Model& model) {
    TableRun run{{}, model.steps_per_row * table.subject.scan.rows};
    std::optional<State> state = State();
    for (std::size_t row = 0;
         row < times_.size() && (state = flow(model, *state, static_cast<long>(row) - 1, row)); ++row)
        run.states.push_back(*state);
    return run;
}

std::optional<Errors> LocalErrors::local_error(const Model& model, std::size_t row) {
    const std::optional<State> state = flow(model, table.state_of(row - 1), static_cast<long>(row) - 1, row);
    if (!state) return std::nullopt;
    Errors error;
    table.append_difference(table.state_of(row), *state, error);
    return error;
}

// A run from row k misses row k + 2 by the local error there, and by that of row k + 1 as carried on.
Memory LocalErrors::memory() {
    renew_budget();
    if (!table.has_every_variable()) return {};
    const std::size_t last =
        std::min({times_.size() - 1, most_consecutive, affordable_intervals(exact_, 10)});
    std::vector<std::vector<Errors>> missed(last);  // from each row, at each of the three after it
    for (std::size_t from = 0; from < last; ++from) {
        std::optional<State> state = table.state_of(from);
        for (std::size_t row = from + 1; row <= std::min(last, from + 3); ++row) {
            state = flow(exact_, *state, static_cast<long>(row) - 1, row);
            if (!state) return {};
            table.append_difference(table.state_of(row), *state, missed[from].emplace_back());
        }
    }
    Memory memory{static_cast<long>(last)};
    for (std::size_t from = 0; from < last; ++from) {
        const Real size = std::max(table.size_at(from), table.size_at(from + 1));
        if (size > 0)
            memory.size = std::hypot(memory.size, largest(missed[from][0]) / size / std::sqrt(last));
    }
    for (std::size_t lag = 1; lag <= 2 && lag < last; ++lag) {
        Real sum = 0, squares = 0;
        for (std::size_t from = 0; from + lag < last; ++from) {
            const Real alike =
                cosine(minus(missed[from][lag], missed[from + 1][lag - 1]), missed[from + lag][0]);
            sum += alike;
            squares += alike * alike;
        }
        if (lag == 1) memory.correlation = sum / static_cast<Real>(last - lag);
        if (squares > 0) memory.significance = std::hypot(memory.significance, sum / std::sqrt(squares));
    }
    return memory;
}

Spikes LocalErrors::spikes() {
    renew_budget();
    const std::vector<KeptRow>& kept = table.comparison.kept;
    if (!table.has_every_variable() || kept.size() < 5) return {};
    // The rows around the steepest rise of the error, and as many before them as can be had.
    std::size_t steepest = 1;
    double rise = -HUGE_VAL, worst = static_cast<double>(std::log10(largest(table.rounding())));
    for (std::size_t row = 0; row < kept.size(); ++row) {
        double here = -HUGE_VAL;
        for (std::size_t i = 0; i < table.width(); ++i)
            here = std::max(here, -table.comparison.digits_of(i, kept[row].log_errors[i]));
        if (row > 1 && here - worst > rise) std::tie(rise, steepest) = std::pair(here - worst, row);
        worst = std::max(worst, here);
    }
    const std::size_t count = std::min(most_sampled, affordable_intervals(exact_, 20));
    const std::size_t last = std::min(kept.size() - 1, std::max(steepest + count / 2, count));
    const std::size_t first = last > count ? last - count + 1 : 1;
    std::vector<std::pair<Real, std::size_t>> sizes;
    for (std::size_t row = first; row <= last; ++row) {
        const std::optional<Errors> error = local_error(exact_, row);
        if (!error) return {};
        sizes.emplace_back(std::max(largest(*error), largest(table.rounding())), row);
    }
    std::ranges::sort(sizes, std::greater());
    Spikes found;
    for (std::size_t i = 0; 3 * (i + 1) <= sizes.size(); ++i) {
        if (sizes[i].first <= found.ratio * sizes[i + 1].first) continue;
        found.ratio = sizes[i].first / sizes[i + 1].first;
        while (found.rows.size() <= i) found.rows.push_back(sizes[found.rows.size()].second);
    }
    if (found.ratio < 10) return {};
    std::ranges::sort(found.rows);
    const std::size_t row = found.rows[0];
    // A solver may stumble as it starts, or at a kink in the equations.
    if (row == 1 || row + 2 > last || (found.rows.size() > 1 && found.rows[1] == row + 1) ||
        !watched_functions(table.problem.system).empty())
        return found;
    Model coarse = exact_;
    coarse.settings.method = Method::rk4;
    coarse.steps_per_row = static_cast<long>(std::ceil(4 * exact_steps_per_row()));
    const auto difficulty = [&](std::size_t at) {
        const std::optional<Errors> rough = local_error(coarse, at), fine = local_error(exact_, at);
        return rough && fine ? largest(minus(*rough, *fine)) : HUGE_VALL;
    };
    found.is_jump =
        difficulty(row) <=
        std::sqrt(found.ratio) * std::max({difficulty(row - 1), difficulty(row + 1), sizes.back().first});
    return found;
}

}  // namespace ulpine::detail::validation
