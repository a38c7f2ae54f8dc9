#include "studies/floor/findings.hpp"

#include <algorithm>
#include <charconv>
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

std::string extension_of(const std::string& path) {
    return lowered(std::filesystem::path(path).extension().string());
}

// A paragraph that starts with a space is a command, and stays on one line.
std::string wrapped_paragraph(const std::string& paragraph) {
    constexpr std::size_t width = 100;
    std::string text = printable(paragraph);
    for (std::size_t start = 0; !text.starts_with(' ') && text.size() - start > width;) {
        const std::size_t space = text.rfind(' ', start + width);
        if (space == std::string::npos || space < start) break;
        text[space] = '\n';
        start = space + 1;
    }
    return text + "\n";
}

std::string findings_text(const Findings& findings) {
    std::string text = wrapped_paragraph(findings.title);
    for (const Findings::Passage& passage : findings.passages) {
        text += "\n" + wrapped_paragraph(passage.text);
        if (!passage.table.rows.empty()) text += "\n" + to_text(passage.table, 2);
    }
    return text;
}

std::string findings_page(const Findings& findings, const Answer& answer) {
    HtmlPage page(findings.title);
    for (const std::string& warning : answer.warnings) page.callout(warning);
    for (const Findings::Passage& passage : findings.passages) {
        passage.text.starts_with(' ') ? page.preformatted(passage.text) : page.paragraph(passage.text);
        if (!passage.table.rows.empty()) page.table(passage.table);
    }
    for (const Findings::Figure& figure : findings.figures) page.figure(to_svg(figure.plot));
    page.details("Scenario", answer.json.value("scenario", ""));
    return page.data("result", json_text(answer.json, -1)).str();
}

}  // namespace

FindingsFiles::FindingsFiles(const Request& request, const std::vector<TableColumn>& columns,
                             const std::vector<std::string>& figure_names, const Json& header)
    : columns_(columns) {
    const Options& options = request.options;
    if (const auto choice = options.choice("--plot", figure_names)) figure_ = figure_names[*choice];
    for (const std::string& path : options.values("--output")) {
        const std::string extension = extension_of(path);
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
        pages_.push_back(std::make_unique<AtomicFile>(options.text("--report")));
        written_.push_back(options.text("--report"));
    }
}

std::string FindingsFiles::drawing(const Findings& findings) const {
    PlotGrid grid{.title = findings.title};
    for (const Findings::Figure& figure : findings.figures) {
        if (figure_.empty() || figure.name == figure_) grid.panels.push_back(figure.plot);
    }
    if (grid.panels.size() == 1) {
        if (figure_.empty()) std::visit([&](auto& plot) { plot.title = findings.title; }, grid.panels[0]);
        return to_svg(grid.panels[0]);
    }
    return to_svg(grid);
}

void FindingsFiles::deliver(const Findings& findings, Answer& answer) {
    if (!figure_.empty() && std::ranges::count(findings.figures, figure_, &Findings::Figure::name) == 0) {
        answer.warnings.push_back("--plot: this grid gives no " + figure_ + " plot, so the others are drawn");
        figure_.clear();
    }
    for (const auto& table : tables_) {
        for (const Json& row : findings.rows) {
            std::vector<std::string> cells;
            cells.reserve(columns_.size());
            for (const TableColumn& column : columns_) {
                const Json value = row.value(column.name, Json());
                cells.push_back(value.is_null()     ? ""
                                : value.is_string() ? value.get<std::string>()
                                                    : value.dump());
            }
            table->add_row(cells);
        }
        table->commit();
    }
    for (const auto& file : drawings_) {
        file->write(drawing(findings));
        file->commit();
    }
    for (const auto& file : pages_) {
        file->write(findings_page(findings, answer));
        file->commit();
    }
    if (table_is_printed_) return;
    answer.text = findings_text(findings) + (written_.empty() ? "" : "\n");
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
