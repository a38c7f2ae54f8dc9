#include "studies/common/study.hpp"

#include "lib/base/atomic_file.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/run/detail/page.hpp"
#include "studies/run/detail/recorder.hpp"
#include "studies/run/summary.hpp"

namespace ulpine {
namespace {

constexpr long default_rows = 1001;

const OptionSpec invariants_flag{"--invariants", "", "Add the invariants' errors to each row"};

std::vector<TableColumn> row_columns(const Problem& problem, const OutputUnits& units, bool with_invariants) {
    std::vector<TableColumn> columns{{"t", units.time_unit()}};
    for (int i = 0; i < problem.system.size(); ++i)
        columns.push_back({problem.system.names[i], units.unit(i)});
    if (!with_invariants) return columns;
    for (const Invariant& invariant : problem.invariants) columns.push_back({invariant.name + "_error"});
    return columns;
}

Json row_json(const Problem& problem, std::span<const std::string> cells) {
    Json row{{"t", cells[0]}};
    const std::vector<std::string>& names = problem.system.names;
    for (std::size_t i = 0; i < names.size(); ++i) json_append(row["state"], names[i], cells[1 + i]);
    cells = cells.subspan(1 + names.size());
    for (std::size_t i = 0; i < cells.size(); ++i)
        json_append(row["invariants"], problem.invariants[i].name, cells[i]);
    return row;
}

// The flags that are needed, beside the scenario, to repeat the run.
Json row_options(const Options& options) {
    Json given = Json::object();
    for (const OptionSpec* flag : {&flags::samples, &flags::at, &flags::units, &invariants_flag}) {
        if (options.has(flag->name)) given[flag->name] = options.values(flag->name);
    }
    return given;
}

Answer answer_run(const Request& request) {
    const Options& options = request.options;
    const Job job = resolve(request.scenario);
    const Problem& problem = job.problem;
    const OutputUnits units(problem, flags::read_si(options));
    detail::RecordingPlan plan{flags::read_times(options, job), options.has(invariants_flag.name),
                               options.has(flags::report.name)};
    const bool rows_asked = plan.times.size() > 0;
    const bool rows_in_json = rows_asked && request.wanted != Wanted::text;
    const bool to_file = options.has(flags::output.name);
    const std::string path = options.text(flags::output.name, "-");
    const bool rows_printed = path == "-" && (to_file || (rows_asked && !rows_in_json));
    if (rows_printed && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    if (plan.with_trace &&
        (options.text(flags::report.name) == "-" || options.text(flags::report.name) == path))
        throw InputError("--report: name a file of its own");
    if (to_file && !rows_asked)
        plan.times = SampleTimes::evenly(problem.system.start, *job.settings.until, default_rows);

    Answer answer{.json = json_header("run", &request.scenario)};
    answer.json["options"] = row_options(options);
    detail::Recorder recorder(request, job, units, plan);
    std::optional<AtomicFile> page;
    if (plan.with_trace) page.emplace(options.text(flags::report.name));
    std::unique_ptr<TableWriter> table;
    if (to_file || rows_printed)
        table = open_table(path, row_columns(problem, units, plan.with_invariants),
                           job.settings.precision.bits, json_text(answer.json, -1));
    Json samples = Json::array();
    request.progress.stage("integrating");
    RunResult result = recorder.run([&](std::span<const std::string> cells) {
        if (table) table->add_row(cells);
        if (rows_in_json) samples.push_back(row_json(problem, cells));
    });
    if (table) table->commit();

    add_run_result(answer, job, result, units);
    if (rows_in_json) answer.json["samples"] = std::move(samples);
    if (page) {
        page->write(run_page(request.scenario, job, result, units, recorder.trace(), answer));
        page->commit();
    }
    if (request.wanted == Wanted::json) return answer;
    const std::string summary = run_summary(request.scenario.name(), job, result, units);
    if (rows_printed) {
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
            .options = {flags::samples, flags::at, flags::output, invariants_flag, flags::units,
                        flags::report, flags::checkpoint, flags::checkpoint_every},
            .answer = answer_run};
}

}  // namespace ulpine
