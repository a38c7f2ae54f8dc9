#include "studies/common/study.hpp"

#include <algorithm>
#include <filesystem>

#include "lib/base/atomic_file.hpp"
#include "lib/base/text.hpp"
#include "lib/jobs/jobs.hpp"
#include "precision/errors.hpp"
#include "studies/common/flags.hpp"
#include "studies/paper/summary.hpp"
#include "studies/run/picture_files.hpp"

namespace ulpine {
namespace {

// Far enough for claim 10, in a few minutes.
constexpr double default_extension = 1e6;

PaperOptions read_paper_options(const Request& request) {
    const Options& given = request.options;
    if (given.has("--full") && given.has("--shorten"))
        throw InputError("--full and --shorten do not go together");
    PaperOptions options{.items = given.list("ITEM"),
                         .threads = request.threads,
                         .state = flags::read_placement(given, request.threads).state};
    options.shorten = given.whole_number("--shorten", 1, PaperOptions::most_shortening)
                          .value_or(given.has("--full") ? 1 : options.shorten);
    options.extend =
        given.estimate("--extend", 0, 1e12).value_or(options.shorten == 1 ? default_extension : 0);
    return options;
}

Answer list_paper_items() {
    Answer answer{.json = json_header("paper")};
    TextTable table;
    for (const auto& [name, title] : paper_items()) {
        table.add_row({name, title});
        answer.json["items"].push_back({{"name", name}, {"title", title}});
    }
    answer.text = to_text(table);
    return answer;
}

void make_figure_folder(const std::string& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error)
        throw OutputError("--figures: cannot make the folder '" + printable(folder) +
                          "': " + error.message());
    const AtomicFile probe(folder + "/fig1.svg");
}

Answer answer_paper(const Request& request) {
    const Options& given = request.options;
    if (given.has("--list")) return list_paper_items();
    const PaperOptions options = read_paper_options(request);
    Answer answer{.json = json_header("paper")};

    // A place that cannot be written is refused before the work.
    const bool table_printed = given.text("--output") == "-";
    if (table_printed && request.wanted != Wanted::text)
        throw InputError("--output: standard output is taken by --json; name a file");
    std::unique_ptr<TableWriter> table;
    if (given.has("--output"))
        table = open_table(given.text("--output"), comparison_columns(), 53, json_text(answer.json, -1));
    std::optional<AtomicFile> page;
    if (given.has("--report")) page.emplace(given.text("--report"));
    const bool saves_figures = given.has("--figures") && is_lead_rank();
    if (saves_figures) make_figure_folder(given.text("--figures"));
    if (options.shorten == 1 && options.state.empty())
        request.progress.note("Without --state DIR, this run cannot resume if it is stopped.");

    const PaperResult result = reproduce_paper(options, request.progress);
    if (table) write_comparisons(result, *table);
    if (page) page->commit(paper_page(result, options));
    for (const PaperItem& item : result.items) {
        if (!saves_figures || !item.figure) continue;
        const PlotGrid figure =
            given.has(flags::no_titles.name) ? without_titles(*item.figure) : *item.figure;
        write_file(given.text("--figures") + "/" + item.name + ".svg", to_svg(figure));
    }
    answer.json.update(paper_json(result, options));
    if (table_printed) return answer;
    answer.text = paper_summary(result, options);
    const auto has_figure = [](const PaperItem& item) { return item.figure.has_value(); };
    if (!page && !saves_figures && std::any_of(result.items.begin(), result.items.end(), has_figure))
        answer.text += "--report FILE.html or --figures DIR draws the figures.\n";
    return answer;
}

}  // namespace

Study paper_study() {
    return {
        .name = "paper",
        .summary = "The paper's tables, figures and claims, recomputed",
        .examples =
            "Examples:\n"
            "  ulpine paper --report paper.html\n"
            "  ulpine paper a1 fig2 --full --figures figures\n"
            "  ulpine paper --full --state paper-runs\n",
        .takes_problem = false,
        .options = {{"ITEM", "", "fig1 to fig14, a1 to a5, claims, or another from --list (default: all)",
                     true},
                    {"--list", "", "List the items"},
                    {"--full", "", "Run the lengths of the paper's tables"},
                    {"--shorten", "N", "Run 1/N of those lengths (default 100)"},
                    {"--extend", "GYROPERIODS",
                     "Length of the long runs of Figs. 6 and 10 (1e6 with --full; the paper's go to 4e8)"},
                    {flags::state.name, "DIR", "Keep finished runs here, and resume from them"},
                    flags::report,
                    {"--figures", "DIR", "Write each figure as ITEM.svg"},
                    flags::no_titles,
                    {flags::output.name, "FILE",
                     "Write each printed number beside ours: .csv, .ecsv, .json, .npy or .h5"}},
        .answer = answer_paper,
        .shares_jobs = true};
}

}  // namespace ulpine
