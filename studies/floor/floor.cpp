#include "studies/floor/floor.hpp"

#include <algorithm>
#include <cmath>

#include "lib/expr/constant.hpp"
#include "lib/run/stiffness.hpp"
#include "precision/errors.hpp"
#include "precision/float_mode.hpp"
#include "studies/floor/detail/search.hpp"
#include "studies/floor/pilot_run.hpp"

namespace ulpine {
namespace {

std::vector<Precision> default_precisions(const Job& job, const Effort& effort, const Progress& progress) {
    std::vector<Precision> precisions;
    for (const char* name : {"float", "double", "long-double", "double-double", "float128", "mpfr:256"})
        precisions.push_back(Precision::parse(name));
    precisions.resize(effort.is_light() ? 6 : effort.is_moderate() ? 5 : 3);
    if (job.problem.system.functor) std::erase(precisions, Precision::parse("double-double"));
    if (effort.is_light()) return precisions;
    progress.note("with " + std::to_string(std::llround(effort.steps)) + " steps a run, the grid stops at " +
                  precisions.back().name() + "; --precisions names others, and --until shortens the run");
    return precisions;
}

// The bits to which errors are measured. In a light run it costs little to follow truncation far below the
// floors.
int resolution_bits(const Job& job, const FloorGrid& grid, const std::optional<Expr>& target,
                    const Effort& effort) {
    double bits = grid.widest_bits();
    if (target) bits = std::max(bits, -log10_of(evaluate(*target, 53)) * std::log2(10.0));
    return std::max(ErrorMeter::resolution_for(bits),
                    effort.is_light() && !job.problem.system.functor ? 256 : 0);
}

// A few light rows all go on to the highest order of any, which shows their floors to be flat.
int shared_top_order(std::span<const FloorRow> rows, const Recipe& scheme, const Effort& effort) {
    int top = 0, count = 0;
    for (const FloorRow& row : rows) {
        if (row.cells.empty() || !same_scheme(row.cells.back().recipe, scheme)) continue;
        top = std::max(top, row.cells.back().recipe.order);
        ++count;
    }
    return effort.is_light() && count <= 8 ? std::min(top, 128) : 0;
}

// Measures the orders that each row still wants. False if there were none.
bool measure_round(const FloorGrid& grid, std::span<const Recipe> recipes, const Effort& effort,
                   detail::BudgetMeter& budgets, const Progress& progress, FloorResult& result) {
    std::vector<Recipe> wanted;
    std::vector<FloorRow*> homes;
    for (std::size_t i = 0; i < recipes.size(); ++i) {
        FloorRow& row = result.rows[i];
        std::vector<int> orders = grid.orders_of(recipes[i].method);
        if (orders.empty()) {
            const int top = recipes.size() <= 64 ? shared_top_order(result.rows, recipes[i], effort) : 0;
            orders = detail::next_orders(row.cells, result.lost_bits, top);
        } else if (!row.cells.empty()) {
            continue;
        }
        for (const int order : orders) {
            wanted.push_back(recipes[i]);
            wanted.back().order = order;
            homes.push_back(&row);
        }
    }
    if (wanted.empty()) return false;
    const int highest = std::ranges::max(wanted, {}, &Recipe::order).order;
    progress.stage(std::to_string(wanted.size()) + " cells to order " + std::to_string(highest));
    try {
        budgets.measure(wanted, progress.monitor);
    } catch (const Interrupted&) {
        result.interrupted = true;
    }
    for (std::size_t i = 0; i < wanted.size(); ++i) {
        std::optional<FloorCell> cell = budgets.cell(wanted[i]);
        if (!cell) continue;
        std::vector<FloorCell>& cells = homes[i]->cells;
        auto place = cells.end();
        if (wanted[i].method == Method::ps && grid.orders.empty()) {
            cell->refines = !detail::is_on_ladder(wanted[i].order);
            place = std::ranges::find_if(
                cells, [&](const auto& other) { return other.recipe.order > wanted[i].order; });
        }
        cells.insert(place, std::move(*cell));
    }
    return !result.interrupted;
}

std::vector<FloorLaw> fit_laws(std::span<const FloorRow> rows, int reference_digits) {
    std::vector<FloorLaw> laws;
    for (const FloorRow& first : rows) {
        const Recipe& scheme = first.floor.cell.recipe;
        if (scheme.precision != rows[0].floor.cell.recipe.precision) break;
        std::vector<double> bits, log2_floors, orders;
        for (const FloorRow& row : rows) {
            const Floor& floor = row.floor;
            if (!same_scheme(floor.cell.recipe, scheme) || !floor.reached) continue;
            // Left out: a floor with no digit left, and one that is too low to measure.
            if (floor.error > 0.01 || log10_of(floor.error) < unresolved_log10(reference_digits)) continue;
            bits.push_back(floor.cell.recipe.precision.bits);
            log2_floors.push_back(log10_of(floor.error) * std::log2(10.0));
            orders.push_back(floor.cell.recipe.order);
        }
        const auto floor_law = fit_line(bits, log2_floors), order_law = fit_line(bits, orders);
        if (floor_law && order_law)
            laws.push_back({scheme, static_cast<int>(bits.size()), *floor_law, *order_law});
    }
    return laws;
}

}  // namespace

std::vector<Recipe> FloorGrid::rows() const {
    const auto size = [](const auto& axis) { return std::max(1.0, static_cast<double>(axis.size())); };
    double cells = 0;
    for (const Method method : methods) cells += orders_of(method).empty() ? 10 : size(orders_of(method));
    cells *= size(precisions) * size(arithmetics) * size(numbers) * size(steps);
    if (cells > cell_limit) {
        throw InputError("the grid has " + std::to_string(std::llround(cells)) + " cells, and the limit is " +
                         std::to_string(cell_limit) + "; give a range a stride, as in mpfr:24:512:8");
    }
    std::vector<Recipe> recipes;
    const auto add = [&](const Precision& precision, Arithmetic arithmetic, const NumberOptions& choice) {
        for (const Method method : methods) {
            if (steps.empty()) recipes.push_back({precision, arithmetic, method, 0, {}, {}, choice});
            for (const StepSize& step : steps)
                recipes.push_back({precision, arithmetic, method, 0, step, {}, choice});
        }
    };
    std::string conflict;
    for (const Precision& precision : precisions) {
        for (const Arithmetic arithmetic : arithmetics) {
            for (const NumberOptions& choice : numbers) {
                conflict = conflict_between(precision, choice);
                if (!is_emulated(precision, choice))
                    add(precision, arithmetic, choice);
                else if (conflict.empty() && arithmetic == arithmetics.front())
                    add(precision, Arithmetic::plain, choice);
            }
        }
    }
    if (recipes.empty() && !conflict.empty()) throw InputError(conflict);
    return recipes;
}

int FloorGrid::widest_bits() const {
    int bits = std::ranges::max(precisions, {}, &Precision::bits).bits;
    for (const NumberOptions& choice : numbers) {
        if (choice.state_precision) bits = std::max(bits, choice.state_precision->bits);
    }
    return bits;
}

void FloorGrid::require_fit(const Job& job) const {
    for (const Method method : methods) ulpine::require_fit(method, job.problem, job.settings.formulation);
}

std::vector<int> FloorGrid::orders_of(Method method) const {
    if (method == Method::ps) return orders;
    if (!info_of(method).has_stages) return {runge_kutta_order(method, 0)};
    std::vector<int> doubled = stages;
    for (int& count : doubled) count = runge_kutta_order(method, count);
    return doubled;
}

bool same_scheme(const Recipe& a, const Recipe& b) {
    return a.arithmetic == b.arithmetic && a.numbers == b.numbers && a.method == b.method &&
           a.step.has_value() == b.step.has_value() && (!a.step || a.step->text == b.step->text);
}

FloorResult study_floor(const Job& job, const FloorOptions& options, const Progress& progress) {
    const DefaultFloatMode mode;
    FloorGrid grid = options.grid;
    if (grid.arithmetics.empty() || grid.methods.empty() || grid.stages.empty() || grid.numbers.empty())
        throw InputError("a floor study needs an arithmetic, a method and a number of stages");
    if (options.target && constant_sign(*options.target) <= 0) throw InputError("--target: must be positive");
    metric_value(job.problem, options.metric);
    if (job.problem.system.functor) {
        if (grid.methods == FloorGrid().methods) grid.methods = {Method::rk4};
        if (!options.placement.state.empty())
            throw InputError("a state folder cannot tell one functor from another");
    }
    const bool is_left_open = grid.methods == FloorGrid().methods && grid.orders.empty();
    if (is_left_open && grid.steps.empty() && job.settings.until &&
        needs_radau(job.problem, *job.settings.until)) {
        progress.note("the problem is stiff, so the method is radau");
        grid.methods = {method_named("radau").value()};
        if (grid.stages == FloorGrid().stages) grid.stages = {3, 5, 8};
    }
    grid.require_fit(job);
    grid.rows();  // refuses an oversized grid before any work
    const bool sharded = options.placement.shard.count > 1;
    if (sharded && options.placement.state.empty())
        throw InputError("--shard: give a folder for the shards' runs with --state");
    if (sharded && grid.orders.empty() && std::ranges::count(grid.methods, Method::ps) > 0)
        throw InputError(
            "--shard: give the orders with --orders, since shards cannot search for them together");

    const PilotRun pilot = pilot_run_of(job, progress);
    if (grid.steps.empty()) grid.steps = {pilot.step};
    const Effort effort = effort_of(job, pilot, std::ranges::min(grid.steps, {}, &StepSize::log10));
    if (grid.precisions.empty()) grid.precisions = default_precisions(job, effort, progress);
    if (!effort.is_affordable()) {
        progress.note("each cell takes " + std::to_string(std::llround(effort.steps)) +
                      " steps, also in wide precision; --until shortens the run");
    }
    const std::vector<Recipe> recipes = grid.rows();

    const ErrorMeter meter(job, options.metric, resolution_bits(job, grid, options.target, effort),
                           options.placement.threads, progress, options.proof, options.norm);
    FloorResult result{.metric = options.metric,
                       .end_time = meter.end_time(),
                       .reference_digits = meter.digits(),
                       .lost_bits = meter.lost_bits(),
                       .rows = std::vector<FloorRow>(recipes.size()),
                       .proof = meter.proof(),
                       .norm = options.norm};
    detail::BudgetMeter budgets(meter, options.placement);
    while (measure_round(grid, recipes, effort, budgets, progress, result) && !sharded) {
    }
    if (sharded) result.rows.clear();
    if (sharded && !result.interrupted) return result;
    std::erase_if(result.rows, [](const FloorRow& row) { return row.cells.empty(); });
    if (result.rows.empty()) throw Interrupted();
    for (FloorRow& row : result.rows) row.floor = floor_of(row.cells);
    result.laws = fit_laws(result.rows, result.reference_digits);
    if (!options.target || result.interrupted) return result;
    try {
        result.advice = detail::advise(result.rows, options, meter, budgets, progress);
    } catch (const Interrupted&) {
        result.interrupted = true;
    }
    return result;
}

}  // namespace ulpine
