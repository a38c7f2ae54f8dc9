#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "studies/floor/detail/search.hpp"
#include "studies/floor/detail/stored.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

struct Candidate {
    Recipe recipe;
    double seconds;
};

void keep_cheaper(std::optional<Candidate>& best, const std::optional<Candidate>& other) {
    if (other && (!best || other->seconds < best->seconds)) best = other;
}

// What a search made of the recipe that it started from.
struct SearchOutcome {
    int order = 0;  // zero if nothing met the target
    std::string step{};
    double seconds = 0;
};

void transfer_outcome(Archive& archive, SearchOutcome& outcome) {
    archive(outcome.order, outcome.step, outcome.seconds);
}

// Improves a recipe by runs that are measured against the reference alone.
struct TargetSearch {
    const ErrorMeter& meter;
    const Mpfr& target;
    double seconds_limit;
    const Monitor& monitor;
    double log_error = 0;  // of the last run
    double seconds = 0;
    std::optional<Candidate> best{};

    // Up from a guess until an order meets the target, then down by bisection.
    void vary_order(Recipe recipe) {
        const double bits = std::max(0.0, -log10_of(target) * std::log2(10.0)) + meter.lost_bits();
        int failing = 0;
        recipe.order = static_cast<int>(bits / 3) + 4;
        for (double before = HUGE_VAL; !meets(recipe); before = log_error) {
            if (!(log_error < before - 0.3) || recipe.order > StepSettings::order_limit / 2) return;
            failing = recipe.order;
            recipe.order += recipe.order / 2;
        }
        for (int meeting = recipe.order; meeting - failing > 1;) {
            recipe.order = (failing + meeting) / 2;
            (meets(recipe) ? meeting : failing) = recipe.order;
        }
    }

    // Toward the step at which an error that goes as step^order is just under the target.
    void vary_step(Recipe recipe) {
        std::vector<std::string> tried;
        while (tried.size() < 8 && std::ranges::count(tried, recipe.step->text) == 0) {
            tried.push_back(recipe.step->text);
            meets(recipe);
            const double change = log_error < -1 ? (log10_of(target) - 0.1 - log_error) / recipe.order : -0.6;
            if (seconds * std::pow(10, -change) > seconds_limit) return;
            recipe.step =
                short_step(std::min(recipe.step->log10() + std::min(change, 0.6), meter.log10_span()));
        }
    }

    bool meets(const Recipe& recipe) {
        const MeasuredRun measured = meter.timed_run(recipe, monitor);
        const Mpfr error = meter.error_of(measured);
        log_error = log10_of(error);
        seconds = measured.seconds;
        if (error <= target) keep_cheaper(best, Candidate{recipe, seconds});
        return error <= target;
    }
};

// What would be left of a row's error without truncation. Empty if the row says nothing of that.
std::optional<Mpfr> rounding_level(const Floor& floor) {
    if (floor.reached) return floor.error;
    if (floor.cell.error < 0.1) return floor.cell.input + floor.cell.roundoff;
    return std::nullopt;
}

// Floors go as 2^-bits, with a scatter that four spare bits cover.
int bits_to_meet(const Mpfr& target, std::span<const FloorRow> rows, int lost_bits) {
    double amplification = lost_bits + 8;
    int widest = 0;
    for (const FloorRow& row : rows) {
        const std::optional<Mpfr> level = rounding_level(row.floor);
        const int bits = row.floor.cell.recipe.precision.bits;
        if (!level || *level > 0.01 || *level == 0 || bits <= widest) continue;
        widest = bits;
        amplification = bits + log10_of(*level) * std::log2(10.0);
    }
    const double bits = amplification - log10_of(target) * std::log2(10.0) + 4;
    return static_cast<int>(std::clamp<double>(std::ceil(bits), Precision::min_bits, Precision::max_bits));
}

std::optional<Candidate> cheapest_meeting(const FloorRow& row, const Mpfr& target) {
    std::optional<Candidate> best;
    for (const FloorCell& cell : row.cells) {
        if (cell.error <= target) keep_cheaper(best, Candidate{cell.recipe, cell.seconds});
    }
    return best;
}

