#include "lib/scenario/scenario.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "lib/expr/notation.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/models/field_model.hpp"
#include "lib/scenario/detail/table_reader.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

using detail::lead;

// A table with no keys listed takes the user's own names.
const std::map<std::string, std::vector<std::string>>& schema() {
    static const std::map<std::string, std::vector<std::string>> tables{
        {"equations", {}},
        {"parameters", {}},
        {"definitions", {}},
        {"initial", {}},
        {"invariants", {}},
        {"ranges", {}},
        {"tables", {"x", "y", "file", "interpolation"}},
        {"events", {"name", "when", "direction", "stop", "at", "every", "set"}},
        {"particle",
         {"species", "mass", "charge", "energy", "pitch", "gyrophase", "velocity", "position", "relativistic",
          "gc_phi"}},
        {"field", {"type", "B0", "length", "tilt"}},
        {"run",
         {"method", "precision", "arithmetic", "step", "order", "max_order", "tolerance",
          "absolute_tolerance", "stages", "formulation", "tether", "until", "rounding", "seed", "subnormals",
          "compensated", "state_precision", "staggered"}},
    };
    return tables;
}

std::vector<std::string> fixed_keys(const std::string& table) {
    std::vector<std::string> keys = schema().at(table.substr(0, table.find('.')));
    if (!table.starts_with("field")) return keys;
    for (const FieldModel& model : field_models()) {
        for (const std::string& key : model.keys) {
            if (std::ranges::count(keys, key) == 0) keys.push_back(key);
        }
    }
    return keys;
}

// Fixed keys are matched in any case.
std::string known_key(const std::string& table, const std::string& key, const std::string& place) {
    const std::vector<std::string> known = fixed_keys(table);
    if (known.empty()) return key;
    if (table == "events" && lowered(key).starts_with("set.")) return "set" + key.substr(3);
    for (const std::string& candidate : known) {
        if (lowered(candidate) == lowered(key)) return candidate;
    }
    std::string hint = suggestion(key, known);
    for (const auto& [other, keys] : schema()) {
        if (std::ranges::count(fixed_keys(other), key) > 0) hint = "; it belongs in [" + other + "]";
    }
    throw InputError(lead(place) + "unknown key " + in_quotes(key) + " in [" + table + "]" +
                     (hint.empty() ? "; expected " + alternatives(known) : hint));
}

std::size_t end_of_table(std::string_view path) {
    for (const std::string_view group : {"tables.", "field.add."}) {
        if (lowered(path).starts_with(group)) return path.find('.', group.size());
    }
    return path.find('.');
}

// That of the equation itself: one in brackets belongs to a sum or a comparison.
std::size_t find_equals(std::string_view equation) {
    int depth = 0;
    for (std::size_t i = 0; i < equation.size(); ++i) {
        depth += equation[i] == '(' ? 1 : equation[i] == ')' ? -1 : 0;
        if (equation[i] == '=' && depth <= 0) return i;
    }
    return std::string_view::npos;
}

std::string without_quotes(std::string_view text) {
    const bool wrapped = text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0];
    return std::string(wrapped ? text.substr(1, text.size() - 2) : text);
}

std::string toml_string(std::string_view text) {
    std::string result = "\"";
    for (const char letter : text) {
        if (static_cast<unsigned char>(letter) < 0x20 || letter == 0x7f) {
            result.append("\\u00").append({"0123456789abcdef"[letter >> 4], "0123456789abcdef"[letter & 15]});
            continue;
        }
        if (letter == '"' || letter == '\\') result += '\\';
        result += letter;
    }
    return result + '"';
}

std::string toml_key(const std::string& key) {
    const bool bare = !key.empty() && lowered(key).find_first_not_of(
                                          "abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
    return bare ? key : toml_string(key);
}

std::string toml_value(const std::string& value) {
    const bool whole = value == "0" || (value.size() < 16 && value[0] > '0' &&
                                        value.find_first_not_of("0123456789") == std::string::npos);
    return whole || value == "true" || value == "false" ? value : toml_string(value);
}

}  // namespace

const Scenario::Entry* Scenario::Table::find(const std::string& key) const {
    const auto found = positions.find(key);
    return found == positions.end() ? nullptr : &entries[found->second];
}

void Scenario::Table::put(Entry entry) {
    entry.key = known_key(name, entry.key, entry.place);
    const auto [position, added] = positions.try_emplace(entry.key, entries.size());
    if (added) entries.emplace_back();
    entries[position->second] = std::move(entry);
}

Scenario::Table& Scenario::open(std::string_view table, const std::string& place) {
    // Each of [tables] has a name of its own.
    const bool is_data = lowered(table).starts_with("tables.");
    std::string name = is_data ? "tables" + std::string(table.substr(6)) : lowered(table);
    if (name == "field.add") {
        const auto is_term = [](const Table& other) { return other.name.starts_with("field.add."); };
        name += "." + std::to_string(std::ranges::count_if(tables_, is_term) + 1);
    }
    std::string_view number = name;
    const bool is_added = take(number, "field.add.") && number.size() < 5 && !number.starts_with('0') &&
                          !take_digits(number).empty() && number.empty();
    if (name == "tables")
        throw InputError(lead(place) + "a table of values needs a name, as in [tables.inflow]");
    if (name.starts_with("field.add.") && !is_added)
        throw InputError(lead(place) + "added fields are numbered from 1 to 9999, as in field.add.1.B0");
    if (!is_data && !is_added && !schema().contains(name)) {
        std::vector<std::string> known;
        for (const auto& entry : schema()) known.push_back(entry.first);
        const std::string hint = suggestion(name, known);
        throw InputError(lead(place) + "unknown table " + in_quotes(table) +
                         (hint.empty() ? "; expected " + alternatives(known) : hint));
    }
    if (name != "events") {
        for (Table& existing : tables_) {
            if (existing.name == name) return existing;
        }
    }
    return tables_.emplace_back(Table{name, place, {}, {}});
}

