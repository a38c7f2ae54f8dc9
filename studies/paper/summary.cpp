#include "studies/paper/summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lib/report/html.hpp"
#include "studies/paper/detail/display.hpp"

namespace ulpine {
namespace {

constexpr std::string_view paper_credit =
    "Printed values are from H. L. Jiles and R. S. Weigel, \"High-Accuracy Numerical Solutions of Particle "
    "Motion in Static Magnetic Fields\".";

std::string length_notice(const PaperOptions& options) {
    if (options.shorten == 1) return "Full length: the runs are as long as those of the paper's tables.";
    return fmt::format(
        "SHORTENED: the runs are 1/{} of the paper's length, so their errors are not compared with the "
        "printed ones, and most claims get no verdict. --full runs the paper's lengths.",
        options.shorten);
}

std::string cost_notice(const PaperResult& result) {
    return fmt::format("{} runs{}, {} of CPU.", result.runs,
                       result.restored > 0 ? fmt::format(" ({} from the state folder)", result.restored) : "",
                       format_duration(result.cpu_seconds));
}

Json item_json(const PaperItem& item) {
    Json tables = Json::array(), comparisons = Json::array(), claims = Json::array();
    for (const TextTable& table : item.tables)
        tables.push_back({{"header", table.header}, {"rows", table.rows}});
    for (const Comparison& one : item.comparisons) {
        comparisons.push_back({{"run", one.run},
                               {"quantity", one.quantity},
                               {"printed", one.printed},
                               {"ours", one.ours},
                               {"agreement", name_of(one.agreement)},
                               {"erratum", one.erratum != 0 ? Json(one.erratum) : Json()}});
    }
    for (const Claim& claim : item.claims) {
        claims.push_back({{"number", claim.number},
                          {"statement", claim.statement},
                          {"verdict", name_of(claim.verdict)},
                          {"reason", claim.reason}});
    }
    return {{"name", item.name},  {"title", item.title},        {"shortened", item.shortened},
            {"tables", tables},   {"comparisons", comparisons}, {"claims", claims},
            {"notes", item.notes}};
}

}  // namespace

std::string paper_summary(const PaperResult& result, const PaperOptions& options) {
    constexpr std::size_t width = 110;
    std::string text = wrap_paragraph(paper_credit, width) + wrap_paragraph(length_notice(options), width);
    for (const PaperItem& item : result.items) {
        text += fmt::format("\n== {}: {}\n", item.name, item.title);
        for (const TextTable& table : item.tables) text += "\n" + to_text(table);
        if (!item.notes.empty()) text += "\n";
        for (const std::string& note : item.notes) text += wrap_paragraph(note, width);
        for (const Claim& claim : item.claims) {
            text += "\n" + wrap_paragraph(fmt::format("{}. {}", claim.number, claim.statement), width);
            text += wrap_paragraph(paper::in_words(name_of(claim.verdict)) + ": " + claim.reason, width, 4);
        }
    }
    return text + "\n" + cost_notice(result) + "\n";
}

std::string paper_page(const PaperResult& result, const PaperOptions& options) {
    HtmlPage page("The paper, recomputed");
    page.paragraph(paper_credit).callout(length_notice(options));
    for (const PaperItem& item : result.items) {
        page.heading(item.title);
        if (item.figure) page.figure(to_svg(PlotGrid{"", item.figure->panels, item.figure->columns}));
        for (const TextTable& table : item.tables) page.table(table);
        TextTable claims{{"", "claim", "verdict", "reason"}};
        for (const Claim& claim : item.claims) {
            claims.add_row({std::to_string(claim.number), claim.statement,
                            paper::in_words(name_of(claim.verdict)), claim.reason});
        }
        if (!claims.rows.empty()) page.table(claims);
        for (const std::string& note : item.notes) page.paragraph(note);
    }
    return page.paragraph(cost_notice(result)).str();
}

Json paper_json(const PaperResult& result, const PaperOptions& options) {
    Json items = Json::array();
    for (const PaperItem& item : result.items) items.push_back(item_json(item));
    return {{"credit", paper_credit},
            {"shortened", options.shorten > 1},
            {"shorten", options.shorten},
            {"extend", options.extend},
            {"runs", result.runs},
            {"restored", result.restored},
            {"cpu_seconds", result.cpu_seconds},
            {"items", items}};
}

std::vector<TableColumn> comparison_columns() {
    return {{"item", "", ColumnType::text},     {"run", "", ColumnType::text},
            {"quantity", "", ColumnType::text}, {"printed", "", ColumnType::estimate},
            {"ours", "", ColumnType::estimate}, {"agreement", "", ColumnType::text},
            {"erratum", "", ColumnType::count}};
}

void write_comparisons(const PaperResult& result, TableWriter& table) {
    const auto cell = [](double value) { return std::isnan(value) ? "" : fmt::format("{:.5g}", value); };
    for (const PaperItem& item : result.items) {
        for (const Comparison& one : item.comparisons) {
            table.add_row(std::vector<std::string>{item.name, one.run, one.quantity, cell(one.printed),
                                                   cell(one.ours), std::string(name_of(one.agreement)),
                                                   std::to_string(one.erratum)});
        }
    }
    table.commit();
}

}  // namespace ulpine
