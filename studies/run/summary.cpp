#include "studies/run/summary.hpp"

#include "lib/report/text_table.hpp"

namespace ulpine {
namespace {

std::string effort_text(const RunResult& result) {
    const StepCounts& counts = result.counts;
    std::string text = counted(counts.steps, "step");
    if (counts.highest_order > 0) text += " of order " + std::to_string(counts.lowest_order);
    if (counts.highest_order > counts.lowest_order) text += " to " + std::to_string(counts.highest_order);
    if (counts.rejected > 0) text += " (" + std::to_string(counts.rejected) + " more rejected)";
    return text + " in " + format_duration(result.seconds);
}

// `row_of` gives the cells of an item.
template <class Item, class RowOf>
std::string first_items(TextTable table, const std::vector<Item>& items, RowOf row_of) {
    constexpr std::size_t shown = 20;
    for (std::size_t i = 0; i < std::min(items.size(), shown); ++i) table.add_row(row_of(items[i]));
    if (items.size() <= shown) return to_text(table, 2);
    return to_text(table, 2) + "  and " + std::to_string(items.size() - shown) +
           " more; --json lists them all\n";
}

std::string events_text(const System& system, const std::vector<EventRecord>& events) {
    return first_items({{"event", "t"}}, events, [&](const EventRecord& record) {
        return std::vector{system.events[record.event].name, to_decimal(record.t)};
    });
}

std::string sliding_text(const std::vector<Sliding>& slidings) {
    return first_items({{"sticks or slides on", "from t", "until t"}}, slidings, [](const Sliding& sliding) {
        return std::vector<std::string>{sliding.surface + " = 0", to_decimal(sliding.entry),
                                        sliding.exit ? to_decimal(*sliding.exit) : "the end"};
    });
}

// Its name, or null.
Json stopping_event(const System& system, const RunResult& result) {
    for (auto record = result.events.rbegin(); record != result.events.rend(); ++record) {
        if (system.events[record->event].stop) return system.events[record->event].name;
    }
    return nullptr;
}

void add_run_fields(Json& json, const Job& job, const RunResult& result, const OutputUnits& units) {
    const System& system = job.problem.system;
    const StepCounts& counts = result.counts;
    json["method"] = name_of(job.settings.method);
    json["precision"] = job.settings.precision.name();
    json["arithmetic"] = name_of(job.settings.arithmetic);
    json["rounding"] = name_of(job.settings.numbers.rounding);
    json["compensated"] = is_compensated(job.settings.arithmetic, job.settings.numbers);
    json["bits"] = result.bits;
    json["units"] = units.si() ? "si" : "normalised";
    json["outcome"] = name_of(result.outcome);
    if (!result.failure.empty()) json["failure"] = result.failure;
    json["t"] = json_number(result.t);
    json["state"] = json_numbers(system.names, result.state);
    json["steps"] = counts.steps;
    json["rejected"] = counts.rejected;
    if (counts.highest_order > 0) {
        json["orders"] = {{"min", counts.lowest_order},
                          {"max", counts.highest_order},
                          {"mean", static_cast<double>(counts.order_sum) / counts.steps}};
    }
    json["seconds"] = result.seconds;
    Json& invariants = json["invariants"] = Json::object();
    for (const InvariantErrors& one : result.invariants) {
        json_append(invariants, one.name,
                    {{"final", json_number(one.final)},
                     {"max", json_number(one.max)},
                     {"tail_mean", json_number(one.tail_mean)},
                     {"tail_max", json_number(one.tail_max)}});
    }
    Json& events = json["events"] = Json::array();
    for (const EventRecord& event : result.events) {
        events.push_back({{"name", system.events[event.event].name},
                          {"t", json_number(event.t)},
                          {"state", json_numbers(system.names, event.state)}});
    }
    if (std::ranges::any_of(system.events, &Event::stop)) json["stopped_by"] = stopping_event(system, result);
    for (const auto& [surface, entry, exit] : result.slidings)
        json["sliding"].push_back({{"surface", surface},
                                   {"entry", json_number(entry)},
                                   {"exit", exit ? json_number(*exit) : Json()}});
}

}  // namespace

std::string run_summary(const std::string& name, const Job& job, const RunResult& result,
                        const OutputUnits& units) {
    const RunSettings& settings = job.settings;
    const System& system = job.problem.system;
    std::string choices(name_of(settings.arithmetic));
    for (const auto& [key, value] : changed_keys(settings.numbers))
        choices.append(", ").append(key).append(" ").append(value);
    std::string text = printable(name) + ": " + printable(name_of(settings.method)) + " in " +
                       settings.precision.name() + " (" + std::to_string(settings.precision.bits) +
                       " bits, " + choices + "), " + std::string(name_of(result.outcome)) + " after " +
                       effort_text(result) + "\n\n";
    TextTable state;
    state.add_row({"t", to_decimal(result.t), units.time_unit()});
    for (int i = 0; i < system.size(); ++i)
        state.add_row({system.names[i], to_decimal(result.state[i]), units.unit(i)});
    text += to_text(state, 2);
    if (!result.invariants.empty()) {
        TextTable errors{{"error of", "final", "max", "tail mean", "tail max"}};
        for (const InvariantErrors& one : result.invariants) {
            errors.add_row({one.name, size_text(one.final), size_text(one.max), size_text(one.tail_mean),
                            size_text(one.tail_max)});
        }
        text += "\n" + to_text(errors, 2);
    }
    if (!result.events.empty()) text += "\n" + events_text(system, result.events);
    if (!result.slidings.empty()) text += "\n" + sliding_text(result.slidings);
    return text;
}

void add_run_result(Answer& answer, const Job& job, RunResult& result, const OutputUnits& units) {
    answer.warnings = job.warnings;
    answer.warnings.insert(answer.warnings.end(), result.warnings.begin(), result.warnings.end());
    if (result.overflowed && result.outcome != Outcome::failed)
        answer.warnings.emplace_back("an operation overflowed");
    if (result.outcome == Outcome::failed) answer.status = Status::cannot_go_on;
    if (result.outcome == Outcome::interrupted) answer.status = Status::interrupted;
    answer.failure =
        answer.status == Status::interrupted ? "interrupted at t = " + to_decimal(result.t) : result.failure;
    units.convert(result.t, result.state);
    for (EventRecord& event : result.events) units.convert(event.t, event.state);
    for (Sliding& sliding : result.slidings) {
        std::vector<Mpfr> unused = result.state;
        units.convert(sliding.entry, unused);
        if (sliding.exit) units.convert(*sliding.exit, unused);
    }
    add_run_fields(answer.json, job, result, units);
}

}  // namespace ulpine
