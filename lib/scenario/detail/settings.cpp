#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/models/field_model.hpp"
#include "lib/scenario/detail/parts.hpp"
#include "lib/scenario/method_file.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

void read_times(const TableReader& run, EndTime end_time, Job& job) {
    const auto time = [&](const std::string& key) {
        const std::string& text = run.text(key);
        return run.at(key, [&] { return parse_time(job, text); });
    };
    if (run.has("until")) {
        job.settings.until = time("until");
    } else if (end_time == EndTime::required) {
        run.fail("until", "is missing; give the end time here or with --until");
    }
    if (!run.has("step") || lowered(run.text("step")) == "adaptive") return;
    job.settings.step = time("step");
    const int side = constant_sign(*job.settings.step);
    const bool backward =
        job.settings.until && constant_sign(*job.settings.until - job.problem.system.start) < 0;
    run.require(side > 0 || (side < 0 && backward), "step", "positive");
    if (job.settings.until) {
        const Mpfr count =
            evaluate((*job.settings.until - job.problem.system.start) / *job.settings.step, 24);
        run.require(abs(count) < 1e18, "step", "long enough to reach the end in 1e18 steps");
    }
}

void read_tolerances(const TableReader& run, RunSettings& settings) {
    if (run.has("tolerance")) {
        settings.tolerance = run.measure("tolerance").value;
        run.require(constant_sign(*settings.tolerance) > 0 && constant_sign(*settings.tolerance - 1) < 0,
                    "tolerance", "between 0 and 1");
    }
    if (run.has("absolute_tolerance")) {
        settings.absolute_tolerance = run.measure("absolute_tolerance").value;
        run.require(constant_sign(*settings.absolute_tolerance) >= 0, "absolute_tolerance",
                    "zero or positive");
    }
}

void read_numbers(const TableReader& run, RunSettings& settings) {
    const auto precision = [&](const std::string& key) {
        const std::string name = lowered(trimmed(run.text(key)));
        return run.at(key, [&] { return Precision::parse(name); });
    };
    NumberOptions& numbers = settings.numbers;
    if (run.has("precision")) settings.precision = precision("precision");
    if (run.has("state_precision")) numbers.state_precision = precision("state_precision");
    if (run.has("rounding"))
        numbers.rounding = static_cast<Rounding>(run.choice("rounding", rounding_names()));
    if (run.has("seed")) {
        const Expr seed = run.measure("seed").value;
        run.require(seed.is_number() && seed.value().get_den() == 1 && seed.value().get_num().fits_ulong_p(),
                    "seed", "a whole number from 0 to 2^64 - 1");
        numbers.seed = seed.value().get_num().get_ui();
    }
    numbers.subnormals = run.flag("subnormals", true);
    if (run.has("compensated")) numbers.compensated = run.flag("compensated", false);
    if (is_emulated(settings.precision, numbers)) settings.arithmetic = Arithmetic::plain;
    // Without a precision, a study may still choose ones that fit.
    const std::string conflict = conflict_between(settings.precision, numbers);
    if (!conflict.empty() && run.has("precision"))
        run.fail(run.has("state_precision") ? "state_precision" : "precision", conflict);
}

void read_method(const Scenario& scenario, const TableReader& run, Job& job) {
    const std::string& text = run.text("method");
    job.settings.method = run.at("method", [&] {
        const Method method = find_method(text, folder_for(scenario, *scenario.find("run.method")));
        require_fit(method, job.problem, job.settings.formulation);
        return method;
    });
}

}  // namespace

void read_settings(const Scenario& scenario, EndTime end_time, Job& job) {
    const TableReader run(scenario, "run", job.scope);
    RunSettings& settings = job.settings;
    if (run.has("arithmetic"))
        settings.arithmetic = static_cast<Arithmetic>(run.choice("arithmetic", {"plain", "tuned"}));
    if (run.has("formulation"))
        settings.formulation =
            static_cast<Formulation>(run.choice("formulation", {"velocity", "hamiltonian"}));
    read_numbers(run, settings);
    settings.order = run.whole_number("order", 1, StepSettings::order_limit);
    settings.max_order = run.whole_number("max_order", 1, StepSettings::order_limit);
    settings.stages = run.whole_number("stages", 1, StepSettings::stage_limit).value_or(settings.stages);
    settings.keeps_stages = run.has("stages");
    settings.tether = run.flag("tether", true);
    settings.staggered = run.flag("staggered", false);
    read_tolerances(run, settings);
    read_times(run, end_time, job);
    if (settings.formulation == Formulation::hamiltonian) {
        if (!job.problem.particle) run.fail("formulation", "hamiltonian is for a particle");
        run.at("formulation",
               [&] { vector_potential(job.problem.particle->field, job.problem.system.initial); });
    }
    if (run.has("method")) read_method(scenario, run, job);
}

}  // namespace ulpine::detail::inline of_scenario
