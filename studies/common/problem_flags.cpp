#include "studies/common/problem_flags.hpp"

#include "lib/expr/suggest.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/scenarios/built_in.hpp"

namespace ulpine::flags {
namespace {

void assign(Scenario& scenario, const std::string& flag, const std::string& prefix,
            const std::string& assignment) {
    const std::size_t equals = assignment.find('=');
    if (equals == std::string::npos) {
        throw InputError(flag + ": expected " + (prefix.empty() ? "TABLE.KEY" : "NAME") + "=VALUE, not " +
                         in_quotes(assignment));
    }
    scenario.set(prefix + assignment.substr(0, equals), assignment.substr(equals + 1), flag);
}

void add_events(const Options& options, Scenario& scenario, const std::string& flag, bool stop) {
    for (const std::string& when : options.values(flag)) {
        Scenario::Table& event = scenario.open("events", flag);
        event.put({"when", {when}, false, flag});
        if (stop) event.put({"stop", {"true"}, false, flag});
    }
}

}  // namespace

const std::vector<OptionSpec>& problem_options() {
    static const std::vector<OptionSpec> options{
        {"PROBLEM", "", "A scenario file, or a name from `ulpine examples`; leave out with -e"},
        {"--equation", "\"x' = v\"", "An equation; give one for each variable", true},
        {"--initial", "x=1", "A starting value", true},
        {"--parameter", "k=9.81", "A parameter", true},
        {"--event", "EXPRESSION", "Report each zero of this", true},
        {"--stop-when", "EXPRESSION", "Stop at the first zero of this", true},
        {"--until", "T", "The end time"},
        {"--method", "NAME", "ps (default), rk4, rk45, rkg, another of `ulpine methods`, or a method's file"},
        {"--precision", "NAME",
         "float, double (default), long-double, double-double, float128, mpfr:BITS, half, bfloat16 or "
         "binary:P:E"},
        {"--rounding", "NAME", "nearest (default), zero, up, down or stochastic"},
        {"--arithmetic", "NAME", "tuned, or plain: every operation rounded once"},
        {"--step", "H", "A fixed step, or `adaptive`"},
        {"--order", "M", "PS: the highest power of the step that is kept"},
        {"--tolerance", "EPS", "The local error of a step, relative to each variable"},
        {"--set", "TABLE.KEY=VALUE", "Any key of the scenario; an empty value removes it", true},
    };
    return options;
}

const std::vector<OptionSpec>& setting_options() {
    static const std::vector<OptionSpec> options{
        {"--stages", "S", "Of rkg or radau"},
        {"--compensation", "on|off", "Compensated summation of the state"},
        {"--subnormals", "on|off", "Subnormal numbers (default), or zero in their place"},
        {"--state-precision", "NAME", "A wider precision for the state alone"},
    };
    return options;
}

// Values are checked here, so that an error names the flag that was typed.
std::string as_setting(const std::string& flag, const std::string& value) {
    const auto truth = [&] { return std::string(parse_switch(value, flag) ? "true" : "false"); };
    if (flag == "--stages")
        return "run.stages=" + std::to_string(parse_whole_number(value, 1, StepSettings::stage_limit, flag));
    if (flag == "--compensation") return "run.compensated=" + truth();
    if (flag == "--subnormals") return "run.subnormals=" + truth();
    return "run.state_precision=" + parse_precision(std::string(trimmed(value)), flag).name();
}

void apply(const Options& options, Scenario& scenario) {
    for (const std::string& equation : options.values("--equation")) scenario.add_equation(equation, "-e");
    for (const std::string& value : options.list("--initial")) assign(scenario, "-i", "initial.", value);
    for (const std::string& value : options.list("--parameter")) assign(scenario, "-p", "parameters.", value);
    add_events(options, scenario, "--event", false);
    add_events(options, scenario, "--stop-when", true);
    for (const std::string& value : options.values("--set")) assign(scenario, "--set", "", value);
    // Only the scenario can add the variable that counts its turns.
    if (options.text("--metric") == "gc_phi" && !scenario.table("particle").entries.empty())
        scenario.set("particle.gc_phi", "true", "--metric");
    for (const std::string key :
         {"until", "method", "precision", "rounding", "arithmetic", "step", "order", "tolerance"}) {
        const std::string flag = "--" + key;
        if (!options.has(flag)) continue;
        if (options.text(flag).empty()) throw InputError(flag + ": the value is empty");
        scenario.set("run." + key, options.text(flag), flag);
    }
}

Scenario read_scenario(const Options& options) {
    if (!options.has("PROBLEM") && !options.has("--equation") && !options.has("--set")) {
        throw InputError(
            "no problem given: name a scenario file or one of `ulpine examples`, or type equations with -e");
    }
    Scenario scenario =
        options.has("PROBLEM") ? load_scenario(options.text("PROBLEM")) : Scenario("command line");
    apply(options, scenario);
    return scenario;
}

bool is_overridden(const Scenario& scenario, const std::string& key) {
    const Scenario::Entry* entry = scenario.find("run." + key);
    return entry != nullptr && !entry->place.starts_with(scenario.name() + ":");
}

}  // namespace ulpine::flags
