
#include "lib/integrate/method_table.hpp"
#include "lib/run/run.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/problem_flags.hpp"
#include "studies/run/detail/plots.hpp"
#include "studies/run/detail/recorder.hpp"
#include "studies/run/summary.hpp"

namespace ulpine {
namespace {

const OptionSpec invariants_flag{"--invariants", "", "Add the invariants' errors to each row"};

const OptionSpec run_plot_flag{"--plot", "NAME",
                               "The plot for an .svg: xy, xz, yz, rz, phase, variables or invariants"};

std::vector<TableColumn> row_columns(const Problem& problem, const OutputUnits& units, bool with_invariants) {
    std::vector<TableColumn> columns = units.columns(problem.system);
    if (!with_invariants) return columns;
    for (const Invariant& invariant : problem.invariants) columns.push_back({invariant.name + "_error"});
    return columns;
}

Json row_pattern(const Problem& problem, bool with_invariants) {
    Json row{{"t", nullptr}};
    for (const std::string& name : problem.system.names) json_append(row["state"], name, nullptr);
    if (!with_invariants) return row;
    for (const Invariant& invariant : problem.invariants)
        json_append(row["invariants"], invariant.name, nullptr);
    return row;
}

// The flags that are needed, beside the scenario, to repeat the run.
Json row_options(const Options& options) {
    Json given = Json::object();
    for (const OptionSpec* flag :
         {&flags::samples, &flags::at, &flags::units, &invariants_flag, &flags::sensitivity}) {
        if (options.has(flag->name)) given[flag->name] = options.values(flag->name);
    }
    return given;
}

std::optional<Checkpoint> read_checkpoint(const Options& options, const Job& job, const OutputUnits& units,
                                          const detail::RecordingPlan& plan) {
    if (!options.has(flags::checkpoint.name)) return Checkpoint::from_options(options, "run", {});
    Identity identity = identity_of(job);
    std::string rows = std::to_string(plan.times.size());
    if (options.has(flags::at.name)) {
        std::vector<Expr> times(plan.times.size());
        for (long row = 0; row < plan.times.size(); ++row) times[row] = plan.times.exact(row);
        rows += " at " + digest_of(times);
    }
    identity.emplace_back("rows", rows);
    identity.emplace_back("--invariants", plan.with_invariants ? "yes" : "no");
    identity.emplace_back("--report", plan.with_trace ? "yes" : "no");
    // The normalised equations do not fix the units.
    const std::vector<Expr> factors{units.time_factor(), units.factor(0)};
    identity.emplace_back("--units", units.si() ? "si " + digest_of(factors) : "normalised");
    return Checkpoint::from_options(options, "run", std::move(identity));
}

// A scenario's file may hold these keys for another method, but a flag was meant for this one.
void warn_of_unused_settings(const Scenario& scenario, const Job& job, std::vector<std::string>& warnings) {
    const MethodInfo& method = info_of(job.settings.method);
    if (method.order != 0 && flags::is_overridden(scenario, "order"))
        warnings.push_back("the order has no effect on " + method.name + ": only ps takes one");
    if (!method.has_stages && flags::is_overridden(scenario, "stages"))
        warnings.push_back("the stages have no effect on " + method.name + ": only rkg and radau take them");
}

Answer answer_run(const Request& whole) {
    Request request = whole;
    const Options& options = request.options;
    const Job job = flags::read_job(request);
    const Problem& problem = job.problem;
    const OutputUnits units(problem, flags::read_si(options));
    const std::vector<std::string> plot_names = detail::run_plot_names(problem);
    const auto plot = options.choice(run_plot_flag.name, plot_names);
    PictureFiles pictures(request.options, {run_plot_flag.name, flags::no_titles.name});
    const flags::Rows rows = flags::read_rows(request, job);
    const detail::RecordingPlan plan{rows.times, options.has(invariants_flag.name), !pictures.empty(),
                                     request.threads};

    Answer answer{.json = json_header("run", &request.scenario)};
    answer.json["options"] = row_options(options);
    detail::Recorder recorder(job, units, plan, read_checkpoint(options, job, units, plan), request.progress);
    std::unique_ptr<TableWriter> table;
    if (rows.to_table)
        table = open_table(rows.path, row_columns(problem, units, plan.with_invariants),
                           job.settings.row_bits(), json_text(answer.json, -1));
    const bool rows_in_json = rows.asked && request.wanted != Wanted::text;
    Json samples = packed_rows(row_pattern(problem, plan.with_invariants));
    request.progress.stage("integrating");
    RunResult behind;
    if (rows.behind.size() > 0) {
        const Job backward = flags::job_behind(job, rows);
        behind = run(backward.problem, backward.settings,
                     {.times = rows.behind,
                      .sample_invariants = plan.with_invariants,
                      .hooks = {request.progress.monitor}});
        require_success(behind);
        for (auto row = behind.samples.rbegin(); row != behind.samples.rend(); ++row)
            recorder.write(*row, table.get(), rows_in_json ? &samples : nullptr, false);
    }
    RunResult result = recorder.run(table.get(), rows_in_json ? &samples : nullptr);
    result.warnings.insert(result.warnings.end(), behind.warnings.begin(), behind.warnings.end());
    add_run_result(answer, job, result, units);
    warn_of_unused_settings(request.scenario, job, answer.warnings);
    if (table && !answer.failure.empty()) table->note_failure(answer.failure);
    if (table) table->commit();

    if (rows_in_json) answer.json["samples"] = std::move(samples);
    if (request.wanted == Wanted::json && pictures.empty()) return answer;
    const std::string summary = run_summary(request.scenario.name(), job, result, units);
    if (!pictures.empty()) {
        const detail::RunPlots plots(request.scenario, job, result, units, recorder.trace());
        const auto drawing = [&] {
            PlotGrid grid = plots.named(plot ? plot_names[*plot] : "");
            grid.title = request.scenario.name();
            return grid;
        };
        pictures.commit(drawing,
                        [&] { return run_page(request.scenario, summary, plots, pictures, answer); });
    }
    if (request.wanted == Wanted::json) return answer;
    if (rows.printed()) {
        request.progress.note(summary.substr(0, summary.find('\n')));
    } else {
        answer.text = summary;
    }
    return answer;
}

}  // namespace

Study run_study() {
    return {.name = "run",
            .summary = "Where does it go, and how well are the invariants kept?",
            .examples =
                "Examples:\n"
                "  ulpine run dipole-proton --precision float128 --report orbit.html\n"
                "  ulpine run orbit.toml --method rk4 --step 0.1 --samples 500 --output orbit.csv\n"
                "  ulpine run -e \"x'' = -k*sin(x)\" -i x=1 -i \"x'=0\" -p k=9.81 --until 10\n",
            .options = {flags::samples, flags::at, flags::table_or_picture, invariants_flag,
                        flags::sensitivity, flags::units, flags::report, run_plot_flag, flags::no_titles,
                        flags::checkpoint, flags::checkpoint_every},
            .answer = answer_run};
}

}  // namespace ulpine
