#include "lib/scenario/job.hpp"

#include "lib/scenario/detail/parts.hpp"
#include "precision/float_mode.hpp"

namespace ulpine {
namespace {

void read_invariants(const Scenario& scenario, Job& job) {
    const detail::TableReader table(scenario, "invariants", job.scope);
    std::vector<Invariant>& invariants = job.problem.invariants;
    // One of the user's own replaces a built-in one of that name.
    std::erase_if(invariants, [&](const Invariant& built_in) { return table.has(built_in.name); });
    for (const Scenario::Entry& entry : table.entries())
        invariants.push_back({entry.key, table.expression(entry.key)});
}

}  // namespace

Job resolve(const Scenario& scenario, EndTime end_time) {
    const DefaultFloatMode mode;
    const bool has_equations = !scenario.table("equations").entries.empty();
    const bool has_particle = std::ranges::any_of(scenario.tables(), [](const Scenario::Table& table) {
        return (table.name == "particle" || table.name.starts_with("field")) && !table.entries.empty();
    });
    if (!has_equations && !has_particle)
        throw InputError(scenario.name() +
                         ": a scenario needs either [equations], or [particle] and [field]");
    for (std::set<std::string> complex;;) {
        Job job;
        job.scope["t"] = Expr::time();
        detail::Names names(scenario, job.scope);
        const auto define_names = [&] { job.problem.parameters = names.define_all(); };
        if (!(has_particle ? detail::read_particle(scenario, names, complex, job)
                           : detail::read_equations(scenario, names, complex, job, define_names)))
            continue;
        read_invariants(scenario, job);
        detail::read_events(scenario, names, job);
        job.problem.system.start = names.guarding_structure(job.problem.system.start);
        detail::read_settings(scenario, end_time, job);
        return job;
    }
}

bool is_given_with_unit(const Scenario& scenario, const Job& job, const std::string& path,
                        Dimension dimension) {
    const Scenario::Entry* entry = scenario.find(path);
    return entry != nullptr && std::ranges::any_of(entry->values, [&](const std::string& value) {
               return detail::parse_measure(value, job.scope, dimension).has_unit;
           });
}

Expr parse_time(const Job& job, std::string_view text) {
    if (!job.problem.particle) return detail::parse_measure(text, job.scope, std::nullopt).value;
    return detail::parse_measure(text, job.scope, Dimension::time).in(job.problem.particle->time_unit());
}

}  // namespace ulpine
