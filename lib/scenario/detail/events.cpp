#include "lib/expr/transform.hpp"
#include "lib/scenario/detail/parts.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

std::vector<Assignment> read_assignments(const TableReader& table, Names& names, const Job& job) {
    if (table.has("set")) table.fail("set", R"(must be a table, such as { v = "-v/2" })");
    const auto pattern_of = [&](const Scenario::Entry& entry) {
        if (!entry.key.starts_with("set.")) return std::string();
        if (!is_indexed_name(entry.key.substr(4))) table.fail(entry.key, "is not a variable");
        return entry.key.substr(4);
    };
    const std::vector<std::string>& variables = job.problem.system.names;
    const auto position_of = [&](const std::string& name) {
        const auto found = job.scope.find(name);
        const bool is_variable = found != job.scope.end() && found->second.kind() == Expr::Kind::variable &&
                                 variables[found->second.index()] == name;
        return is_variable ? found->second.index() : -1;
    };
    std::vector<Assignment> all;
    for (const Instance& given : names.expand(table, pattern_of)) {
        const ComplexExpr value = names.value(given);
        if (const int real = position_of(given.name + ".re"); real >= 0) {
            all.insert(all.end(), {{real, value.re}, {real + 1, value.im_or_zero()}});
            continue;
        }
        if (position_of(given.name) < 0) given.fail("is not a variable" + suggestion(given.name, variables));
        all.push_back({position_of(given.name), table.at(given.entry->key, [&] { return value.real(); })});
    }
    return all;
}

// The variable that counts the turns of gc_phi jumps with the guiding centre.
void move_azimuth(const Job& job, Event& event) {
    const std::optional<int> variable =
        job.problem.particle ? job.problem.particle->azimuth_variable : std::nullopt;
    if (!variable || event.set.empty()) return;
    std::vector<Expr> operands = event.state_after(job.problem.system.size());
    operands.push_back(job.scope.at("gc_phi"));
    const auto step = [](const std::vector<Expr>& values) {
        return std::vector{Substitution({values.begin(), values.end() - 1})(values.back())};
    };
    event.set.push_back({*variable, Expr::deferred(step, operands)[0]});
}

void read_event_times(const TableReader& table, const Job& job, Event& event) {
    for (const char* key : {"when", "direction"}) {
        if (table.has(key)) table.fail(key, "does not go with at or every");
    }
    const auto time = [&](const std::string& key, const std::string& text) {
        return table.at(key, [&] { return parse_time(job, text); });
    };
    if (const Scenario::Entry* times = table.find("at")) {
        for (const std::string& text : times->values) event.at.push_back(time("at", text));
        if (event.at.empty()) table.fail("at", "must have a time");
    }
    if (!table.has("every")) return;
    event.every = guarded(
        time("every", table.text("every")), [](const Expr& period) { return constant_sign(period) > 0; },
        table.must_be("every", "positive"));
    if (event.at.size() > 1) table.fail("at", "must be one time, the first, since the event repeats");
    if (event.at.empty()) event.at = {job.problem.system.start};
}

// No event happens at the very start, so one that is due then is part of the starting values.
void apply_at_start(const Event& event, System& system) {
    const auto is_start = [&](const Expr& time) { return constant_sign(time - system.start) == 0; };
    for (long count = std::ranges::count_if(event.at, is_start); count > 0; --count) {
        std::vector<Expr> operands = system.initial;
        operands.push_back(system.start);
        for (const Assignment& assignment : event.set) operands.push_back(assignment.value);
        const auto step = [size = system.size()](const std::vector<Expr>& values) {
            std::vector<Expr> results;
            std::transform(values.begin() + size + 1, values.end(), std::back_inserter(results),
                           Substitution({values.begin(), values.begin() + size}, values[size]));
            return results;
        };
        const std::vector<Expr> values = Expr::deferred(step, operands);
        for (std::size_t k = 0; k < values.size(); ++k) system.initial[event.set[k].variable] = values[k];
    }
}

}  // namespace

void read_events(const Scenario& scenario, Names& names, Job& job) {
    for (const Scenario::Table& source : scenario.tables()) {
        if (source.name != "events") continue;
        const TableReader table(scenario, source, "events", job.scope);
        Event event{{}, 1};
        if (table.has("at") || table.has("every")) {
            read_event_times(table, job, event);
            event.name = table.has("every")
                             ? "every " + table.text("every")
                             : "at " + table.find("at")->values[0] + (event.at.size() > 1 ? ", ..." : "");
        } else {
            event.name = table.text("when");
            event.when = guarded(
                table.expression("when"), [](const Expr& when) { return !when.is_constant(); },
                table.fault("when", "must depend on a variable or on t"));
        }
        if (table.has("name")) event.name = table.text("name");
        if (table.has("direction"))
            event.direction = static_cast<Direction>(table.choice("direction", {"any", "up", "down"}));
        event.stop = table.flag("stop", false);
        event.set = read_assignments(table, names, job);
        if (event.stop && !event.set.empty()) table.fail("stop", "does not go with set");
        move_azimuth(job, event);
        if (table.has("at")) table.at("at", [&] { apply_at_start(event, job.problem.system); });
        job.problem.system.events.push_back(std::move(event));
    }
}

}  // namespace ulpine::detail::inline of_scenario
