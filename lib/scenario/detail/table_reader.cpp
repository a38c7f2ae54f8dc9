#include "lib/scenario/detail/table_reader.hpp"

#include <filesystem>

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

Measure in_si(const Quantity& quantity, Dimension dimension) {
    if (quantity.unit.empty()) return {quantity.value, false};
    if (const auto size = find_unit(quantity.unit, dimension)) return {quantity.value * *size, true};
    throw InputError("unknown unit " + in_quotes(quantity.unit) + "; expected " +
                     alternatives(unit_names(dimension)) +
                     (dimension == Dimension::energy ? ", or a rigidity such as GV" : ""));
}

}  // namespace

bool mentions(std::string_view text, std::string_view name) {
    const auto is_part = [&](std::size_t i) {
        return i < text.size() &&
               (is_digit(text[i]) || text[i] == '_' || (lowered(text[i]) >= 'a' && lowered(text[i]) <= 'z'));
    };
    for (std::size_t at = text.find(name); at != std::string_view::npos; at = text.find(name, at + 1)) {
        if (!is_part(at - 1) && !is_part(at + name.size())) return true;
    }
    return false;
}

std::string folder_for(const Scenario& scenario, const Scenario::Entry& entry) {
    return entry.place.starts_with(scenario.name() + ":")
               ? std::filesystem::path(scenario.name()).parent_path().string()
               : "";
}

void require_constant(const Expr& value, std::string_view text) {
    if (!value.is_constant())
        throw InputError("must be a constant, but " + in_quotes(text) + " depends on a variable or on t");
    constant_sign(value);  // refuses a value that is not finite
}

Measure parse_measure(std::string_view text, const Scope& scope, std::optional<Dimension> dimension) {
    const Quantity quantity =
        dimension ? parse_quantity(text, scope) : Quantity{parse_expression(text, scope), {}};
    require_constant(quantity.value, text);
    return dimension ? in_si(quantity, *dimension) : Measure{quantity.value};
}

std::string TableReader::fault(const std::string& key, const std::string& cause) const {
    const Scenario::Entry* found = table_.find(key);
    const bool table_has_line = table_.place.starts_with(scenario_.name());
    const std::string& place = found != nullptr ? found->place
                               : table_has_line ? table_.place
                                                : scenario_.name();
    const std::string shown = in_quotes(key);
    return lead(place) + name_ + "." + shown.substr(1, shown.size() - 2) + ": " + cause;
}

void TableReader::require(bool condition, const std::string& key, const std::string& expected) const {
    if (!condition) throw InputError(must_be(key, expected));
}

const Scenario::Entry& TableReader::entry(const std::string& key) const {
    const Scenario::Entry* found = table_.find(key);
    if (found == nullptr) fail(key, "is missing");
    return *found;
}

const std::string& TableReader::text(const std::string& key) const {
    const Scenario::Entry& found = entry(key);
    if (found.is_list) fail(key, "must be one value, not a list");
    return found.values[0];
}

Expr TableReader::expression(const std::string& key) const {
    const std::string& source = text(key);
    return at(key, [&] { return parse_expression(source, scope_); });
}

Measure TableReader::measure(const std::string& key, std::optional<Dimension> dimension) const {
    const std::string& source = text(key);
    return at(key, [&] { return parse_measure(source, scope_, dimension); });
}

Measure TableReader::function(const std::string& key, Dimension dimension) const {
    const std::string& source = text(key);
    return at(key, [&] {
        const Quantity quantity = parse_quantity(source, scope_);
        // What follows may instead be a factor that lacks its *.
        const bool is_factor =
            !find_unit(quantity.unit, dimension) &&
            (scope_.contains(quantity.unit) || quantity.unit.find_first_of("(*+-^") != std::string::npos);
        return is_factor ? Measure{parse_expression(source, scope_)} : in_si(quantity, dimension);
    });
}

Expr TableReader::measure_with_unit(const std::string& key, Dimension dimension,
                                    const std::string& example) const {
    const Measure given = measure(key, dimension);
    if (given.has_unit) return given.value;
    return guarded(
        given.value, [](const Expr& value) { return value.is_number(0); },
        must_be(key, "given with its unit, such as \"" + example + "\""));
}

bool TableReader::has_unit_of(const std::string& key, Dimension dimension) const {
    const std::string& source = text(key);
    return find_unit(at(key, [&] { return parse_quantity(source, scope_).unit; }), dimension).has_value();
}

std::string TableReader::path(const std::string& key) const {
    return std::filesystem::path(folder_for(scenario_, entry(key))) / text(key);
}

std::array<Measure, 3> TableReader::vector(const std::string& key, Dimension dimension) const {
    const Scenario::Entry& found = entry(key);
    if (!found.is_list || found.values.size() != 3)
        fail(key, "must be a list of three numbers, such as [5, 0, 0]");
    std::array<Measure, 3> parts;
    for (int i = 0; i < 3; ++i)
        parts[i] = at(key, [&] { return parse_measure(found.values[i], scope_, dimension); });
    return parts;
}

std::size_t TableReader::choice(const std::string& key, const std::vector<std::string>& names) const {
    const auto found = std::find(names.begin(), names.end(), lowered(trimmed(text(key))));
    require(found != names.end(), key, alternatives(names));
    return found - names.begin();
}

std::optional<int> TableReader::whole_number(const std::string& key, int lowest, int highest) const {
    if (!has(key)) return std::nullopt;
    const Expr number = measure(key).value;
    require(number.is_number() && number.value().get_den() == 1 && number.value() >= lowest &&
                number.value() <= highest,
            key, "a whole number from " + std::to_string(lowest) + " to " + std::to_string(highest));
    return static_cast<int>(number.value().get_num().get_si());
}

bool TableReader::flag(const std::string& key, bool otherwise) const {
    return has(key) ? choice(key, {"true", "false"}) == 0 : otherwise;
}

}  // namespace ulpine::detail::inline of_scenario
