#include "studies/floor/grid_flags.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/scenario/method_file.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/floor/pilot_run.hpp"

namespace ulpine::flags {
namespace {

// N, FIRST:LAST or FIRST:LAST:STRIDE.
std::vector<int> read_range(const std::string& text, int least, int most, const std::string& flag) {
    std::vector<int> parts;
    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(':', start), text.size());
        const long value =
            parse_whole_number(text.substr(start, end - start), parts.size() < 2 ? least : 1, most, flag);
        parts.push_back(static_cast<int>(value));
        start = end + 1;
    }
    if (parts.size() == 1) return parts;
    if (parts.size() > 3 || parts[0] > parts[1])
        throw InputError(flag + ": a range is FIRST:LAST or FIRST:LAST:STRIDE, rising, not " +
                         in_quotes(text));
    std::vector<int> values;
    for (int value = parts[0]; value <= parts[1]; value += parts.size() == 3 ? parts[2] : 1)
        values.push_back(value);
    return values;
}

std::vector<Precision> read_precisions(std::string text, const std::string& flag) {
    text = lowered(text);
    if (!text.starts_with("mpfr:")) return {parse_precision(text, flag)};
    std::vector<Precision> all;
    for (const int bits :
         read_range(text.substr(5), Precision::min_bits, Precision::max_bits, flag + ": a bit count"))
        all.push_back(Precision::mpfr(bits));
    return all;
}

StepSize read_step(const Job& job, const std::string& text, const std::string& place) {
    try {
        Expr value = parse_time(job, text);
        // As in `run`, a step may carry the sign of a backward run.
        if (constant_sign(job.settings.until.value() - job.problem.system.start) < 0 &&
            constant_sign(value) < 0)
            value = -value;
        if (constant_sign(value) <= 0) throw InputError("must be positive, not " + in_quotes(text));
        if (evaluate(span_of(job) / value, 24) > 1e18)
            throw InputError(in_quotes(text) + " does not reach the end in 1e18 steps");
        return {value, text};
    } catch (const InputError& error) {
        throw InputError(place + ": " + error.what());
    }
}

// Replaces the axis, if the flag is given, by what `read` makes of each item. `key` tells repeats.
template <class Value, class Read, class Key = std::identity>
void read_axis(const Options& options, const OptionSpec& flag, std::vector<Value>& axis, Read read,
               Key key = {}) {
    if (!options.has(flag.name)) return;
    axis.clear();
    std::set<std::decay_t<std::invoke_result_t<Key, const Value&>>> seen;
    for (const std::string& item : options.list(flag.name)) {
        for (const Value& value : read(item)) {
            if (seen.insert(std::invoke(key, value)).second) axis.push_back(value);
        }
    }
}

// Multiplies the choices of numbers by the values of one more axis, if its flag is given.
template <class Value, class Read, class Key = std::identity>
void vary(const Options& options, const OptionSpec& flag, std::vector<NumberOptions>& choices,
          Value NumberOptions::*member, Read read, Key key = {}) {
    std::vector<Value> values;
    read_axis(options, flag, values, read, key);
    if (values.empty()) return;
    for (NumberOptions choice : std::exchange(choices, {})) {
        for (const auto& value : values) {
            choice.*member = value;
            choices.push_back(choice);
        }
    }
}

std::vector<NumberOptions> read_number_axes(const Options& options, const NumberOptions& given) {
    using Text = const std::string&;
    std::vector<NumberOptions> choices{given};
    vary(options, roundings, choices, &NumberOptions::rounding, [](Text item) {
        return std::array{static_cast<Rounding>(parse_choice(item, rounding_names(), roundings.name))};
    });
    vary(options, compensation, choices, &NumberOptions::compensated,
         [](Text item) { return std::array{std::optional(parse_switch(item, compensation.name))}; });
    vary(options, subnormals, choices, &NumberOptions::subnormals,
         [](Text item) { return std::array{parse_switch(item, subnormals.name)}; });
    vary(
        options, state_precisions, choices, &NumberOptions::state_precision,
        [](Text item) {
            if (lowered(item) == "same") return std::vector<std::optional<Precision>>(1);
            const std::vector<Precision> all = read_precisions(item, state_precisions.name);
            return std::vector<std::optional<Precision>>(all.begin(), all.end());
        },
        [](const std::optional<Precision>& precision) { return precision ? precision->name() : ""; });
    return choices;
}

}  // namespace

FloorGrid read_grid(const Request& request, const Job& job, FloorGrid grid) {
    const Scenario& scenario = request.scenario;
    const RunSettings& settings = job.settings;
    span_of(job);
    if (is_overridden(scenario, "precision")) grid.precisions = {settings.precision};
    if (is_overridden(scenario, "method")) grid.methods = {settings.method};
    if (is_overridden(scenario, "order")) grid.orders = {settings.order.value()};
    if (const Scenario::Entry* entry = scenario.find("run.arithmetic"))
        grid.arithmetics = {lowered(trimmed(entry->values[0])) == "tuned" ? Arithmetic::tuned
                                                                          : Arithmetic::plain};
    if (settings.step) grid.steps = {read_step(job, scenario.find("run.step")->values[0], "run.step")};
    grid.stages = {settings.stages};

    const Options& options = request.options;
    using Text = const std::string&;
    read_axis(
        options, precisions, grid.precisions,
        [](Text item) { return read_precisions(item, precisions.name); }, &Precision::name);
    read_axis(options, arithmetics, grid.arithmetics, [](Text item) {
        const int choice = parse_choice(item, {"plain", "tuned", "both"}, arithmetics.name);
        return choice == 2 ? std::vector{Arithmetic::plain, Arithmetic::tuned}
                           : std::vector{static_cast<Arithmetic>(choice)};
    });
    read_axis(options, methods, grid.methods, [](Text item) {
        try {
            return std::vector{find_method(item)};
        } catch (const InputError& error) {
            throw InputError(methods.name + ": " + error.what());
        }
    });
    if (grid.methods == std::vector{method_named("radau").value()} && !settings.keeps_stages)
        grid.stages = {3, 5, 8};
    read_axis(options, stages, grid.stages,
              [](Text item) { return read_range(item, 1, StepSettings::stage_limit, stages.name); });
    read_axis(options, orders, grid.orders,
              [](Text item) { return read_range(item, 1, StepSettings::order_limit, orders.name); });
    read_axis(
        options, steps, grid.steps, [&](Text item) { return std::vector{read_step(job, item, steps.name)}; },
        &StepSize::text);
    grid.numbers = read_number_axes(options, settings.numbers);
    grid.require_fit(job);
    return grid;
}

void shorten_if_long(Scenario& scenario, Job& job, const std::optional<StepSize>& step,
                     const Progress& progress) {
    if (is_overridden(scenario, "until")) return;
    const std::optional<std::string> end = affordable_end(job, step, progress);
    if (!end) return;
    const std::string whole = scenario.find("run.until")->values[0];
    scenario.set("run.until", *end);
    job = resolve(scenario);
    job.warnings.push_back("the whole run is too long for a quick study, so this one ends at t = " + *end +
                           "; for all of it, give the end time (" + whole + ") with --until");
}

Expr read_error(const std::string& text, const std::string& flag) {
    try {
        Expr value = parse_constant(text);
        if (constant_sign(value) > 0) return value;
    } catch (const InputError& error) {
        throw InputError(flag + ": " + error.what());
    }
    throw InputError(flag + ": must be a positive error such as 1e-20, not " + in_quotes(text));
}

}  // namespace ulpine::flags
