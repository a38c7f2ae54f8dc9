#include "studies/common/study.hpp"

#include "lib/base/text.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/floor/detail/presentation.hpp"
#include "studies/floor/grid_flags.hpp"

namespace ulpine {
namespace {

Answer answer_growth(const Request& request) {
    const Options& given = request.options;
    if (given.has("--target")) throw InputError("--target: does not go with --growth");
    if (flags::read_norm(given) != Norm::scale)
        throw InputError(
            "--norm: does not go with --growth, since a value that passes zero has no significant digits");
    const Job job = resolve(request.scenario);
    const std::vector<Invariant>& invariants = job.problem.invariants;
    GrowthOptions options{
        .grid = flags::read_grid(request, job, {}),
        .metric = given.text(flags::metric.name, invariants.empty() ? state_metric : invariants[0].name),
        .tolerance = job.settings.tolerance,
        .placement = flags::read_placement(given, request.threads),
        .proof = flags::read_proof(given)};
    options.members = static_cast<int>(given.whole_number("--ensemble", 2, 10'000).value_or(options.members));
    Answer answer{.json = json_header("floor", &request.scenario), .warnings = job.warnings};
    ReportFiles files(request, detail::growth_columns, {"growth"}, answer.json);
    const GrowthResult result = study_growth(job, options, request.progress);
    answer.warnings.insert(answer.warnings.end(), result.warnings.begin(), result.warnings.end());
    files.deliver(detail::growth_report(request.scenario.name(), result, answer.json), answer);
    return answer;
}

Answer answer_floor(const Request& request) {
    const Options& given = request.options;
    if (given.has("--growth")) return answer_growth(request);
    if (given.has("--ensemble")) throw InputError("--ensemble: goes with --growth");
    Scenario scenario = request.scenario;
    Job job = resolve(scenario);
    FloorOptions options{.grid = flags::read_grid(request, job, {}),
                         .metric = given.text(flags::metric.name, state_metric),
                         .placement = flags::read_placement(given, request.threads),
                         .proof = flags::read_proof(given)};
    options.norm = flags::read_norm(given);
    if (given.has("--target")) options.target = flags::read_error(given.text("--target"), "--target");
    const bool sharded = options.placement.shard.count > 1;
    if (sharded && (given.has("--output") || given.has("--report")))
        throw InputError(
            "--shard: a shard has no whole cell to write; give --output or --report to the merge");
    if (flags::is_overridden(scenario, "tolerance"))
        throw InputError(
            "--tolerance: a floor's cells have fixed steps and orders; --target asks for an error");
    metric_value(job.problem, options.metric);
    const FloorGrid& grid = options.grid;
    if (grid.precisions.empty() && grid.orders.empty() && !options.target && !given.has(flags::steps.name) &&
        !flags::is_overridden(scenario, "step")) {
        flags::shorten_if_long(scenario, job,
                               grid.steps.empty() ? std::nullopt : std::optional(grid.steps[0]),
                               request.progress);
    }

    Answer answer{.json = json_header("floor", &scenario), .warnings = job.warnings};
    ReportFiles files(request, detail::cell_columns, {"order", "step", "law", "map", "budget"}, answer.json);
    const FloorResult result = study_floor(job, options, request.progress);
    detail::add_floor_fields(answer.json, result);
    flags::judge_proof(result.proof, options.proof, answer);
    if (sharded) {
        answer.text = "The shard's runs are in " + printable(options.placement.state) +
                      ". When all are done, give --merge in place of --shard.\n";
        return answer;
    }
    if (result.interrupted) {
        answer.status = Status::interrupted;
        answer.failure = "interrupted; the results are of the cells that were complete";
    } else if (result.advice && !result.advice->cheapest) {
        answer.status = Status::requirement_unmet;
        answer.failure = "no run met the target of " + error_text(result.advice->target);
    }
    files.deliver(detail::floor_report(scenario.name(), result), answer);
    return answer;
}

}  // namespace

Study floor_study() {
    return {
        .name = "floor",
        .summary = "Where is the error floor for each precision and order, and what sets it?",
        .examples =
            "What is not given is chosen to suit the problem; the method is PS and the arithmetic plain.\n\n"
            "Examples:\n"
            "  ulpine floor dipole-proton --output floor.svg\n"
            "  ulpine floor uniform-electron --precisions mpfr:24:512:8 --report floor.html\n"
            "  ulpine floor lorenz --target 1e-20\n"
            "  ulpine floor kepler --methods rk4,rkg --steps 0.01,0.003,0.001 --metric energy\n"
            "  ulpine floor pendulum --precisions half --methods heun --steps 1/512 --roundings "
            "nearest,stochastic\n"
            "  ulpine floor harris-electron --growth --arithmetics both --until 1e5\n",
        .options = {flags::precisions,
                    flags::orders,
                    flags::steps,
                    flags::methods,
                    flags::stages,
                    flags::arithmetics,
                    flags::roundings,
                    flags::compensation,
                    flags::subnormals,
                    flags::state_precisions,
                    flags::metric,
                    flags::norm,
                    flags::proof,
                    {"--target", "ERROR", "Find the cheapest precision, order and step with this error"},
                    {"--growth", "",
                     "Show error against time instead, to tell biased round-off from unbiased"},
                    {"--ensemble", "N", "The number of starts for --growth (default 32)"},
                    flags::report_output,
                    flags::no_titles,
                    {"--plot", "NAME", "Draw one plot alone: order, step, law, map or budget"},
                    flags::report,
                    flags::state,
                    flags::shard,
                    flags::merge},
        .answer = flags::answer_or_no_proof<answer_floor>,
        .shares_jobs = true};
}

}  // namespace ulpine
