#include "studies/validate/detail/request.hpp"

#include "lib/base/number_text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "lib/integrate/method_table.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/norm_flag.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/validate/rows/measure.hpp"

namespace ulpine::detail::validation {
namespace {

template <class Reader>
Expr read_flag(const std::string& flag, Reader read) try {
    return read();
} catch (const InputError& error) {
    throw InputError(flag + ": " + error.what());
}

std::optional<Expr> read_tolerance(const Options& given, const std::string& flag) {
    if (!given.has(flag)) return std::nullopt;
    Expr value = read_flag(flag, [&] { return parse_constant(given.text(flag)); });
    if (constant_sign(value) < 0)
        throw InputError(flag + ": must be zero or positive, not " + in_quotes(given.text(flag)));
    return value;
}

// Only what the command line says counts: the scenario's own [run] did not write the user's file.
std::optional<RunSettings> read_maker(const Request& request) {
    Scenario scenario = request.scenario;
    for (const Scenario::Entry& entry : request.scenario.table("run").entries) {
        if (entry.key == "until" || !flags::is_overridden(request.scenario, entry.key))
            scenario.set("run." + entry.key, "");
    }
    const auto has = [&](const std::string& key) { return scenario.find("run." + key) != nullptr; };
    if (!has("method")) {
        if (has("step") || has("tolerance"))
            throw InputError(std::string(has("step") ? "--step" : "--tolerance") +
                             ": say which --method took it, so that the run can be replayed");
        return std::nullopt;
    }
    RunSettings settings = stated_job({.scenario = scenario, .options = request.options}).job.settings;
    const bool is_listed = request.options.has("--steps") || request.options.has("--tolerances");
    const MethodInfo& method = info_of(settings.method);
    if (settings.step || is_listed || (settings.tolerance && method.adapts)) return settings;
    if (settings.method != Method::ps)
        throw InputError("--method: give the --step" + std::string(method.adapts ? " or --tolerance" : "") +
                         " of that run too, so that it can be replayed");
    settings.tolerance = pow(Expr(2), -settings.precision.bits);
    return settings;
}

std::vector<NamedQuantity> read_quantities(const Options& given, const Job& job) {
    std::vector<NamedQuantity> quantities;
    if (!given.has("--quantity")) return quantities;
    Scope scope = job.scope;
    if (const auto azimuth = azimuth_of(job.problem)) scope.emplace("gc_phi", azimuth->value);
    Substitution with_start([&](const Expr& leaf) {
        if (leaf.kind() == Expr::Kind::initial_value) return job.problem.system.initial[leaf.index()];
        return leaf.kind() == Expr::Kind::time_remainder ? Expr(0) : leaf;
    });
    for (const std::string& text : given.list("--quantity")) {
        if (std::ranges::count(quantities, text, &NamedQuantity::name) > 0) continue;
        const auto invariant = std::ranges::find(job.problem.invariants, text, &Invariant::name);
        const bool is_invariant = invariant != job.problem.invariants.end() && !job.scope.contains(text);
        const Expr value =
            with_start(is_invariant ? invariant->value
                                    : read_flag("--quantity", [&] { return parse_expression(text, scope); }));
        if (!depends_on(value, Expr::Kind::variable))
            throw InputError("--quantity: " + in_quotes(text) +
                             " does not depend on the state, so there is nothing to judge");
        quantities.push_back({text, value});
    }
    return quantities;
}

}  // namespace

// With --start-from-file, equations need no initial values.
StatedJob stated_job(const Request& request) {
    Scenario scenario = request.scenario;
    StatedJob stated;
    for (const Scenario::Entry& equation : request.scenario.table("equations").entries) {
        std::string name = equation.key.substr(0, equation.key.find('\''));
        for (bool first = true; first || name.size() < equation.key.size(); name += '\'', first = false) {
            if (!request.options.has("--start-from-file") || scenario.table("initial").find(name) != nullptr)
                continue;
            scenario.open("initial").put({name, {"1"}, false, "--start-from-file"});
            stated.unstarted.push_back(name);
        }
    }
    stated.job = resolve(scenario, EndTime::optional);
    return stated;
}

ValidateOptions read_validate_options(const Request& request, const Job& job) {
    const Options& given = request.options;
    ValidateOptions options{.columns = given.list("--columns"),
                            .si = flags::read_si(given),
                            .start_from_file = given.has("--start-from-file"),
                            .threads = request.threads,
                            .proof = flags::read_proof(given),
                            .made_by = read_maker(request),
                            .norm = flags::read_norm(given),
                            .quantities = read_quantities(given, job),
                            .rtol = read_tolerance(given, "--rtol"),
                            .atol = read_tolerance(given, "--atol")};
    options.trusted_digits = given.estimate("--require-digits", 0, 100'000).value_or(options.trusted_digits);
    options.max_bits =
        static_cast<int>(given.whole_number("--max-bits", ReferenceOptions::least_bits, Precision::max_bits)
                             .value_or(options.max_bits));
    if (given.has("--until")) options.until = job.settings.until;
    if (flags::is_overridden(request.scenario, "precision")) options.precision = job.settings.precision;
    return options;
}

std::optional<Expr> read_row_step(const Request& request, const Job& job) {
    if (!request.options.has("--row-step")) return std::nullopt;
    return read_flag("--row-step", [&] { return parse_time(job, request.options.text("--row-step")); });
}

std::vector<Expr> read_sizes(const Request& request, const Job& job, std::size_t files) {
    const Options& given = request.options;
    const bool by_step = given.has("--steps");
    if (by_step == given.has("--tolerances")) {
        if (by_step) throw InputError("--steps and --tolerances: give one or the other");
        if (files == 1) return {};
        throw InputError(
            "several files are a study of convergence: give the step of each with --steps, or its tolerance "
            "with --tolerances");
    }
    const std::string flag = by_step ? "--steps" : "--tolerances";
    std::vector<Expr> sizes;
    for (const std::string& text : given.list(flag))
        sizes.push_back(
            read_flag(flag, [&] { return by_step ? parse_time(job, text) : parse_constant(text); }));
    if (sizes.size() != files)
        throw InputError(flag + ": " + counted(std::ssize(sizes), "value") + " for " +
                         counted(static_cast<long>(files), "file") + "; give one for each");
    for (const char* key : {"step", "tolerance"}) {
        if (flags::is_overridden(request.scenario, key))
            throw InputError(flag + ": cannot be given together with --" + key);
    }
    if (given.has("--output")) throw InputError("--output: is for one file; --report shows several");
    return sizes;
}

}  // namespace ulpine::detail::validation
