#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "lib/models/field_model.hpp"
#include "lib/scenario/detail/table_reader.hpp"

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

}  // namespace

void read_settings(const Scenario& scenario, EndTime end_time, Job& job) {
    const TableReader run(scenario, "run", job.scope);
    RunSettings& settings = job.settings;
    if (run.has("method")) settings.method = static_cast<Method>(run.choice("method", method_names()));
    if (run.has("arithmetic"))
        settings.arithmetic = static_cast<Arithmetic>(run.choice("arithmetic", {"plain", "tuned"}));
    if (run.has("formulation"))
        settings.formulation =
            static_cast<Formulation>(run.choice("formulation", {"velocity", "hamiltonian"}));
    if (run.has("precision")) {
        const std::string name = lowered(trimmed(run.text("precision")));
        settings.precision = run.at("precision", [&] { return Precision::parse(name); });
    }
    settings.order = run.whole_number("order", 1, StepSettings::order_limit);
    settings.max_order = run.whole_number("max_order", 1, StepSettings::order_limit);
    settings.stages = run.whole_number("stages", 1, StepSettings::stage_limit).value_or(settings.stages);
    settings.tether = run.flag("tether", true);
    read_tolerances(run, settings);
    read_times(run, end_time, job);
    if (settings.formulation == Formulation::hamiltonian) {
        const auto& particle = job.problem.particle;
        if (!particle || !field_model(particle->field.kind).potential)
            run.fail("formulation", "hamiltonian is for a particle in the " +
                                        alternatives(fields_with_potential()) + " field");
    }
}

}  // namespace ulpine::detail::inline of_scenario
