#include "studies/floor/report.hpp"

#include <algorithm>
#include <filesystem>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/reference/metric.hpp"
#include "lib/report/html.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"
#include "studies/floor/cell.hpp"

namespace ulpine {
namespace {

// A command stays on one line.
bool is_command(const StudyReport::Passage& passage) { return passage.text.starts_with(' '); }

std::string report_text(const StudyReport& report) {
    std::string text = wrap_paragraph(report.title);
    for (const StudyReport::Passage& passage : report.passages) {
        text += "\n" + (is_command(passage) ? printable(passage.text) + "\n" : wrap_paragraph(passage.text));
        if (!passage.table.rows.empty()) text += "\n" + to_text(passage.table, 2);
    }
    return text;
}

std::string report_page(const StudyReport& report, const Answer& answer) {
    HtmlPage page(report.title);
    for (const std::string& warning : answer.warnings) page.callout(warning);
    for (const StudyReport::Passage& passage : report.passages) {
        is_command(passage) ? page.preformatted(passage.text) : page.paragraph(passage.text);
        if (!passage.table.rows.empty()) page.table(passage.table);
    }
    for (const StudyReport::Figure& figure : report.figures) page.figure(to_svg(figure.plot));
    page.details("Scenario", answer.json.value("scenario", ""));
    return page.data("result", json_text(with_decimal_strings(answer.json), -1)).str();
}

}  // namespace

ReportFiles::ReportFiles(const Request& request, const std::vector<TableColumn>& columns,
                         const std::vector<std::string>& figure_names, const Json& header) {
    const Options& options = request.options;
    has_titles_ = !options.has(flags::no_titles.name);
    if (const auto choice = options.choice("--plot", figure_names)) figure_ = figure_names[*choice];
    for (const std::string& path : options.values("--output")) {
        const std::string extension = lowered(std::filesystem::path(path).extension().string());
        if (path == "-" && request.wanted != Wanted::text)
            throw InputError("--output: standard output is taken by --json; name a file");
        if (extension == ".svg") {
            drawings_.push_back(std::make_unique<AtomicFile>(path));
        } else if (extension == ".html") {
            pages_.push_back(std::make_unique<AtomicFile>(path));
        } else if (path == "-" || is_table_path(path)) {
            tables_.push_back(open_table(path, columns, 53, json_text(header, -1)));
        } else {
            throw InputError("--output: " + in_quotes(path) +
                             " must end in .svg, .html, .csv, .ecsv, .json, .npy or .h5");
        }
        table_is_printed_ = table_is_printed_ || path == "-";
        written_.push_back(path);
    }
    if (options.has("--report")) {
        const std::string path = options.text("--report");
        (lowered(path).ends_with(".svg") ? drawings_ : pages_).push_back(std::make_unique<AtomicFile>(path));
        written_.push_back(path);
    }
}

std::string ReportFiles::drawing(const StudyReport& report) const {
    PlotGrid grid{.title = report.title};
    for (const StudyReport::Figure& figure : report.figures) {
        if (figure_.empty() || figure.name == figure_) grid.panels.push_back(figure.plot);
    }
    if (!has_titles_) grid = without_titles(std::move(grid));
    if (grid.panels.size() == 1) {
        if (figure_.empty()) std::visit([&](auto& plot) { plot.title = grid.title; }, grid.panels[0]);
        return to_svg(grid.panels[0]);
    }
    return to_svg(grid);
}

void ReportFiles::deliver(const StudyReport& report, Answer& answer) {
    if (!figure_.empty() && std::ranges::count(report.figures, figure_, &StudyReport::Figure::name) == 0) {
        answer.warnings.push_back("--plot: this grid gives no " + figure_ + " plot, so the others are drawn");
        figure_.clear();
    }
    for (const auto& table : tables_) {
        for (const std::vector<std::string>& row : report.rows) table->add_row(row);
        table->commit();
    }
    for (const auto& file : drawings_) file->commit(drawing(report));
    for (const auto& file : pages_) file->commit(report_page(report, answer));
    if (table_is_printed_) return;
    answer.text = report_text(report) + (written_.empty() ? "" : "\n");
    for (const std::string& path : written_) answer.text += "Wrote " + printable(path) + "\n";
}

std::string error_text(const Mpfr& error) {
    return is_finite(error) ? format_magnitude(log10_of(error)) : "failed";
}

std::string measured_text(const Mpfr& error, int reference_digits) {
    const int least = unresolved_log10(reference_digits);
    return log10_of(error) < least ? "<1e" + std::to_string(least) : error_text(error);
}

std::string metric_text(const std::string& metric) {
    return metric == state_metric ? "the end state" : metric;
}

}  // namespace ulpine
