#include "lib/base/atomic_file.hpp"
#include "lib/expr/constant.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/norm_flag.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/answer.hpp"
#include "studies/validate/detail/columns.hpp"
#include "studies/validate/detail/gate.hpp"
#include "studies/validate/detail/request.hpp"
#include "studies/validate/detail/solution_file.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine {
namespace {

namespace validation = detail::validation;

using validation::StatedJob;

// The table of --output, or null if that is not given.
std::unique_ptr<TableWriter> open_digits_table(const Request& request, const Problem& problem,
                                               RowSource& rows, const ValidateOptions& options) {
    if (!request.options.has("--output")) return nullptr;
    const std::string path = request.options.text("--output");
    if (path == "-" && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    const validation::ColumnMap map = validation::map_columns(problem, rows, options);
    std::vector<TableColumn> columns{{"t", map.time.unit}, {"digits", "", ColumnType::estimate}};
    const auto add = [&](const std::string& name) {
        columns.push_back({name + "_digits", "", ColumnType::estimate});
    };
    for (const NamedQuantity& quantity : options.quantities) add(quantity.name);
    for (std::size_t i = 0; i < map.values.size() && options.quantities.empty(); ++i)
        add(problem.system.names[map.values[i].variable]);
    return open_table(path, columns, 53, json_text(json_header("validate", &request.scenario), -1));
}

void add_digits_row(TableWriter* table, const std::string& time, double digits,
                    std::span<const double> each) {
    const auto text = [](double count) { return validation::number_text(validation::resolved(count), 10); };
    std::vector<std::string> cells{time, text(digits)};
    for (const double count : each) cells.push_back(text(count));
    table->add_row(cells);
}

void require_start(const StatedJob& stated, RowSource& rows, const ValidateOptions& options) {
    if (stated.unstarted.empty()) return;
    const Problem& problem = stated.job.problem;
    std::vector<std::string> unknown = stated.unstarted;
    for (const validation::ColumnUse& use : validation::map_columns(problem, rows, options).values)
        std::erase(unknown, problem.system.names[use.variable]);
    if (!unknown.empty())
        throw InputError(rows.layout().name + ": neither it nor the problem gives the start of " +
                         validation::listed(unknown));
}

void add_warnings(const validation::Presentation& judged, Answer& answer) {
    const auto warn = [&](const std::string& text) {
        if (std::ranges::count(answer.warnings, text) == 0) answer.warnings.push_back(text);
    };
    const std::string file = judged.table.name + ": ";
    std::ranges::for_each(judged.result.warnings, warn);
    if (!judged.result.unread.empty()) warn(file + judged.result.unread + "; the rows before it were judged");
    for (const std::string& clause : judged.table.unreadable) warn(file + clause);
    if (!judged.table.solver_failure.empty())
        warn(file + "the solver reported a failure: " + judged.table.solver_failure);
}

template <class Presented>
void present(const Request& request, const Presented& presented, std::optional<AtomicFile>& report,
             Answer& answer) {
    if (report) report->commit(presented.html());
    if (request.wanted != Wanted::text) {
        answer.json = presented.json();
        answer.json["start_from_file"] = request.options.has("--start-from-file");
    }
    if (request.wanted != Wanted::json && request.options.text("--output") != "-")
        answer.text = presented.text();
}

Answer answer_for_rows(const Request& request, const StatedJob& stated, std::span<RowSource* const> files) {
    const Problem& problem = stated.job.problem;
    ValidateOptions options = validation::read_validate_options(request, stated.job);
    const std::vector<Expr> sizes = validation::read_sizes(request, stated.job, files.size());
    std::optional<StoredReference> stored;
    if (request.options.has("--reference"))
        options.stored = &stored.emplace(read_reference(request.options.text("--reference"), problem));
    for (RowSource* rows : files) require_start(stated, *rows, options);
    std::optional<AtomicFile> report;
    if (request.options.has("--report")) report.emplace(request.options.text("--report"));
    Answer answer{.warnings = stated.job.warnings};
    const auto conclude = [&](const validation::Presentation& judged, bool judges_accuracy) {
        add_warnings(judged, answer);
        if (judges_accuracy) flags::judge_proof(judged.result.proof, options.proof, answer);
        validation::apply_gates(request.options, judged, judges_accuracy, answer);
    };
    if (sizes.empty()) {
        const auto table = open_digits_table(request, problem, *files[0], options);
        const RowDigitsSink sink = table ? std::bind_front(add_digits_row, table.get()) : RowDigitsSink();
        const Validation result = validate(problem, *files[0], options, request.progress, sink);
        if (table) table->commit();
        const validation::Presentation judged{result, files[0]->layout(), request.scenario, options};
        present(request, judged, report, answer);
        conclude(judged, true);
        return answer;
    }

    const bool by_step = request.options.has("--steps");
    std::vector<RefinedTable> tables;
    tables.reserve(files.size());
    for (std::size_t i = 0; i < files.size(); ++i) tables.push_back({files[i], sizes[i]});
    const Convergence study = study_convergence(
        problem, tables, by_step ? Refinement::step : Refinement::tolerance, options, request.progress);
    std::vector<validation::Presentation> each;
    validation::ConvergencePresentation all{
        study, each, {}, by_step ? "step" : "tolerance", request.options.has("--require-digits")};
    for (std::size_t i = 0; i < files.size(); ++i) {
        each.push_back({study.files[i], files[i]->layout(), request.scenario, options});
        all.sizes.push_back(approximate(sizes[i]));
    }
    present(request, all, report, answer);
    for (const validation::Presentation& judged : each) conclude(judged, &judged == &all.finest());
    return answer;
}

Answer answer_validate(const Request& request) {
    const Options& given = request.options;
    if (!given.has("FILE"))
        throw InputError(
            "no file given: the form is `ulpine validate PROBLEM FILE`, with - for standard input");
    if (given.has("--times") && given.has("--row-step"))
        throw InputError("--times and --row-step: give one or the other");
    const StatedJob stated = validation::stated_job(request);
    validation::SolutionFile file{"", given.text("--dataset"), given.text("--times"),
                                  validation::read_row_step(request, stated.job), flags::read_si(given)};
    std::vector<std::unique_ptr<RowSource>> opened;
    std::vector<RowSource*> files;
    for (const std::string& path : given.values("FILE")) {
        file.path = path;
        files.push_back(opened.emplace_back(validation::open_solution(file, stated.job.problem)).get());
    }
    return flags::answer_or_no_proof<answer_for_rows>(request, stated, files);
}

}  // namespace

Answer validate_answer(const Request& request, std::span<RowSource* const> tables) {
    return as_requested(
        flags::answer_or_no_proof<answer_for_rows>(request, validation::stated_job(request), tables),
        request);
}

Answer validate_answer(const Request& request, RowSource& rows) {
    return validate_answer(request, std::array{&rows});
}

Study validate_study() {
    return {
        .name = "validate",
        .summary = "How many digits of my file are right, until when, and why no more?",
        .examples =
            "Examples:\n"
            "  ulpine validate lorenz mine.csv --report mine.html\n"
            "  ulpine validate lorenz mine.csv --method rk4 --step 0.01\n"
            "  ulpine validate lorenz a.csv b.csv c.csv --steps 0.04,0.02,0.01\n"
            "  ulpine validate orbit.toml fort.10 --units si --columns _,t,x,y,z\n"
            "  ./solver | ulpine validate orbit.toml - --require-digits 8\n",
        .options = {{"FILE", "",
                     "Your solution: text, NumPy, JSON, HDF5, netCDF, .mat or .xlsx; - is standard input",
                     true},
                    {"--until", "T", "Leave out the rows after this time"},
                    {"--require-digits", "N", "Exit with 1 unless every row has N correct digits"},
                    {"--rtol", "R", "Exit with 1 unless every value is within A + R |reference|"},
                    {"--atol", "A", "The absolute part of that; the one not given is 0"},
                    flags::norm,
                    {"--quantity", "A,B", "Judge these expressions, or a particle's named quantities", true},
                    {"--method", "NAME", "The method that wrote the file; that run is replayed"},
                    {"--step", "H", "Its step"},
                    {"--tolerance", "EPS", "Or its relative tolerance"},
                    {"--precision", "NAME", "Its precision, if the values do not tell"},
                    {"--steps", "H1,H2,...", "The step of each of several files, for a study of convergence",
                     true},
                    {"--tolerances", "E1,E2,...", "Or the tolerance of each", true},
                    {"--times", "FILE", "The times, for a file that has none"},
                    {"--row-step", "H", "Or the time from each row to the next"},
                    {"--columns", "t,x,_,y",
                     "What each column holds (_ skips one), or pairs such as t=2,x=pos", true},
                    {"--units", "si", "A particle's columns without a unit are in s, m and m/s"},
                    {"--start-from-file", "", "Take the first row as the exact initial state"},
                    {"--dataset", "PATH", "The group or dataset to read in an HDF5 file"},
                    {"--reference", "FILE", "Reuse what `ulpine reference --output` stored"},
                    {"--max-bits", "N", "The most precision that the reference may use"},
                    flags::proof,
                    {"--output", "FILE", "Write each row's digits: .csv, .ecsv, .json, .npy or .h5"},
                    flags::report},
        .answer = answer_validate};
}

}  // namespace ulpine
