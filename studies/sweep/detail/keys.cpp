#include "studies/sweep/detail/keys.hpp"

#include <algorithm>

#include "lib/base/text.hpp"
#include "lib/expr/parser.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/scenario/job.hpp"
#include "precision/errors.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

const std::vector<std::string> phase_space_names{"x", "y", "z", "vx", "vy", "vz"};

// The scenario's own spelling of the path. Throws InputError if a table with fixed keys has no such key.
std::string checked_path(const std::string& path, const std::string& place) {
    Scenario scratch;
    scratch.set(path, "1", place);
    return scratch.tables().at(0).name + "." + scratch.tables().at(0).entries.at(0).key;
}

void add_names_in(const std::string& text, std::set<std::string>& names) {
    try {
        for (const std::string& name : names_in(text)) names.insert(name);
    } catch (const InputError&) {
        return;  // resolve() reports it, with its place
    }
}

}  // namespace

std::string SweepKey::full_name() const {
    if (component >= 0)
        return "initial." + phase_space_names[component + (path == "particle.velocity" ? 3 : 0)];
    if (!path.empty()) return path;
    return option.empty() ? name : "option." + option.substr(option.find_first_not_of('-'));
}

void SweepKey::apply(const std::string& value, const std::string& place, Scenario& scenario,
                     Options& options) const {
    if (is_label()) return;
    if (value.empty()) throw InputError(place + ": " + in_quotes(name) + " is empty");
    if (!option.empty()) {
        options.remove(option);
        options.add(option, value);
    }
    if (path.empty()) return;
    if (component < 0) return scenario.set(path, value, place);
    const Scenario::Entry* given = scenario.find(path);
    std::vector<std::string> parts = given != nullptr ? given->values : std::vector<std::string>(3, "0");
    if (parts.size() != 3) return;  // resolve() refuses it
    parts[component] = value;
    scenario.open("particle").put({path.substr(path.find('.') + 1), std::move(parts), true, place});
}

KeyFinder::KeyFinder(const Scenario& scenario, std::vector<OptionSpec> study_options)
    : scenario_(scenario),
      study_options_(std::move(study_options)),
      is_particle_(scenario.table("equations").entries.empty() ||
                   !scenario.table("particle").entries.empty()) {
    if (is_particle_) variables_ = phase_space_names;
    try {
        if (!scenario.table("equations").entries.empty())
            variables_ = resolve(scenario, EndTime::optional).problem.system.names;
    } catch (const InputError&) {
        // It may lack values that only the sweep gives. The key x'' brings the variables x and x'.
        for (const Scenario::Entry& equation : scenario.table("equations").entries) {
            variables_.push_back(equation.key.substr(0, equation.key.find('\'')));
            while (variables_.back().size() + 1 < equation.key.size())
                variables_.push_back(variables_.back() + "'");
        }
    }
    own_names_ = variables_;
    for (const Scenario::Table& table : scenario.tables()) {
        for (const Scenario::Entry& entry : table.entries) {
            if (table.name == "parameters" || table.name == "definitions") own_names_.push_back(entry.key);
            for (const std::string& value : entry.values) add_names_in(value, used_names_);
        }
    }
}

