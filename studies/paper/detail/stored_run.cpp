#include "studies/paper/detail/stored_run.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "lib/base/text.hpp"

namespace ulpine::paper {

using nlohmann::json;

// A coordinate has a digit for each three bits, and this many more. So its length gives a width that holds
// it.
constexpr int guard_digits = 12;

static Mpfr read_coordinate(const std::string& text) {
    const auto first =
        std::ranges::find_if(text, [](char letter) { return is_digit(letter) && letter != '0'; });
    const long digits = std::count_if(first, std::find(first, text.end(), 'e'), is_digit);
    return from_decimal(text, std::max(3 * (digits - guard_digits) + 2, 53L));
}

static void to_json(json& row, const HistoryPoint& at) {
    row = {at.t,
           at.energy_error,
           at.largest_energy_error,
           at.largest_moment_variation,
           at.largest_position_error,
           json::array()};
    for (const Mpfr& x : at.position) row.back().push_back(to_decimal(x, bits_of(x) / 3 + guard_digits));
}

static void from_json(const json& row, HistoryPoint& at) {
    at = {row.at(0), row.at(1), row.at(2), row.at(3), row.at(4), {}};
    for (std::size_t i = 0; i < 3; ++i) at.position[i] = read_coordinate(row.at(5).at(i));
}

static void to_json(json& pair, const TailError& error) { pair = {error.mean, error.max}; }
static void from_json(const json& pair, TailError& error) { error = {pair.at(0), pair.at(1)}; }

static void to_json(json& pair, const MeasuredPeriod& period) { pair = {period.seconds, period.uncertainty}; }
static void from_json(const json& pair, MeasuredPeriod& period) { period = {pair.at(0), pair.at(1)}; }

// These members' names are the keys of the stored format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(PeriodCell, bounce, drift, escapes)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Measurement, failure, steps, highest_order, seconds, energy,
                                                moment, resolution, saved, history, orbit, moment_trace)

std::string encode(const StoredRun& run) {
    const json result = std::visit([](const auto& output) { return json(output); }, run.output);
    return json{{"seconds", run.cpu_seconds}, {"result", result}}.dump();
}

StoredRun decode(std::string_view text) {
    const json stored = json::parse(text, [](int, json::parse_event_t, json& value) {
        if (value.is_null()) value = no_value;  // JSON has null for a number that is not finite
        return true;
    });
    const json& result = stored.at("result");
    if (result.is_number()) return {stored.at("seconds"), result.get<double>()};
    if (result.contains("bounce")) return {stored.at("seconds"), result.get<PeriodCell>()};
    return {stored.at("seconds"), result.get<Measurement>()};
}

}  // namespace ulpine::paper
