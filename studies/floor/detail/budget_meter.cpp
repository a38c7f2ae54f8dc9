#include "studies/floor/detail/budget_meter.hpp"

#include <algorithm>
#include <utility>

#include "lib/integrate/order_conditions.hpp"
#include "studies/floor/detail/stored.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

// Widened by more than the roundings of its own measurement, so that the parts still bound the error.
Mpfr budget_part(const MeasuredRun& from, const MetricValues& to) {
    const Mpfr size = from.distance_from(to);
    return size + ldexp(size, from.other_readings.empty() ? -49 : -46);
}

bool is_negligible(const Mpfr& part, const Mpfr& whole) { return part < ldexp(whole, -32); }

// Version 1 ends after the seconds. Version 2 goes on with its number, if it has more to say.
void transfer_run(Archive& archive, MeasuredRun& measured) {
    transfer_values(archive, measured.reading);
    archive(measured.failure, measured.steps, measured.seconds);
    const bool has_more =
        !measured.other_readings.empty() || measured.overflowed || measured.log10_stagnation > -HUGE_VAL;
    if (archive.reading() ? archive.at_end() : !has_more) return;
    int version = 2;
    archive(version);
    if (version != 2) Archive::refuse();
    archive(measured.overflowed, measured.log10_stagnation);
    archive.resize(measured.other_readings);
    for (MetricValues& reading : measured.other_readings) transfer_values(archive, reading);
}

}  // namespace

std::vector<BudgetMeter::Role> BudgetMeter::roles_of(const Recipe& recipe) {
    if (info_of(recipe.method).roundings.empty()) return {own, exact_inputs, rounded_inputs};
    return {own, exact_inputs, rounded_inputs, half_step};
}

// Cells share a wide run if it has the same steps and inputs.
BudgetMeter::Key BudgetMeter::key_of(const Recipe& recipe, Role role) {
    Recipe shared{.method = recipe.method, .order = recipe.order, .step = recipe.step};
    if (role == rounded_inputs && is_emulated(recipe.precision, recipe.numbers)) {
        shared.precision = recipe.precision;
        shared.numbers = {Rounding::zero, 0, recipe.numbers.subnormals, {}, recipe.numbers.state_precision};
    } else if (role == rounded_inputs) {
        shared.precision = {ScalarKind::mpfr, recipe.precision.bits};
    }
    return {role, (role == own ? recipe : shared).flags()};
}

BudgetMeter::Key BudgetMeter::key_at_any_order(Recipe recipe, Role role) {
    recipe.order = 0;
    return key_of(recipe, role);
}

// A built-in type cannot tell of overflow and stagnation, so its emulation is run too, unless the run ends on
// the very bits of a lower order.
MeasuredRun BudgetMeter::own_run(const Recipe& recipe, const Monitor& monitor) const {
    MeasuredRun measured = meter_.timed_run(recipe, monitor);
    const Precision& precision = recipe.precision;
    if (is_emulated(precision, recipe.numbers) || precision.bits > 53 || precision.exponent_width() == 0 ||
        (measured.failure.empty() && is_compensated(recipe.arithmetic, recipe.numbers)))
        return measured;
    Recipe twin = recipe;
    twin.precision = Precision::binary(precision.bits, precision.exponent_width());
    const auto highest =
        recipe.method == Method::ps ? highest_.find(key_at_any_order(recipe, own)) : highest_.end();
    const MeasuredRun* lower = highest != highest_.end() && highest->second.order < recipe.order
                                   ? find(highest->second, own)
                                   : nullptr;
    const bool is_repeated = lower != nullptr && distance_between(lower->reading, measured.reading) == 0;
    const MeasuredRun watched = is_repeated ? *lower : meter_.run(twin, monitor);
    measured.overflowed = watched.overflowed;
    measured.log10_stagnation = watched.log10_stagnation;
    return measured;
}

