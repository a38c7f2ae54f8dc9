#include "studies/reference/detail/printer.hpp"

#include "lib/report/text_table.hpp"
#include "precision/interval.hpp"
#include "studies/common/flags.hpp"

namespace ulpine::detail::inline of_reference_study {
namespace {

void convert_part(const OutputUnits& units, CheckedState& row, Mpfr CheckedValue::*part) {
    std::vector<Mpfr> values;
    values.reserve(row.state.size());
    for (const CheckedValue& checked : row.state) values.push_back(checked.*part);
    units.convert(row.t.*part, values);
    for (std::size_t i = 0; i < values.size(); ++i) row.state[i].*part = values[i];
}

// A bound on the distance from the printed value to the true one, in three digits.
std::string radius_text(const CheckedValue& checked, int digits) {
    const WorkingBits width(bits_of(checked.value) + 64);
    Interval printed;
    if (checked.resolved) {
        const std::string text = to_decimal(checked, digits);
        mpfr_set_str(raw(printed.low), text.c_str(), 10, MPFR_RNDD);
        mpfr_set_str(raw(printed.high), text.c_str(), 10, MPFR_RNDU);
    }
    const Mpfr radius = magnitudes(Interval::around(checked.value, checked.error) - printed).high;
    return radius == 0 ? "0" : to_decimal(radius + radius / 100, 3);
}

}  // namespace

CheckedState ReferencePrinter::in_units(CheckedState row) const {
    if (!units_.si()) return row;
    convert_part(units_, row, &CheckedValue::value);
    convert_part(units_, row, &CheckedValue::error);
    // The conversion rounds both.
    for (CheckedValue& checked : row.state)
        checked.error +=
            ldexp(checked.error, -8) + rounded(ldexp(abs(checked.value), 2 - bits_of(checked.value)), 32);
    return row;
}

std::vector<std::string> ReferencePrinter::cells(const CheckedState& row, int digits) const {
    const CheckedState shown = in_units(row);
    std::vector<std::string> cells{shown.t.error == 0 ? given_time_text(shown.t.value, digits)
                                                      : to_decimal(shown.t, digits)};
    for (const CheckedValue& checked : shown.state) cells.push_back(to_decimal(checked, digits));
    return cells;
}

void ReferencePrinter::add_row(Json& json, const CheckedState& row, int digits) const {
    const std::vector<std::string> texts = cells(row, digits);
    Json state = Json::object();
    Json unresolved = Json::array();
    for (int i = 0; i < system_.size(); ++i) {
        json_append(state, system_.names[i], json_decimal(texts[i + 1]));
        if (!row.state[i].resolved) unresolved.push_back(system_.names[i]);
    }
    json["t"] = json_decimal(texts[0]);
    json["state"] = std::move(state);
    json["unresolved"] = std::move(unresolved);
}

void ReferencePrinter::add_fields(Json& json, const ReferenceSolution& solution, bool with_samples) const {
    json["digits"] = solution.digits;
    json["bits"] = solution.bits;
    json["passes"] = solution.passes;
    json["growth"] = std::round(10 * solution.growth) / 10;
    json["units"] = units_.si() ? "si" : "normalised";
    json["outcome"] = !solution.failure.empty() ? "failed" : solution.stopped ? "stopped" : "finished";
    if (!solution.failure.empty()) {
        json["failure"] = solution.failure;
        json["holds_until"] = nullptr;
        if (solution.holds_until)
            json["holds_until"] = json_decimal(cells({*solution.holds_until, {}}, solution.digits)[0]);
    }
    json["proved"] = solution.proof.proved;
    json["proof_failure"] = solution.proof.proved ? Json() : Json(solution.proof.failure);
    add_row(json, solution.end, solution.digits);
    const CheckedState end = in_units(solution.end);
    json["radius"] = Json::object();
    for (int i = 0; i < system_.size(); ++i)
        json_append(json["radius"], system_.names[i],
                    json_decimal(radius_text(end.state[i], solution.digits)));
    Json& events = json["events"] = Json::array();
    for (const CheckedEvent& event : solution.events)
        add_row(events.emplace_back(Json{{"name", system_.events[event.event].name}}), event.at,
                solution.digits);
    if (!with_samples) return;
    Json& samples = json["samples"] = Json::array();
    for (const CheckedState& row : solution.samples) add_row(samples.emplace_back(), row, solution.digits);
}

std::string ReferencePrinter::summary(const std::string& name, const ReferenceSolution& solution,
                                      double seconds) const {
    std::string text = printable(name) + ": " + counted(solution.digits, "digit") + ", " +
                       flags::proof_words(solution.proof) +
                       (solution.proof.proved ? "" : " (" + printable(solution.proof.failure) + "),") +
                       " at " + std::to_string(solution.bits) + " bits (" +
                       counted(solution.passes, "pass", "passes") + " in " + format_duration(seconds) +
                       ")\n\n";
    const std::vector<TableColumn> names = columns();
    const std::vector<std::string> end = cells(solution.end, solution.digits);
    std::size_t width = 0;
    for (const TableColumn& column : names) width = std::max(width, display_width(printable(column.name)));
    for (std::size_t i = 0; i < end.size(); ++i) {
        const std::string label = printable(names[i].name);
        text.append("  ").append(label).append(width - display_width(label) + (end[i][0] == '-' ? 2 : 3),
                                               ' ');
        text.append(end[i]).append(names[i].unit.empty() ? "" : " ").append(names[i].unit);
        text.append(i > 0 && !solution.end.state[i - 1].resolved ? "  (cannot be told from zero)\n" : "\n");
    }
    if (solution.growth >= 1) {
        text += "\nErrors grow by a factor of " + format_magnitude(std::round(solution.growth), 1) +
                " on the way.\n";
    }
    if (solution.events.empty()) return text;
    constexpr std::size_t shown = 20;
    TextTable events{{"event", "t"}};
    for (std::size_t i = 0; i < std::min(solution.events.size(), shown); ++i) {
        const CheckedEvent& event = solution.events[i];
        events.add_row({system_.events[event.event].name, cells({event.at.t, {}}, solution.digits)[0]});
    }
    text += "\n" + to_text(events, 2);
    if (solution.events.size() > shown)
        text += "  and " + std::to_string(solution.events.size() - shown) + " more; --json lists them all\n";
    return text;
}

}  // namespace ulpine::detail::inline of_reference_study