// The recipes from which a search is worth starting.
std::vector<Recipe> starting_points(std::span<const FloorRow> rows, const FloorGrid& grid,
                                    const TargetAdvice& advice, double seconds_limit) {
    std::vector<Recipe> starts;
    const auto add = [&](const Recipe& recipe) {
        // A wider MPFR type is never cheaper, so two of them are enough.
        const auto narrower = [&](const Recipe& other) {
            return same_scheme(other, recipe) && other.precision.kind == ScalarKind::mpfr &&
                   other.precision.bits <= recipe.precision.bits;
        };
        if (recipe.precision.kind != ScalarKind::mpfr || std::ranges::count_if(starts, narrower) < 2)
            starts.push_back(recipe);
    };
    for (const FloorRow& row : rows) {
        if (const auto meeting = cheapest_meeting(row, advice.target)) {
            if (meeting->seconds <= seconds_limit) add(meeting->recipe);
        } else if (rounding_level(row.floor).value_or(Mpfr(0)) <= advice.target) {
            add(row.floor.cell.recipe);
        }
    }
    const auto in_hardware = [](const Recipe& recipe) { return recipe.precision.kind != ScalarKind::mpfr; };
    if (grid.precisions.empty() && std::ranges::none_of(starts, in_hardware)) {
        // The fitted width, in place of the default ones.
        starts.clear();
        for (const FloorRow& row : rows) {
            if (row.floor.cell.recipe.precision != rows.back().floor.cell.recipe.precision) continue;
            starts.push_back(row.floor.cell.recipe);
            starts.back().precision = Precision::mpfr(advice.bits_needed);
            starts.back().numbers.state_precision.reset();
        }
    }
    if (!grid.steps.empty() || !grid.orders.empty()) return starts;
    for (std::size_t i = 0, count = starts.size(); i < count; ++i) {
        for (const double factor : {0.5, 2.0, 4.0}) {
            if (starts[i].method != Method::ps) continue;
            Recipe other = starts[i];
            other.step = short_step(other.step->log10() + std::log10(factor));
            starts.push_back(std::move(other));
        }
    }
    return starts;
}

}  // namespace

TargetAdvice advise(std::span<const FloorRow> rows, const FloorOptions& options, const ErrorMeter& meter,
                    BudgetMeter& budgets, const Progress& progress) {
    TargetAdvice advice{.target = evaluate(options.target.value(), 53)};
    advice.bits_needed = bits_to_meet(advice.target, rows, meter.lost_bits());
    std::optional<Candidate> best;
    for (const FloorRow& row : rows) keep_cheaper(best, cheapest_meeting(row, advice.target));

    // Another step or order seldom gains more than a factor of four.
    const double seconds_limit = best ? 4 * best->seconds : 30;
    const std::vector<Recipe> starts = starting_points(rows, options.grid, advice, seconds_limit);
    JobList list{.name = "floor-target",
                 .identity = meter.identity() + " " + to_decimal(advice.target),
                 .count = std::ssize(starts)};
    for (const Recipe& start : starts) list.identity += "\n" + identity_of(start);
    list.run = [&](long index, const Monitor& monitor) {
        const Recipe& start = starts[index];
        TargetSearch search{meter, advice.target, seconds_limit, monitor};
        if (options.grid.orders_of(start.method).empty()) {
            search.vary_order(start);
        } else if (options.grid.steps.empty()) {
            search.vary_step(start);
        } else {
            search.meets(start);
        }
        SearchOutcome outcome;
        if (const auto& found = search.best)
            outcome = {found->recipe.order, found->recipe.step->text, found->seconds};
        return to_stored(outcome, transfer_outcome);
    };
    progress.stage("meeting the target");
    JobPlacement placement = options.placement;
    placement.merge_only = false;
    std::vector<JobResult> results;
    if (list.count > 0) results = collect_jobs(list, placement, progress.monitor);
    for (std::size_t i = 0; i < results.size(); ++i) {
        const SearchOutcome outcome = from_stored(results[i], transfer_outcome);
        if (outcome.order == 0) continue;
        Recipe recipe = starts[i];
        recipe.order = outcome.order;
        if (outcome.step != recipe.step->text) recipe.step = {Expr(outcome.step.c_str()), outcome.step};
        keep_cheaper(best, Candidate{recipe, outcome.seconds});
    }
    if (!best) return advice;

    progress.stage("confirming");
    budgets.measure({best->recipe}, progress.monitor);
    FloorCell confirmed = budgets.cell(best->recipe).value();
    if (confirmed.error <= advice.target) advice.cheapest = std::move(confirmed);
    return advice;
}

}  // namespace ulpine::detail::inline of_floor