MeasuredRun BudgetMeter::run(const Recipe& recipe, Role role, const Monitor& monitor) const {
    if (role == own) return own_run(recipe, monitor);
    Recipe wide{Precision::mpfr(meter_.wide_bits()), Arithmetic::tuned, recipe.method, recipe.order,
                recipe.step};
    if (role == half_step) wide.step->value /= 2;
    if (role != rounded_inputs) return meter_.run(wide, monitor);
    const int bits = recipe.numbers.state_precision.value_or(recipe.precision).bits;
    wide.precision.bits = std::min(wide.precision.bits, bits + ErrorMeter::guard_bits + meter_.lost_bits());
    if (!is_emulated(recipe.precision, recipe.numbers)) return meter_.run(wide, monitor, bits);
    return meter_.run(wide, monitor, {}, InputArithmetic{recipe.precision, recipe.numbers});
}

// Empty if a run has failed.
MetricValues BudgetMeter::shift_of(const Recipe& recipe) const {
    MetricValues shift = find(recipe, rounded_inputs)->reading;
    const MetricValues& exact = find(recipe, exact_inputs)->reading;
    if (shift.size() != exact.size()) return {};
    const WorkingBits width(meter_.wide_bits());
    for (std::size_t i = 0; i < shift.size(); ++i) shift[i] = shift[i] - exact[i];
    return shift;
}

void BudgetMeter::learn_from(const Recipe& recipe) {
    if (recipe.method != Method::ps) return;
    Recipe& highest = highest_.try_emplace(key_at_any_order(recipe, own), recipe).first->second;
    if (highest.order >= recipe.order) return;
    const Recipe lower = std::exchange(highest, recipe);
    const MetricValues shift = shift_of(recipe);
    const Mpfr change = distance_between(shift, shift_of(lower));
    const MetricValues& from_rounded = find(recipe, rounded_inputs)->reading;
    const Mpfr input = distance_between(from_rounded, find(recipe, exact_inputs)->reading);
    const Mpfr roundoff = distance_between(from_rounded, find(recipe, own)->reading);
    if (!is_finite(change) || !is_finite(roundoff) ||
        !is_negligible(change, is_negligible(input, roundoff) ? roundoff : std::min(input, roundoff)))
        return;
    shifts_.try_emplace(key_at_any_order(recipe, rounded_inputs),
                        InputShift{recipe.order, meter_.error_of(*find(lower, exact_inputs)), shift});
}

const BudgetMeter::InputShift* BudgetMeter::known_shift(const Recipe& recipe) const {
    if (recipe.method != Method::ps) return nullptr;
    const auto known = shifts_.find(key_at_any_order(recipe, rounded_inputs));
    return known != shifts_.end() && known->second.order < recipe.order ? &known->second : nullptr;
}

// The run from rounded inputs, made of that from exact ones unless its series has begun to diverge.
MeasuredRun BudgetMeter::shifted_run(const Recipe& recipe, const Monitor& monitor) const {
    const InputShift* known = known_shift(recipe);
    MeasuredRun shifted = *find(recipe, exact_inputs);
    const Mpfr truncation = meter_.error_of(shifted);
    if (known == nullptr ||
        !(truncation <= known->truncation || log10_of(truncation) < unresolved_log10(meter_.digits())))
        return run(recipe, rounded_inputs, monitor);
    const WorkingBits width(meter_.wide_bits());
    for (std::size_t i = 0; i < shifted.reading.size(); ++i)
        shifted.reading[i] = shifted.reading[i] + known->shift[i];
    return shifted;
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
        if (!info_of(recipe.method).roundings.empty() && !order_defects_.contains(recipe.method))
            order_defects_[recipe.method] = check_order(info_of(recipe.method)).defect;
        for (const Role role : roles_of(recipe)) {
            const auto [entry, is_new] = runs_.try_emplace(key_of(recipe, role));
            if (is_new) tasks.push_back({&recipe, role, &entry->second});
        }
    }
    if (tasks.empty()) return;
    list.count = std::ssize(tasks);
    list.run = [&](long index, const Monitor& watch) {
        const Task& task = tasks[index];
        watch(0);
        // It keeps its place in the list, which state folders rely on, and is filled in below.
        if (task.role == rounded_inputs && known_shift(*task.recipe) != nullptr) {
            MeasuredRun none;
            return to_stored(none, transfer_run);
        }
        return to_stored(task.result->emplace(run(*task.recipe, task.role, watch)), transfer_run);
    };
    const std::vector<JobResult> results = collect_jobs(list, placement_, monitor);
    if (placement_.shard.count > 1) return;
    std::vector<const Task*> left_out;
    for (std::size_t i = 0; i < tasks.size(); ++i) {
        MeasuredRun measured = from_stored(results[i], transfer_run);
        if (measured.reading.empty() && measured.failure.empty()) {
            left_out.push_back(&tasks[i]);
        } else {
            *tasks[i].result = std::move(measured);
        }
    }
    for (const Task* task : left_out) *task->result = shifted_run(*task->recipe, monitor);
    std::ranges::stable_sort(recipes, {}, &Recipe::order);
    for (const Recipe& recipe : recipes) learn_from(recipe);
    // Shards make the first round alone, so whatever a merge needs after it is still to be run.
    placement_.merge_only = false;
}

