#include "lib/expr/suggest.hpp"
#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

constexpr std::size_t highest_derivative = 20;

// The variables that an equation's key stands for: x for "x" and "x'", x and x' for "x''".
std::vector<std::string> variables_of(const TableReader& equations, const std::string& key) {
    if (!is_name(key)) equations.fail(key, "is not a valid name for a variable");
    const std::size_t stem = std::min(key.find('\''), key.size());
    if (key.size() - stem > highest_derivative)
        equations.fail(key, "derivatives go up to order " + std::to_string(highest_derivative));
    std::vector<std::string> names{key.substr(0, stem)};
    while (names.back().size() + 1 < key.size()) names.push_back(names.back() + "'");
    return names;
}

}  // namespace

void read_equations(const Scenario& scenario, Job& job) {
    System& system = job.problem.system;
    const TableReader equations(scenario, "equations", job.scope);
    std::vector<int> last_variables;
    for (const Scenario::Entry& entry : equations.entries()) {
        for (const std::string& name : variables_of(equations, entry.key)) {
            if (!job.scope.emplace(name, Expr::variable(system.size())).second) {
                equations.fail(entry.key, name == "t" ? "t is the time, and needs no equation"
                                                      : in_quotes(name) + " has two equations");
            }
            system.names.push_back(name);
            system.derivatives.push_back(Expr::variable(system.size() + 1));
        }
        last_variables.push_back(system.size() - 1);
    }
    job.problem.parameters = read_names(scenario, job.scope);
    for (std::size_t i = 0; i < last_variables.size(); ++i)
        system.derivatives[last_variables[i]] = equations.expression(equations.entries()[i].key);

    const TableReader initial(scenario, "initial", job.scope);
    for (const Scenario::Entry& entry : initial.entries()) {
        const auto found = job.scope.find(entry.key);
        const bool is_variable = found != job.scope.end() && found->second.kind() == Expr::Kind::variable &&
                                 system.names[found->second.index()] == entry.key;
        if (!is_variable && entry.key != "t")
            initial.fail(entry.key, "is not a variable" + suggestion(entry.key, system.names));
    }
    for (const std::string& name : system.names) system.initial.push_back(initial.measure(name).value);
    if (initial.has("t")) system.start = initial.measure("t").value;
}

}  // namespace ulpine::detail::inline of_scenario
