// The HTML lesson. Every number that a slider can reach is computed here: the script only picks and draws.

#include <cmath>

#include "lib/base/text.hpp"
#include "lib/expr/constant.hpp"
#include "lib/report/html.hpp"
#include "studies/series/detail/views.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

constexpr std::string_view lesson_script =
#include "lesson_script.inc"
    ;

constexpr std::string_view lesson_controls = R"(<style>
#controls { display: grid; grid-template-columns: auto minmax(0, 1fr) 14rem; gap: .3rem 1rem; align-items: center;
            position: sticky; top: 0; padding: .6rem 0; background: #fff; }
#plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(22rem, 100%), 1fr)); gap: 0 1rem; }
#plots svg { width: 100%; font-size: 12px; }
#sums tr.chosen { background: #ffe9b3; }
#controls > * { min-width: 0; }
@media (max-width: 40rem) {
  #controls { grid-template-columns: auto minmax(0, 1fr) 7rem; gap: .2rem .5rem; font-size: .85rem; }
  #precision-value { min-height: 2.4em; line-height: 1.2; display: flex; align-items: center; }
  #plots svg { font-size: 15px; }
}
</style>
<noscript><p class="callout">The sliders and plots need JavaScript. The tables below do not.</p></noscript>
<div><div id="controls">
<label for="order">Order</label><input type="range" id="order"><output id="order-value" for="order"></output>
<label for="step">Step</label><input type="range" id="step"><output id="step-value" for="step"></output>
<label for="precision">Precision</label><input type="range" id="precision">
<output id="precision-value" for="precision"></output>
<label for="variable">Variable</label><select id="variable"></select>
</div>
<div id="plots">
<figure><svg id="solution" viewBox="0 0 460 330" role="img" aria-labelledby="solution-caption"></svg>
<figcaption id="solution-caption">The solution, and its series cut at the chosen order. The dots are the sums
in the chosen precision.</figcaption></figure>
<figure><svg id="errors" viewBox="0 0 460 330" role="img" aria-labelledby="errors-caption"></svg>
<figcaption id="errors-caption">The error over the chosen step, by order. The next term is the first one left out
that is not zero.</figcaption></figure>
</div>
<p class="callout" id="reading" aria-live="polite"></p>
<details><summary>All the partial sums for this step and precision</summary>
<figure><table id="sums"></table></figure></details></div>
)";

class PageMarkup final : public SeriesMarkup {
public:
    explicit PageMarkup(HtmlPage& page) : page_(page) {}

    void heading(const std::string& words) override { page_.heading(words); }
    void paragraph(const std::string& words) override { page_.paragraph(words); }
    void formulas(const std::vector<Formula>& formulas) override {
        page_.preformatted(formula_lines(formulas, 0));
    }
    void table(const TextTable& table) override { page_.table(table); }

private:
    HtmlPage& page_;
};

// For drawing only. JSON turns what overflows into null.
Json plotted_values(const std::vector<Mpfr>& values) {
    Json list = Json::array();
    for (const Mpfr& value : values) list.push_back(static_cast<double>(value));
    return list;
}

Json lesson_variable(const SeriesResult& result, const LessonGrid& grid, std::size_t shown,
                     const SeriesMarkup& markup) {
    Json cut = Json::array();
    for (const std::vector<Mpfr>& curve : grid.cut_curves[shown]) cut.push_back(plotted_values(curve));
    Json tables = Json::array();
    for (const auto& by_step : grid.sums) {
        Json row = Json::array();
        for (std::size_t j = 0; j < grid.steps.size(); ++j) {
            const PartialSums& sums = by_step[j][shown];
            const TextTable table = sums_table(sums, markup);
            row.push_back({{"header", table.header},
                           {"rows", table.rows},
                           {"findings", sums_findings(sums, grid.steps[j], result.radius, markup)}});
        }
        tables.push_back(std::move(row));
    }
    return {{"name", printable(result.names[result.shown[shown]])},
            {"solution", plotted_values(grid.true_curves[shown])},
            {"cut", std::move(cut)},
            {"tables", std::move(tables)}};
}

Json lesson_data(const SeriesResult& result, const LessonGrid& grid, const SeriesMarkup& markup) {
    Json data{{"format", 1}, {"order", result.order}, {"step", LessonGrid::own_step}};
    for (const Precision& precision : grid.precisions) {
        if (precision == result.precision) data["precision"] = data["precisions"].size();
        const bool names_bits = precision.kind == ScalarKind::mpfr;
        data["precisions"].push_back(precision.name() +
                                     (names_bits ? "" : " (" + std::to_string(precision.bits) + " bits)"));
    }
    for (const Expr& step : grid.steps) data["steps"].push_back(series_time_text(step));
    for (const Expr& point : grid.points) data["times"].push_back(approximate(point));
    data["timeLabel"] = result.start.is_number(0) ? "t" : "t - t0";
    if (result.radius.kind == RadiusEstimate::Kind::finite)
        data["radius"] = std::pow(10.0, result.radius.size);
    for (std::size_t i = 0; i < result.shown.size(); ++i)
        data["variables"].push_back(lesson_variable(result, grid, i, markup));
    return data;
}

// The equations that are shown, and the values from which their variables start.
std::vector<Formula> stated_problem(const SeriesResult& result) {
    std::vector<Formula> formulas = result.form.typed_equations;
    const std::string at_start = "(" + series_time_text(result.start) + ")";
    for (std::size_t i = 0; i < std::min(result.form.typed_equations.size(), result.initial.size()); ++i)
        formulas.push_back({{result.names[i] + at_start, series_time_text(result.initial[i])}, {}});
    return formulas;
}

}  // namespace

std::string series_lesson(const std::string& title, const Json& header, const SeriesResult& result) {
    HtmlPage page("Power series: " + title);
    PageMarkup out(page);
    page.preformatted(formula_lines(stated_problem(result), 0));
    page.paragraph(
        "A step of the Parker-Sochacki method sums the solution's Taylor series up to some order. The terms "
        "left out are the truncation error, which falls with the order while the step is inside the radius "
        "of convergence. Each operation also rounds, and that error falls only with more bits. Move the "
        "sliders to see which of the two sets the error.");
    for (const std::string& warning : result.warnings) page.callout("Warning: " + warning + ".");
    page.raw(lesson_controls);
    page.paragraph("The rest of this page is for " + series_subject(result, out) + ".");
    describe_series(result, out);
    page.details("The scenario", header.value("scenario", ""));
    page.details("The build", json_text(header.at("build")));
    page.data("lesson", json_text(lesson_data(result, result.lesson.value(), out), -1));
    return page.script(lesson_script).str();
}

}  // namespace ulpine::detail::inline of_series_study
