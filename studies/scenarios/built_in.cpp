#include "studies/scenarios/built_in.hpp"

#include <filesystem>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

const BuiltInScenario* look_up(const std::string& name) {
    for (const BuiltInScenario& scenario : built_in_scenarios()) {
        if (scenario.name == name) return &scenario;
    }
    return nullptr;
}

std::string advice(const std::string& name) {
    std::error_code ignored;
    if (name.find('=') != std::string::npos) return "; an equation goes after -e";
    if (std::filesystem::exists(name + ".toml", ignored))
        return "; did you mean " + in_quotes(name + ".toml") + "?";
    std::vector<std::string> names;
    for (const BuiltInScenario& scenario : built_in_scenarios()) names.emplace_back(scenario.name);
    const std::string nearest = suggestion(name, names);
    return nearest.empty() ? "; `ulpine examples` lists them" : nearest;
}

}  // namespace

std::span<const BuiltInScenario> built_in_scenarios() {
    static constexpr BuiltInScenario all[] = {
#include "built_in_scenarios.inc"
    };
    return all;
}

std::span<const std::string_view> built_in_topics() {
    static constexpr std::string_view all[] = {
#include "built_in_topics.inc"
    };
    return all;
}

const BuiltInScenario& find_built_in(const std::string& name) {
    if (const BuiltInScenario* scenario = look_up(name)) return *scenario;
    throw InputError(in_quotes(name) + " is not a built-in scenario" + advice(name));
}

Scenario load_scenario(const std::string& path_or_name) {
    std::error_code ignored;
    const auto status = std::filesystem::status(path_or_name, ignored);
    if (!exists(status) || is_directory(status)) {
        if (const BuiltInScenario* scenario = look_up(path_or_name))
            return Scenario::from_toml(scenario->text, path_or_name);
    }
    if (!exists(status) && path_or_name.find_first_of("/.") == std::string::npos) {
        throw InputError(in_quotes(path_or_name) + " is neither a file nor a built-in scenario" +
                         advice(path_or_name));
    }
    try {
        return Scenario::from_file(path_or_name);
    } catch (const InputError& error) {
        const std::string ending = lowered(std::filesystem::path(path_or_name).extension().string());
        if (ending != ".csv" && ending != ".npy" && ending != ".npz" && ending != ".h5" && ending != ".mat")
            throw;
        throw InputError(
            error.what() +
            std::string("; a table of results goes after the problem, as in `ulpine validate PROBLEM FILE`"));
    }
}

}  // namespace ulpine