const MeasuredRun* BudgetMeter::find(const Recipe& recipe, Role role) const {
    const auto entry = runs_.find(key_of(recipe, role));
    return entry != runs_.end() && entry->second ? &*entry->second : nullptr;
}

ErrorCause BudgetMeter::cause_of(const FloorCell& cell, const MeasuredRun& itself) const {
    const ErrorSource source = cell.source();
    // A method that is unstable overflows in any range, and that is not the cause.
    if (source != ErrorSource::truncation && itself.overflowed && cell.truncation < 100)
        return ErrorCause::overflow;
    const int bits = cell.recipe.numbers.state_precision.value_or(cell.recipe.precision).bits;
    if (source == ErrorSource::roundoff && cell.roundoff > ldexp(Mpfr(8), -bits) &&
        itself.log10_stagnation > log10_of(cell.roundoff / 2))
        return ErrorCause::stagnation;
    // Half the step gains less than the order promises, at an error that the typed digits can explain.
    const MeasuredRun* finer = find(cell.recipe, half_step);
    if (source == ErrorSource::truncation && finer != nullptr &&
        cell.truncation < ldexp(order_defects_.at(cell.recipe.method) * cell.steps, meter_.lost_bits() + 4) &&
        ldexp(meter_.error_of(*finer), cell.recipe.order) > 1.5 * cell.truncation)
        return ErrorCause::tableau;
    return ErrorCause::none;
}

std::optional<FloorCell> BudgetMeter::cell(const Recipe& recipe) const {
    if (!std::ranges::all_of(roles_of(recipe), [&](Role role) { return find(recipe, role) != nullptr; }))
        return std::nullopt;
    const MeasuredRun* itself = find(recipe, own);
    const MeasuredRun* exact = find(recipe, exact_inputs);
    const MeasuredRun* from_rounded = find(recipe, rounded_inputs);
    // Exact inputs change nothing; what is left is the round-off of the narrower wide run.
    const Mpfr rounding = distance_between(itself->reading, from_rounded->reading);
    if (is_finite(rounding) &&
        is_negligible(distance_between(from_rounded->reading, exact->reading), rounding))
        from_rounded = exact;
    FloorCell cell{.recipe = recipe,
                   .error = meter_.error_of(*itself),
                   .truncation = budget_part(*exact, meter_.truth()),
                   .input = budget_part(*from_rounded, exact->reading),
                   .roundoff = budget_part(*itself, from_rounded->reading),
                   .steps = itself->steps,
                   .seconds = itself->seconds,
                   .failure = itself->failure};
    cell.truncation_resolved = log10_of(cell.truncation) >= unresolved_log10(meter_.digits());
    cell.seeds = 1 + static_cast<int>(itself->other_readings.size());
    cell.spread = itself->spread_from(meter_.truth());
    cell.cause = cause_of(cell, *itself);
    return cell;
}

}  // namespace ulpine::detail::inline of_floor