const Scenario::Table& Scenario::table(std::string_view name) const {
    static const Table absent;
    const auto found = std::ranges::find_if(tables_, [&](const Table& table) { return table.name == name; });
    return found == tables_.end() ? absent : *found;
}

const Scenario::Entry* Scenario::find(std::string_view path) const {
    const std::size_t dot = end_of_table(path);
    return dot == std::string_view::npos ? nullptr
                                         : table(path.substr(0, dot)).find(std::string(path.substr(dot + 1)));
}

void Scenario::set(std::string_view path, std::string_view value, const std::string& place) {
    path = trimmed(path);
    value = trimmed(value);
    const std::size_t dot = end_of_table(path);
    if (dot == std::string_view::npos)
        throw InputError(lead(place) + "expected TABLE.KEY, such as " +
                         (lowered(path).starts_with("field.add.") ? "field.add.1.B0" : "run.step") +
                         ", not " + in_quotes(path));
    const std::string_view table_name = path.substr(0, dot);
    if (lowered(table_name) == "events")
        throw InputError(lead(place) + "an event cannot be changed by key; give it a parameter and set that");
    Table& target = open(table_name, place);
    Entry entry{known_key(target.name, without_quotes(path.substr(dot + 1)), place),
                {std::string(value)},
                false,
                place};
    if (value.empty()) {
        std::vector<Entry> others = std::move(target.entries);
        target.entries = {};
        target.positions.clear();
        for (Entry& other : others) {
            if (other.key != entry.key) target.put(std::move(other));
        }
        return;
    }
    entry.is_list = value.front() == '[' && value.back() == ']';
    if (entry.is_list) entry.values = split_list(value.substr(1, value.size() - 2));
    for (std::string& item : entry.values) item = without_quotes(item);
    target.put(std::move(entry));
}

void Scenario::add_equation(std::string_view equation, const std::string& place) {
    const std::size_t equals = find_equals(equation);
    std::string left(trimmed(equation.substr(0, equals)));
    if (left.size() > 4 && left[0] == 'd' && left.ends_with("/dt") &&
        is_indexed_name(left.substr(1, left.size() - 4)))
        left = left.substr(1, left.size() - 4) + "'";
    if (equals == std::string_view::npos ||
        (equation.find('\'') == std::string_view::npos &&
         equation.substr(0, equals).find("/d") == std::string_view::npos) ||
        (is_indexed_name(left) && left.find('\'') == std::string::npos)) {
        throw InputError(lead(place) + "expected an equation such as x' = -k*x, not " + in_quotes(equation));
    }
    if (is_indexed_name(left) && left.ends_with('\'') && !left.ends_with("''"))
        left.pop_back();  // the key x stands for x'
    Table& equations = open("equations", place);
    if (const Entry* earlier = equations.find(left); earlier != nullptr && earlier->place == place) {
        throw InputError(lead(place) + in_quotes(left) + " has two equations");
    }
    equations.put({left, {std::string(trimmed(equation.substr(equals + 1)))}, false, place});
}

std::vector<std::string> Scenario::files() const {
    std::vector<std::string> paths;
    if (is_from_file_) paths.push_back(name_);
    for (const Table& table : tables_) {
        const bool has_file = table.name.starts_with("field") || table.name.starts_with("tables.");
        const Entry* entry = has_file              ? table.find("file")
                             : table.name == "run" ? table.find("method")
                                                   : nullptr;
        if (entry == nullptr || entry->is_list) continue;
        if (has_file || !method_named(entry->values[0]))
            paths.push_back(std::filesystem::path(detail::folder_for(*this, *entry)) / entry->values[0]);
    }
    return paths;
}

std::string Scenario::to_toml() const {
    std::string text;
    for (const Table& table : tables_) {
        if (table.entries.empty()) continue;
        text += std::string(text.empty() ? "" : "\n") +
                (table.name == "events"              ? "[[events]]\n"
                 : table.name.starts_with("field.")  ? "[[field.add]]\n"
                 : table.name.starts_with("tables.") ? "[tables." + toml_key(table.name.substr(7)) + "]\n"
                                                     : "[" + table.name + "]\n");
        for (const Entry& entry : table.entries) {
            text += toml_key(entry.key) + (entry.is_list ? " = [" : " = ");
            for (std::size_t i = 0; i < entry.values.size(); ++i)
                text += (i > 0 ? ", " : "") + toml_value(entry.values[i]);
            text += entry.is_list ? "]\n" : "\n";
        }
    }
    return text;
}

std::vector<std::string> split_list(std::string_view text) {
    std::vector<std::string> parts(1);
    int depth = 0;
    bool in_string = false;
    for (const char letter : text) {
        if (letter == '"') in_string = !in_string;
        if (!in_string && (letter == '[' || letter == '(')) ++depth;
        if (!in_string && (letter == ']' || letter == ')')) --depth;
        if (letter == ',' && depth == 0 && !in_string) {
            parts.emplace_back();
        } else {
            parts.back() += letter;
        }
    }
    for (std::string& part : parts) part = std::string(trimmed(part));
    return parts;
}

}  // namespace ulpine
