#include "studies/common/study.hpp"

#include <algorithm>

#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/compare/detail/report.hpp"
#include "studies/floor/grid_flags.hpp"
#include "studies/floor/pilot_run.hpp"

namespace ulpine {
namespace {

CompareOptions read_compare_options(const Request& request, const Job& job) {
    const Options& given = request.options;
    for (const std::string key : {"step", "order", "tolerance"}) {
        if (flags::is_overridden(request.scenario, key))
            throw InputError("--" + key +
                             ": `compare` chooses this for each run; --target names the errors to match");
    }
    CompareOptions options{.metric = given.text(flags::metric.name, state_metric),
                           .threads = request.threads,
                           .proof = flags::read_proof(given),
                           .norm = flags::read_norm(given)};
    const FloorGrid grid = flags::read_grid(request, job,
                                            {.precisions = {job.settings.precision},
                                             .arithmetics = options.arithmetics,
                                             .methods = options.methods});
    options.precisions = grid.precisions;
    options.arithmetics = grid.arithmetics;
    options.methods = grid.methods;
    options.stages = grid.stages;
    options.numbers = grid.numbers;
    for (const std::string& text : given.list("--target"))
        options.targets.push_back(flags::read_error(text, "--target"));
    options.seconds = given.estimate("--seconds", 1e-6, 1e6).value_or(options.seconds);
    return options;
}

Answer answer_compare(const Request& request) {
    Scenario scenario = request.scenario;
    Job job = resolve(scenario);
    const CompareOptions options = read_compare_options(request, job);
    if (options.targets.empty() && !request.options.has("--seconds")) {
        // The adaptive methods do not mind a close encounter, and the others stop when their time is up.
        flags::shorten_if_long(scenario, job, pilot_run_of(job, request.progress).mean_step,
                               request.progress);
    }
    Answer answer{.json = json_header("compare", &scenario), .warnings = job.warnings};
    ReportFiles files(request, detail::work_columns, {"time", "steps"}, answer.json);
    const CompareResult result = compare_methods(job, options, request.progress);
    flags::judge_proof(result.proof, options.proof, answer);
    files.deliver(detail::compare_report(scenario.name(), job.settings, result, answer.json), answer);
    for (std::size_t i = 0; i < options.targets.size(); ++i) {
        if (std::ranges::any_of(result.curves,
                                [&](const WorkCurve& curve) { return curve.matched[i].run.has_value(); }))
            continue;
        answer.status = Status::requirement_unmet;
        answer.failure = "no run met the target of " + error_text(result.targets[i]) +
                         "; try a wider precision, or more --seconds";
    }
    return answer;
}

}  // namespace

Study compare_study() {
    return {.name = "compare",
            .summary = "Which method reaches an error at least cost?",
            .examples =
                "Examples:\n"
                "  ulpine compare dipole-proton --output work.svg\n"
                "  ulpine compare kepler --precision float128 --stages 2,8 --target 1e-10,1e-25\n"
                "  ulpine compare harris-electron --metric energy --precisions double,long-double\n",
            .options = {flags::precisions,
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
                        {"--target", "E1,E2,...",
                         "The errors at which to match costs (default: four that span the precision)", true},
                        {"--seconds", "S", "The longest that one run should take (default 0.5)"},
                        flags::report_output,
                        flags::no_titles,
                        {"--plot", "NAME", "Draw one plot alone: time or steps"},
                        flags::report},
            .answer = flags::answer_or_no_proof<answer_compare>};
}

}  // namespace ulpine
