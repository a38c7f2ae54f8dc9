#include "studies/floor/detail/budget_meter.hpp"

#include <algorithm>

#include "studies/floor/detail/stored.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

// Widened by more than the roundings of its own measurement, so that the parts still bound the error.
Mpfr budget_part(const MetricValues& from, const MetricValues& to) {
    const Mpfr size = distance_between(from, to);
    return size + ldexp(size, -49);
}

void transfer_run(Archive& archive, MeasuredRun& measured) {
    transfer_values(archive, measured.reading);
    archive(measured.failure, measured.steps, measured.seconds);
}

}  // namespace

BudgetMeter::Key BudgetMeter::key_of(const Recipe& recipe, Role role) {
    return {role,
            role == own ? recipe.precision.kind : ScalarKind::mpfr,
            role == exact_inputs ? 0 : recipe.precision.bits,
            role == own ? recipe.arithmetic : Arithmetic::tuned,
            recipe.method,
            recipe.order,
            recipe.step.value().text};
}

MeasuredRun BudgetMeter::run(const Recipe& recipe, Role role, const Monitor& monitor) const {
    if (role == own) return meter_.timed_run(recipe, monitor);
    const int bits = recipe.precision.bits;
    Recipe wide = recipe;
    wide.arithmetic = Arithmetic::tuned;
    wide.precision = Precision::mpfr(meter_.wide_bits());
    if (role == exact_inputs) return meter_.run(wide, monitor);
    wide.precision.bits = std::min(wide.precision.bits, bits + ErrorMeter::guard_bits + meter_.lost_bits());
    return meter_.run(wide, monitor, bits);
}

void BudgetMeter::measure(std::vector<Recipe> recipes, const Monitor& monitor) {
    struct Task {
        const Recipe* recipe;
        Role role;
        std::optional<MeasuredRun>* result;
    };
    // The dearest first, so that no thread is left alone with one at the end.
    std::ranges::stable_sort(recipes, std::greater(), [](const Recipe& recipe) {
        return 1.0 * recipe.precision.bits * recipe.order * recipe.order;
    });
    std::erase_if(runs_, [](const auto& entry) { return !entry.second; });
    std::vector<Task> tasks;
    JobList list{.name = "floor-round" + std::to_string(++rounds_), .identity = meter_.identity()};
    for (const Recipe& recipe : recipes) {
        list.identity += "\n" + identity_of(recipe);
        for (const Role role : {own, exact_inputs, rounded_inputs}) {
            const auto [entry, is_new] = runs_.try_emplace(key_of(recipe, role));
            if (is_new) tasks.push_back({&recipe, role, &entry->second});
        }
    }
    if (tasks.empty()) return;
    list.count = std::ssize(tasks);
    list.run = [&](long index, const Monitor& watch) {
        const Task& task = tasks[index];
        watch(0);
        return to_stored(task.result->emplace(run(*task.recipe, task.role, watch)), transfer_run);
    };
    const std::vector<JobResult> results = collect_jobs(list, placement_, monitor);
    if (placement_.shard.count > 1) return;
    for (std::size_t i = 0; i < tasks.size(); ++i) *tasks[i].result = from_stored(results[i], transfer_run);
    // Shards make the first round alone, so whatever a merge needs after it is still to be run.
    placement_.merge_only = false;
}

const MeasuredRun* BudgetMeter::find(const Recipe& recipe, Role role) const {
    const auto entry = runs_.find(key_of(recipe, role));
    return entry != runs_.end() && entry->second ? &*entry->second : nullptr;
}

std::optional<FloorCell> BudgetMeter::cell(const Recipe& recipe) const {
    const MeasuredRun* itself = find(recipe, own);
    const MeasuredRun* exact = find(recipe, exact_inputs);
    const MeasuredRun* from_rounded = find(recipe, rounded_inputs);
    if (itself == nullptr || exact == nullptr || from_rounded == nullptr) return std::nullopt;
    // Exact inputs change nothing; what is left is the round-off of the narrower wide run.
    const Mpfr rounding = distance_between(itself->reading, from_rounded->reading);
    if (is_finite(rounding) && distance_between(from_rounded->reading, exact->reading) < ldexp(rounding, -32))
        from_rounded = exact;
    FloorCell cell{.recipe = recipe,
                   .error = meter_.error_of(*itself),
                   .truncation = budget_part(exact->reading, meter_.truth()),
                   .input = budget_part(from_rounded->reading, exact->reading),
                   .roundoff = budget_part(itself->reading, from_rounded->reading),
                   .steps = itself->steps,
                   .seconds = itself->seconds,
                   .failure = itself->failure};
    cell.truncation_resolved = log10_of(cell.truncation) >= unresolved_log10(meter_.digits());
    return cell;
}

}  // namespace ulpine::detail::inline of_floor
