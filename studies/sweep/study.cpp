#include "studies/common/study.hpp"

#include <chrono>

#include "lib/expr/suggest.hpp"
#include "lib/report/html.hpp"
#include "lib/report/text_table.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/run/picture_files.hpp"
#include "studies/sweep/detail/plots.hpp"

namespace ulpine {
namespace {

const OptionSpec vary_flag{
    "--vary", "KEY=A,B,...",
    "Values of a key; several make a grid. Also 4:40, linspace(A,B,N), geomspace(A,B,N)", true};
const OptionSpec table_flag{"--table", "FILE", "A column for each key and a row for each job"};
const OptionSpec table_columns_flag{
    "--table-columns", "KEY,...",
    "The key of each column of --table (_ skips one); a plain matrix is otherwise the starts", true};
const OptionSpec carry_flag{"--carry", "COLUMN,...", "Columns of --table that only label the jobs", true};
const OptionSpec study_flag{"--study", "NAME",
                            "The command to run in each job (default: run); its options apply"};
const OptionSpec rows_flag{"--rows", "LIST",
                           "A row for each item of this list in a job's JSON, such as events"};

const OptionSpec sweep_plot_flag{"--plot", "COLUMN,...", "The results to draw, a panel for each", true};
const OptionSpec against_flag{"--against", "COLUMN[,COLUMN]",
                              "What to draw them against (default: the varied keys)", true};
const OptionSpec log_flag{"--log", "COLUMN,...",
                          "The columns that get a log axis, or none (default: by their values)", true};

SweepPlan read_plan(const Request& request) {
    const Options& options = request.options;
    if (options.has(table_flag.name) && options.text(table_flag.name).empty())
        throw InputError("--table: the name is empty");
    const std::vector<std::string> studies = swept_studies();
    return {.vary = options.values(vary_flag.name),
            .table = options.text(table_flag.name),
            .carry = options.list(carry_flag.name),
            .study = studies[options.choice(study_flag.name, studies).value_or(0)],
            .study_options = options,
            .placement = flags::read_placement(options, request.threads),
            .typed = true,
            .columns = options.list(table_columns_flag.name)};
}

// What is needed to repeat the sweep. Threads, ranks and the state folder change nothing, so are left out.
Json sweep_header(const Scenario& scenario, const SweepPlan& plan) {
    Json header = json_header("sweep", &scenario);
    header["study"] = plan.study;
    Json& options = header["options"] = Json::object();
    std::vector<OptionSpec> specs = swept_options(plan.study);
    specs.insert(specs.begin(),
                 {vary_flag, table_flag, table_columns_flag, carry_flag, rows_flag, flags::shard});
    for (const OptionSpec& spec : specs) {
        if (plan.study_options.has(spec.name)) options[spec.name] = plan.study_options.values(spec.name);
    }
    return header;
}

// The object that --json prints. Where there is a standard output, the jobs are printed as they come.
class JobsJson {
public:
    JobsJson(Json header, const Request& request) : whole_(std::move(header)), print_(request.print) {
        whole_["jobs"] = Json::array();
        if (!print_) return;
        unprinted_ = json_text(whole_);
        unprinted_.erase(unprinted_.rfind(']'));
    }

    void add(const SweepJob& job) {
        Json entry{{"job", job.index + 1},
                   {"values", Json::object()},
                   {"status", detail::status_word(job.answer.status)}};
        for (const SweepValue& value : job.values) json_append(entry["values"], value.name, value.text);
        if (!job.answer.failure.empty()) entry["error"] = job.answer.failure;
        if (!job.answer.warnings.empty()) entry["warnings"] = job.answer.warnings;
        entry["result"] = print_ ? with_decimal_strings(job.answer.json) : job.answer.json;
        if (!print_) return whole_["jobs"].push_back(std::move(entry));
        unprinted_.append(std::exchange(separator_, ",\n    ")).append(json_text(entry, -1));
        if (unprinted_.size() < 1 << 16) return;
        print_(unprinted_);
        unprinted_.clear();
    }

