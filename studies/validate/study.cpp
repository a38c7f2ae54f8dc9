#include <filesystem>

#include "lib/base/atomic_file.hpp"
#include "lib/table/input/open_rows.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/answer.hpp"
#include "studies/validate/detail/columns.hpp"
#include "studies/validate/detail/presentation.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine {
namespace {

namespace validation = detail::validation;

struct StatedJob {
    Job job;
    std::vector<std::string> unstarted;  // variables whose initial value the table must give
};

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
                            .proof = flags::read_proof(given)};
    options.trusted_digits = given.estimate("--require-digits", 0, 100'000).value_or(options.trusted_digits);
    options.max_bits =
        static_cast<int>(given.whole_number("--max-bits", ReferenceOptions::least_bits, Precision::max_bits)
                             .value_or(options.max_bits));
    if (given.has("--until")) options.until = job.settings.until;
    return options;
}

// The table of --output, or null if that is not given.
std::unique_ptr<TableWriter> open_digits_table(const Request& request, const Problem& problem,
                                               RowSource& rows, const ValidateOptions& options) {
    if (!request.options.has("--output")) return nullptr;
    const std::string path = request.options.text("--output");
    if (path == "-" && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    const validation::ColumnMap map = validation::map_columns(problem, rows, options);
    std::vector<TableColumn> columns{{"t", map.time.unit}, {"digits", "", ColumnType::estimate}};
    for (const validation::ColumnUse& use : map.values)
        columns.push_back({problem.system.names[use.variable] + "_digits", "", ColumnType::estimate});
    return open_table(path, columns, 53, json_text(json_header("validate", &request.scenario), -1));
}

void add_digits_row(TableWriter* table, const std::string& time, double digits,
                    std::span<const double> each) {
    const auto text = [](double count) { return validation::number_text(validation::resolved(count), 10); };
    std::vector<std::string> cells{time, text(digits)};
    for (const double count : each) cells.push_back(text(count));
    table->add_row(cells);
}

void set_validate_status(const Request& request, const Validation& result, const std::string& file,
                         double required, Answer& answer) {
    const bool is_check = request.options.has("--require-digits");
    if (is_check && result.digits.min < required) {
        answer.status = Status::requirement_unmet;
        answer.failure =
            file + ": " + validation::number_text(required) + " digits are required, but " +
            (result.trusted_until
                 ? "they hold only until " + validation::time_text(*result.trusted_until, result.time_unit)
                 : "the first row has fewer");
    } else if (!result.unreached.empty()) {
        answer.status = flags::read_proof(request.options) == ProofMode::required ? Status::requirement_unmet
                                                                                  : Status::cannot_go_on;
        answer.failure = file + ": " + result.unreached;
    } else if (is_check && !result.unread.empty()) {
        answer.status = Status::requirement_unmet;
        answer.failure = file + ": digits are required of every row, but " + result.unread;
    }
}

Answer answer_for_rows(const Request& request, const StatedJob& stated, RowSource& rows) {
    const Problem& problem = stated.job.problem;
    const std::string& file = rows.layout().name;
    ValidateOptions options = read_validate_options(request, stated.job);
    std::optional<StoredReference> stored;
    if (request.options.has("--reference"))
        options.stored = &stored.emplace(read_reference(request.options.text("--reference"), problem));
    if (!stated.unstarted.empty()) {
        std::vector<std::string> unknown = stated.unstarted;
        for (const validation::ColumnUse& use : validation::map_columns(problem, rows, options).values)
            std::erase(unknown, problem.system.names[use.variable]);
        if (!unknown.empty())
            throw InputError(file + ": neither it nor the problem gives the start of " +
                             validation::listed(unknown));
    }
    std::optional<AtomicFile> report;
    if (request.options.has("--report")) report.emplace(request.options.text("--report"));
    const auto table = open_digits_table(request, problem, rows, options);
    const RowDigitsSink sink = table ? std::bind_front(add_digits_row, table.get()) : RowDigitsSink();

    const Validation result = validate(problem, rows, options, request.progress, sink);
    const validation::Presentation presentation{result, rows.layout(), request.scenario,
                                                options.trusted_digits};
    if (table) table->commit();
    if (report) report->commit(presentation.html());
    Answer answer{.warnings = stated.job.warnings};
    answer.warnings.insert(answer.warnings.end(), result.warnings.begin(), result.warnings.end());
    flags::judge_proof(result.proof, options.proof, answer);
    if (!result.unread.empty())
        answer.warnings.push_back(file + ": " + result.unread + "; the rows before it were judged");
    if (request.wanted != Wanted::text) {
        answer.json = presentation.json();
        answer.json["start_from_file"] = options.start_from_file;
    }
    if (request.wanted != Wanted::json && request.options.text("--output") != "-")
        answer.text = presentation.text();
    set_validate_status(request, result, file, options.trusted_digits, answer);
    return answer;
}

void refuse_to_overwrite(const Options& options) {
    for (const std::string flag : {"--output", "--report"}) {
        std::error_code absent;
        if (std::filesystem::equivalent(options.text(flag), options.text("FILE"), absent))
            throw InputError(flag + ": " + options.text(flag) + " is the file to be judged; name another");
    }
}

Answer answer_validate(const Request& request) {
    if (!request.options.has("FILE"))
        throw InputError(
            "no file given: the form is `ulpine validate PROBLEM FILE`, with - for standard input");
    refuse_to_overwrite(request.options);
    const StatedJob stated = stated_job(request);
    const auto rows = open_rows(request.options.text("FILE"),
                                {stated.job.problem.system.names, request.options.text("--dataset")});
    return flags::answer_or_no_proof<answer_for_rows>(request, stated, *rows);
}

}  // namespace

Answer validate_answer(const Request& request, RowSource& rows) {
    return as_requested(flags::answer_or_no_proof<answer_for_rows>(request, stated_job(request), rows),
                        request);
}

Study validate_study() {
    return {.name = "validate",
            .summary = "How many digits of my file are right, until when, and why no more?",
            .examples =
                "Examples:\n"
                "  ulpine validate lorenz mine.csv --report mine.html\n"
                "  ulpine validate orbit.toml fort.10 --units si --columns _,t,x,y,z\n"
                "  ./solver | ulpine validate orbit.toml - --require-digits 8\n",
            .options = {{"FILE", "", "Your solution: text, .npy, HDF5 or JSON; - is standard input"},
                        {"--until", "T", "Leave out the rows after this time"},
                        {"--require-digits", "N", "Exit with 1 unless every row has N correct digits"},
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
