#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {

// Names may use each other in any order. Each is parsed once all that it uses are known; an explicit
// stack, not recursion, since a chain of definitions may be long.
std::vector<Parameter> read_names(const Scenario& scenario, Scope& scope) {
    const TableReader parameters(scenario, "parameters", scope);
    const TableReader definitions(scenario, "definitions", scope);
    struct Name {
        const TableReader* table;
        int index;
        bool opened = false;
    };
    std::unordered_map<std::string, Name> names;
    std::vector<std::string> pending;
    for (const TableReader* table : {&parameters, &definitions}) {
        for (const Scenario::Entry& entry : table->entries()) {
            if (!is_name(entry.key)) table->fail(entry.key, "is not a valid name");
            if (scope.contains(entry.key) ||
                !names.emplace(entry.key, Name{table, static_cast<int>(pending.size())}).second)
                table->fail(entry.key, "this name is already in use");
            pending.push_back(entry.key);
        }
    }
    std::reverse(pending.begin(), pending.end());
    while (!pending.empty()) {
        const std::string key = pending.back();
        Name& name = names.at(key);
        if (name.opened) {
            if (!scope.contains(key))
                scope[key] = name.table == &parameters
                                 ? Expr::parameter(name.index, parameters.measure(key).value)
                                 : definitions.expression(key);
            pending.pop_back();
            continue;
        }
        name.opened = true;
        const std::string& text = name.table->text(key);
        for (const std::string& used : name.table->at(key, [&] { return names_in(text); })) {
            const auto found = names.find(used);
            if (found == names.end() || scope.contains(used)) continue;
            if (found->second.opened)
                name.table->fail(key, used == key ? "is defined by itself"
                                                  : "is defined by itself, through '" + used + "'");
            pending.push_back(used);
        }
    }
    std::vector<Parameter> result;
    for (const Scenario::Entry& entry : parameters.entries())
        result.push_back({entry.key, scope.at(entry.key)});
    return result;
}

}  // namespace ulpine::detail::inline of_scenario