    void finish(Answer& answer) {
        const bool complete = answer.status != Status::interrupted;
        if (print_) {
            print_(unprinted_ + "\n  ],\n" +
                   json_text({{"complete", complete}, {"warnings", answer.warnings}}).substr(2) + "\n");
        } else {
            whole_["complete"] = complete;
            answer.json = std::move(whole_);
        }
    }

private:
    Json whole_;
    std::function<void(std::string_view)> print_;
    std::string unprinted_;
    const char* separator_ = "\n    ";
};

void require_row_list(const Json& result, const detail::FlattenRules& rules) {
    if (rules.rows.empty() || !result.is_object() || detail::row_list(result, rules) != nullptr) return;
    std::vector<std::string> lists;
    for (const auto& [key, value] : result.get_ref<const Json::object_t&>()) {
        if (value.is_array()) lists.push_back(key);
    }
    throw InputError("--rows: the results have no list " + in_quotes(rules.rows) +
                     (lists.empty() ? "" : "; expected " + alternatives(lists)));
}

std::string effort_line(const SweepPlan& plan, const JobTally& tally, double seconds) {
    std::string line =
        counted(tally.delivered, "job") + " of " + plan.study + " in " + format_duration(seconds);
    if (tally.ranks > 1) line += " on " + std::to_string(tally.ranks) + " MPI ranks";
    if (tally.restored > 0)
        line +=
            "; " + std::to_string(tally.restored) + " taken from '" + printable(plan.placement.state) + "'";
    return line;
}

detail::PlotChoice read_plot_choice(const Options& options) {
    detail::PlotChoice choice{options.list(sweep_plot_flag.name), options.list(against_flag.name),
                              options.list(log_flag.name), options.text(rows_flag.name) == "events"};
    if (choice.against.size() > 2) throw InputError("--against: name one column or two");
    return choice;
}

void draw_sweep(PictureFiles& pictures, const PlotGrid& grid, const std::string& line, const Json& header,
                const Answer& answer) {
    const auto page = [&] {
        HtmlPage html("ulpine sweep: " + grid.title);
        if (!answer.failure.empty()) html.callout(answer.failure);
        for (const std::string& warning : answer.warnings) html.callout("Warning: " + warning);
        html.paragraph(line + ".").figure(pictures.svg({.panels = grid.panels}));
        html.heading("To repeat the sweep").details("The scenario", header.value("scenario", ""));
        return html.details("The options", json_text(header.at("options"))).str();
    };
    pictures.commit([&] { return grid; }, page);
}

Answer answer_sweep(const Request& whole) {
    const SweepPlan plan = read_plan(whole);
    Request request = whole;
    for (const OptionSpec* flag : {&sweep_plot_flag, &against_flag, &log_flag, &flags::no_titles}) {
        if (!is_lead_rank()) request.options.remove(flag->name);
    }
    const detail::PlotChoice choice = read_plot_choice(request.options);
    PictureFiles pictures(request.options,
                          {sweep_plot_flag.name, against_flag.name, log_flag.name, flags::no_titles.name});
    const Json header = sweep_header(request.scenario, plan);
    const detail::FlattenRules rules{.rows = request.options.text(rows_flag.name),
                                     .is_run = plan.study == "run",
                                     .has_events = !request.scenario.table("events").entries.empty()};
    const bool to_file = request.options.has(flags::output.name);
    const std::string path = request.options.text(flags::output.name, "-");
    if (to_file && path == "-" && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    std::optional<detail::TidyTable> table;
    const bool has_table =
        to_file || (request.wanted == Wanted::text && is_lead_rank() && !pictures.took_output());
    if (has_table || !pictures.empty()) table.emplace(has_table ? path : "", rules);
    bool names_are_checked = !rules.is_run;  // other studies may give a column only in later jobs
    std::optional<JobsJson> json;
    if (request.wanted != Wanted::text) json.emplace(header, request);
    const auto take = [&](const SweepJob& job) {
        if (job.answer.status == Status::done) require_row_list(job.answer.json, rules);
        if (table) table->add(job);
        if (table && table->has_results() && !std::exchange(names_are_checked, true))
            check_plot_names(*table, choice);
        if (json) json->add(job);
    };

    Answer answer;
    const auto start = std::chrono::steady_clock::now();
    try {
        const SweepSummary summary = sweep(request.scenario, plan, take, request.progress);
        answer = {.warnings = summary.warnings, .status = summary.status, .failure = summary.failure};
        const std::string line =
            effort_line(plan, summary.tally,
                        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
        if (has_table && path == "-") {
            request.progress.note(line);
        } else {
            answer.text = line + (has_table ? "; the table is in '" + printable(path) + "'\n" : "\n");
        }
        if (has_table) table->commit(json_text(header, -1));
        if (!pictures.empty())
            draw_sweep(pictures, {request.scenario.name(), sweep_plots(*table, choice)}, line, header,
                       answer);
    } catch (const Interrupted&) {
        if (!request.print) throw;
        answer.status = Status::interrupted;
        answer.failure = plan.placement.state.empty()
                             ? "interrupted; with --state DIR a sweep keeps its finished jobs"
                             : "interrupted; the same command goes on from the finished jobs";
    }
    if (json) json->finish(answer);
    return answer;
}

}  // namespace

Study sweep_study() {
    return {
        .name = "sweep",
        .summary = "The same job over many values, on threads or MPI ranks",
        .examples =
            "Examples:\n"
            "  ulpine sweep lorenz --vary rho=20,24,28 --vary precision=double,float128\n"
            "  ulpine sweep dipole-proton --study periods --vary \"pitch=linspace(10,80,8) deg\"\n"
            "  ulpine sweep henon-heiles --vary y=0,0.1,0.2 --event x --rows events --output section.svg\n"
            "  mpirun -n 64 ulpine sweep dipole-proton --table particles.csv --state jobs --output ends.h5\n",
        .options = {vary_flag, table_flag, table_columns_flag, carry_flag, study_flag,
                    flags::table_or_picture, rows_flag, flags::shard, flags::state, flags::merge,
                    flags::report, sweep_plot_flag, against_flag, log_flag, flags::no_titles},
        .answer = answer_sweep,
        .shares_jobs = true};
}

}  // namespace ulpine
