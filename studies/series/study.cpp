#include "studies/common/study.hpp"

#include <algorithm>

#include "lib/base/atomic_file.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/series/detail/views.hpp"

namespace ulpine {
namespace {

// A run goes backward only toward `until`. Here the step's own sign is enough.
Job resolve_with_signed_step(const Scenario& given, SeriesOptions& options) {
    const Scenario::Entry* step = given.find("run.step");
    if (step == nullptr || step->is_list || !step->values[0].starts_with('-'))
        return resolve(given, EndTime::optional);
    Scenario scenario = given;
    scenario.set("run.step", "");
    Job job = resolve(scenario, EndTime::optional);
    try {
        options.step = parse_time(job, step->values[0]);
    } catch (const InputError& error) {
        throw InputError(step->place + ": " + error.what());
    }
    return job;
}

std::vector<int> read_shown_variables(const Options& options, const std::vector<std::string>& names) {
    std::vector<int> variables;
    for (const std::string& name : options.list("--variables")) {
        const auto index = static_cast<int>(std::ranges::find(names, name) - names.begin());
        if (index == static_cast<int>(names.size()))
            throw InputError("--variables: there is no variable " + in_quotes(name) +
                             suggestion(name, names));
        if (std::ranges::find(variables, index) == variables.end()) variables.push_back(index);
    }
    return variables;
}

std::vector<TableColumn> coefficient_columns(const std::vector<std::string>& names, bool exact) {
    std::vector<TableColumn> columns{{"order", "", ColumnType::count}};
    for (const std::string& name : names) {
        columns.push_back({name});
        if (!exact) continue;
        // A spreadsheet would take 1/2 for a date.
        columns.push_back({name + "_numerator", "", ColumnType::text});
        columns.push_back({name + "_denominator", "", ColumnType::text});
    }
    return columns;
}

void write_coefficients(TableWriter& table, const SeriesResult& result) {
    for (int k = 0; k <= result.order; ++k) {
        std::vector<std::string> cells{std::to_string(k)};
        for (const std::vector<SeriesNumber>& row : result.coefficients) {
            cells.push_back(detail::series_number_text({row[k].value}, false));
            if (!result.exact) continue;
            const std::optional<Rational>& fraction = row[k].exact;
            cells.push_back(fraction ? fraction->get_num().get_str() : "");
            cells.push_back(fraction ? fraction->get_den().get_str() : "");
        }
        table.add_row(cells);
    }
    table.commit();
}

Answer answer_series(const Request& request) {
    const Options& given = request.options;
    SeriesOptions options{.exact = given.has("--exact"), .lesson = given.has("--report")};
    const Job job = resolve_with_signed_step(request.scenario, options);
    const std::vector<std::string>& names = job.problem.system.names;
    options.worked_steps =
        static_cast<int>(given.whole_number("--show-steps", 1, SeriesOptions::step_limit).value_or(0));
    options.variables = read_shown_variables(given, names);
    const int printed =
        static_cast<int>(given.text("--output") == "-") + static_cast<int>(given.text("--report") == "-");
    if (printed + static_cast<int>(request.wanted != Wanted::text) > 1)
        throw InputError("only one of --json, --output and --report can go to standard output; name a file");

    Answer answer{.json = json_header("series", &request.scenario)};
    std::optional<AtomicFile> report;
    if (options.lesson) report.emplace(given.text("--report"));
    std::unique_ptr<TableWriter> table;
    if (given.has("--output")) {
        table = open_table(given.text("--output"), coefficient_columns(names, options.exact),
                           job.settings.precision.bits, json_text(answer.json, -1));
    }

    const SeriesResult result = series(job, options, request.progress);
    answer.warnings = result.warnings;
    if (table) write_coefficients(*table, result);
    if (report) report->commit(detail::series_lesson(request.scenario.name(), answer.json, result));
    if (request.wanted != Wanted::text) {
        detail::add_series_fields(answer.json, result);
        if (given.has("--latex")) answer.json["latex"] = detail::series_latex(result);
    }
    if (request.wanted != Wanted::json && printed == 0) {
        answer.text = given.has("--latex") ? detail::series_latex(result)
                                           : detail::series_text(request.scenario.name(), result);
    }
    return answer;
}

}  // namespace

Study series_study() {
    return {
        .name = "series",
        .summary = "What does the series look like, and what does cutting it cost?",
        .examples =
            "--order is 10 if not given. --step, which may be negative, adds the partial sums.\n\n"
            "Examples:\n"
            "  ulpine series -e \"y' = 1 + y^2\" -i y=0 --order 9 --exact\n"
            "  ulpine series lesson-exponential --step -20 --order 80\n"
            "  ulpine series lesson-drag --order 2 --exact --show-steps 2\n"
            "  ulpine series pendulum --report lesson.html\n",
        .options = {{"--exact", "", "Fractions, where the coefficients are rational"},
                    {"--latex", "", "Print a LaTeX document"},
                    {"--show-steps", "N", "Work out the first N steps, tethered beside untethered"},
                    {"--variables", "X,Y,...", "The variables that get tables (default: the first six)",
                     true},
                    {"--output", "FILE", "Write the coefficients: .csv, .ecsv, .json, .npy or .h5"},
                    {"--report", "FILE.html", "Write a lesson with sliders for order, step and precision"}},
        .answer = answer_series};
}

}  // namespace ulpine
