#pragma once

#include <optional>
#include <string>

#include "lib/base/text.hpp"
#include "lib/expr/parser.hpp"
#include "lib/models/key_reader.hpp"
#include "lib/scenario/job.hpp"
#include "lib/scenario/scenario.hpp"

namespace ulpine::detail::inline of_scenario {

// "place: ", or nothing for no place.
inline std::string lead(const std::string& place) { return place.empty() ? "" : place + ": "; }

// Without a dimension, a unit is refused.
Measure parse_measure(std::string_view text, const Scope& scope, std::optional<Dimension> dimension);

// Typed access to one table.
class TableReader final : public KeyReader {
public:
    TableReader(const Scenario& scenario, const Scenario::Table& table, std::string name, const Scope& scope)
        : scenario_(scenario), table_(table), name_(std::move(name)), scope_(scope) {}
    TableReader(const Scenario& scenario, const std::string& name, const Scope& scope)
        : TableReader(scenario, scenario.table(name), name, scope) {}

    const std::string& name() const { return name_; }
    const std::vector<Scenario::Entry>& entries() const { return table_.entries; }
    const Scenario::Entry* find(const std::string& key) const { return table_.find(key); }
    bool has(const std::string& key) const override { return table_.find(key) != nullptr; }

    // These need the key to be there.
    const std::string& text(const std::string& key) const override;
    Expr expression(const std::string& key) const override;
    Measure measure(const std::string& key, std::optional<Dimension> dimension = std::nullopt) const override;
    Measure function(const std::string& key, Dimension dimension) const override;
    std::array<Measure, 3> vector(const std::string& key, Dimension dimension) const override;
    std::size_t choice(const std::string& key, const std::vector<std::string>& names) const override;
    std::string path(const std::string& key) const override;
    // For quantities whose usual unit is not the SI one, so that a bare number could mean either.
    Expr measure_with_unit(const std::string& key, Dimension dimension, const std::string& example) const;
    bool has_unit_of(const std::string& key, Dimension dimension) const;

    std::optional<int> whole_number(const std::string& key, int lowest, int highest) const override;
    bool flag(const std::string& key, bool otherwise) const;

    std::string fault(const std::string& key, const std::string& cause) const override;
    // Fails with "must be EXPECTED, not 'VALUE'" unless the condition holds.
    void require(bool condition, const std::string& key, const std::string& expected) const;

private:
    const Scenario::Entry& entry(const std::string& key) const;

    const Scenario& scenario_;
    const Scenario::Table& table_;
    std::string name_;
    const Scope& scope_;
};

// Where a file lies that this entry names: beside the scenario, if the entry is in that file.
std::string folder_for(const Scenario& scenario, const Scenario::Entry& entry);

// Whether the text has this name as a whole word.
bool mentions(std::string_view text, std::string_view name);

// Throws unless the value is a finite constant.
void require_constant(const Expr& value, std::string_view text);

}  // namespace ulpine::detail::inline of_scenario
