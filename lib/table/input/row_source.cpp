#include "lib/table/input/row_source.hpp"

#include <algorithm>
#include <array>

#include "lib/table/input/detail/characters.hpp"

namespace ulpine {

InputColumn InputColumn::from_heading(std::string_view heading) {
    std::string_view name = trimmed(heading);
    if (std::string_view rest = name; !take_digits(rest).empty() && take(rest, ":")) {
        name = trimmed(rest);
    }
    std::string_view unit;
    const std::size_t bracket = name.find_first_of("[(");
    const std::size_t slash = name.find('/');
    if (bracket != std::string_view::npos && bracket < slash && (name.back() == ']' || name.back() == ')')) {
        unit = trimmed(name.substr(bracket + 1, name.size() - bracket - 2));
        // y[0] and y(1) are elements, not units.
        if (!unit.empty() && std::all_of(unit.begin(), unit.end(), is_digit) &&
            !detail::is_blank(name[bracket == 0 ? 0 : bracket - 1])) {
            return {.name = std::string(name), .unit = ""};
        }
        name = name.substr(0, bracket);
        if (unit == "t") unit = {};  // x(t)
    } else if (slash != std::string_view::npos && !name.ends_with("/dt")) {
        unit = trimmed(name.substr(slash + 1));
        if (unit.starts_with('(') && unit.ends_with(')')) unit = unit.substr(1, unit.size() - 2);
        name = name.substr(0, slash);
    }
    return {.name = std::string(trimmed(name)), .unit = std::string(unit)};
}

std::string InputRow::place() const {
    const std::string row = "row " + std::to_string(number);
    return line > 0 ? row + " (line " + std::to_string(line) + ")" : row;
}

bool is_time_name(std::string_view name) {
    constexpr std::array names{"t",      "time", "times", "tau",   "\u03c4", "ts",    "tout",
                               "t_eval", "tt",   "zeit",  "temps", "tiempo", "tempo", "timestamp"};
    return std::find(names.begin(), names.end(), lowered(name)) != names.end();
}

}  // namespace ulpine
