#include "studies/common/study.hpp"

#include <chrono>

#include "lib/base/atomic_file.hpp"
#include "lib/reference/stored_format.hpp"
#include "lib/table/output/table_writer.hpp"
#include "precision/log_size.hpp"
#include "studies/common/flags.hpp"
#include "studies/reference/detail/printer.hpp"

namespace ulpine {
namespace {

ReferenceOptions read_reference_options(const Request& request) {
    ReferenceOptions options{.threads = request.threads, .proof = flags::read_proof(request.options)};
    const auto read = [&](const char* flag, int least, int most, int& value) {
        value = static_cast<int>(request.options.whole_number(flag, least, most).value_or(value));
    };
    read("--digits", 1, ReferenceOptions::digit_limit, options.digits);
    read("--max-bits", ReferenceOptions::least_bits, Precision::max_bits, options.max_bits);
    return options;
}

void warn_of_unused_flags(const Options& options, std::vector<std::string>& warnings) {
    for (const std::string flag :
         {"--method", "--precision", "--rounding", "--arithmetic", "--step", "--order", "--tolerance"}) {
        if (options.has(flag)) warnings.push_back(flag + " has no effect: a reference chooses that itself");
    }
}

// The answer is only as good as the worse of the two.
void add_rows_behind(const ReferenceSolution& behind, ReferenceSolution& solution) {
    solution.samples.insert(solution.samples.begin(), behind.samples.rbegin(), behind.samples.rend());
    solution.digits = std::min(solution.digits, behind.digits);
    solution.passes += behind.passes;
    if (solution.proof.proved) solution.proof = behind.proof;
    if (solution.failure.empty() && !behind.failure.empty())
        solution.failure = "before the start, " + behind.failure;
}

Answer answer_reference(const Request& request) {
    const Job job = flags::read_job(request);
    const ReferenceOptions options = read_reference_options(request);
    const detail::ReferencePrinter printer(job.problem, flags::read_si(request.options));
    // Any name but that of a table format gets the stored reference, which is JSON.
    const std::string path = request.options.text("--output");
    const flags::Rows rows =
        flags::read_rows(request, job, is_table_path(path) && !lowered(path).ends_with(".json"));

    Answer answer{.json = json_header("reference", &request.scenario), .warnings = job.warnings};
    answer.json["digits_asked"] = options.digits;
    answer.json["max_bits"] = options.max_bits;
    warn_of_unused_flags(request.options, answer.warnings);
    std::optional<Checkpoint> checkpoint = Checkpoint::from_options(
        request.options, "reference",
        request.options.has(flags::checkpoint.name) ? reference_identity(job, options, rows.times)
                                                    : Identity{});
    std::unique_ptr<TableWriter> table;
    std::optional<AtomicFile> stored_file;
    if (rows.to_table) {
        const int bits = floor_to_int(bits_for(options.digits));
        table = open_table(rows.path, printer.columns(), bits, json_text(answer.json, -1));
    } else if (request.options.has("--output")) {
        stored_file.emplace(path);
    }

    const auto began = std::chrono::steady_clock::now();
    ReferenceSolution solution =
        reference_solution(job, options, rows.times, request.progress, checkpoint ? &*checkpoint : nullptr);
    if (rows.behind.size() > 0)
        add_rows_behind(
            reference_solution(flags::job_behind(job, rows), options, rows.behind, request.progress),
            solution);
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    if (!solution.failure.empty()) answer.status = Status::cannot_go_on;
    answer.failure = solution.failure;
    flags::judge_proof(solution.proof, options.proof, answer);

    printer.add_fields(answer.json, solution, rows.asked && (stored_file || request.wanted != Wanted::text));
    answer.json["seconds"] = seconds;
    if (table) {
        for (const CheckedState& row : solution.samples) table->add_row(printer.cells(row, solution.digits));
        table->commit();
    }
    if (stored_file) {
        Json document = with_decimal_strings(answer.json);
        document["stored"] = stored_json(job.problem, solution);
        stored_file->commit(json_text(document) + "\n");
    }
    const std::string summary = printer.summary(request.scenario.name(), solution, seconds);
    if (rows.printed()) {
        request.progress.note(summary.substr(0, summary.find('\n')));
    } else {
        answer.text = summary;
    }
    return answer;
}

}  // namespace

Study reference_study() {
    return {.name = "reference",
            .summary = "What is the solution to N correct digits?",
            .examples =
                "The digits are proved. Where that fails they are checked by a second run, and the first "
                "line says so.\n"
                "Of the [run] keys only `until` counts.\n\n"
                "Examples:\n"
                "  ulpine reference lorenz --until 100 --digits 60\n"
                "  ulpine reference orbit.toml --digits 40 --samples 101 --output orbit.csv\n"
                "  ulpine reference orbit.toml --output orbit.json --checkpoint orbit.checkpoint\n",
            .options =
                {{"--digits", "N", "Significant digits of each value (default 30)"},
                 {"--max-bits", "BITS", "The highest precision to try (default 100000)"},
                 flags::proof,
                 flags::samples,
                 flags::at,
                 flags::sensitivity,
                 {"--output", "FILE",
                  "Store the reference for `validate` (.json), or write a table: .csv, .ecsv, .npy or .h5"},
                 flags::units,
                 flags::checkpoint,
                 flags::checkpoint_every},
            .answer = answer_reference};
}

}  // namespace ulpine