std::optional<SweepKey> KeyFinder::in_table(const std::string& table, const std::string& key) const {
    const std::string path = table + "." + key;
    if (table == "initial") {
        const auto variable = std::find(variables_.begin(), variables_.end(), key);
        if (variable == variables_.end() && key != "t") return std::nullopt;
        const auto index = static_cast<int>(variable - variables_.begin());
        if (!is_particle_ || key == "t" || index >= 6) return SweepKey{.path = path};
        return SweepKey{.path = index < 3 ? "particle.position" : "particle.velocity",
                        .component = index % 3};
    }
    if (table == "parameters" || table == "definitions")
        return scenario_.find(path) != nullptr ? std::optional(SweepKey{.path = path}) : std::nullopt;
    if (!is_particle_ && (table == "particle" || table == "field")) return std::nullopt;
    try {
        SweepKey found{.path = checked_path(path, "")};
        if (table == "run") found.option = option_named(lowered(key));  // a study may read its own --order
        return found;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

std::string KeyFinder::option_named(const std::string& name) const {
    for (const OptionSpec& spec : study_options_) {
        const bool is_switch = spec.value.empty() && spec.name.starts_with('-');
        if (!is_switch && (lowered(spec.name) == lowered(name) || spec.name == "--" + lowered(name)))
            return spec.name;
    }
    return {};
}

std::vector<SweepKey> KeyFinder::meanings_as_spelled(const std::string& name) const {
    const std::size_t dot = name.find('.');
    const std::string key = dot == std::string::npos ? name : name.substr(dot + 1);
    std::vector<std::string> tables{"parameters", "definitions", "initial", "particle", "field", "run"};
    if (dot != std::string::npos) tables = {lowered(name.substr(0, dot))};
    std::vector<SweepKey> found;
    for (const std::string& table : tables) {
        if (std::optional<SweepKey> meaning = in_table(table, key)) found.push_back(std::move(*meaning));
    }
    const std::string option = option_named(tables[0] == "option" ? key : name);
    if (!option.empty() && (found.empty() || found.back().option != option))
        found.push_back({.option = option});
    // A parameter that only the sweep gives a value.
    if (found.empty() && used_names_.contains(key) &&
        (tables[0] == "parameters" || tables[0] == "definitions"))
        found.push_back({.path = tables[0] + "." + key});
    return found;
}

std::vector<SweepKey> KeyFinder::meanings(const std::string& name) const {
    std::vector<SweepKey> found = meanings_as_spelled(name);
    if (!found.empty()) return found;
    const std::size_t start = name.find('.') + 1;  // 0 without a table
    for (const std::string& own : own_names_) {
        if (lowered(own) != lowered(name.substr(start))) continue;
        for (SweepKey& meaning : meanings_as_spelled(name.substr(0, start) + own))
            found.push_back(std::move(meaning));
    }
    return found;
}

SweepKey KeyFinder::find(const std::string& name, const std::string& place, const std::string& advice) const {
    std::vector<SweepKey> found = meanings(name);
    if (found.size() == 1) {
        found[0].name = name;
        return found[0];
    }
    if (found.size() > 1) {
        std::vector<std::string> full_names(found.size());
        std::transform(found.begin(), found.end(), full_names.begin(), std::mem_fn(&SweepKey::full_name));
        throw InputError(place + ": " + in_quotes(name) + " could mean " + alternatives(full_names) +
                         "; name it in full");
    }
    const std::size_t start = name.find('.') + 1;
    if (start > 0 && !name.starts_with("option.")) checked_path(name, place);
    std::vector<std::string> known = own_names_;
    known.insert(known.end(), {"until", "method", "precision", "arithmetic", "step", "order", "tolerance"});
    if (is_particle_)
        known.insert(known.end(), {"species", "energy", "pitch", "gyrophase", "position", "velocity"});
    for (const OptionSpec& spec : study_options_)
        known.push_back(spec.name.substr(spec.name.find_first_not_of('-')));
    const std::string nearest = suggestion(name.substr(start), known);
    throw InputError(place + ": " + in_quotes(name) +
                     " is no parameter, variable or setting of this problem" +
                     (nearest.empty() ? advice : nearest));
}

void make_room_for(const std::vector<SweepKey>& keys, Scenario& scenario) {
    std::set<std::string> seen;
    for (const SweepKey& key : keys) {
        if (!seen.insert(key.full_name()).second)
            throw InputError(in_quotes(key.full_name()) + " is varied twice");
    }
    const std::size_t speeds = seen.count("initial.vx") + seen.count("initial.vy") + seen.count("initial.vz");
    const bool varies_velocity = std::any_of(
        keys.begin(), keys.end(), [](const SweepKey& key) { return key.path == "particle.velocity"; });
    if (varies_velocity) {
        if (scenario.find("particle.velocity") == nullptr && !seen.contains("particle.velocity") &&
            speeds < 3)
            throw InputError(
                "the particle has an energy, not a velocity, so vary all of vx, vy and vz, or none");
        for (const char* path : {"particle.energy", "particle.pitch", "particle.gyrophase"})
            scenario.set(path, "");
    } else if (seen.contains("particle.energy")) {
        scenario.set("particle.velocity", "");
    }
}

}  // namespace ulpine::detail::inline of_sweep
