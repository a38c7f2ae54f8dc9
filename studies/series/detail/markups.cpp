// The account of a series on a terminal and as a LaTeX document.

#include <algorithm>

#include "lib/base/text.hpp"
#include "studies/series/detail/views.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

class TerminalMarkup final : public SeriesMarkup {
public:
    void heading(const std::string& words) override {
        text += '\n' + printable(words) + '\n';
        after_table_ = false;
    }
    void paragraph(const std::string& words) override { text += "  " + printable(words) + '\n'; }
    void formulas(const std::vector<Formula>& formulas) override { text += formula_lines(formulas, 4); }
    void table(const TextTable& table) override {
        if (std::exchange(after_table_, true)) text += '\n';
        text += to_text(table, 2);
    }

    std::string text;

private:
    bool after_table_ = false;
};

class LatexMarkup final : public SeriesMarkup {
public:
    std::string math(const std::string& /*text*/, const std::string& latex) const override {
        return '$' + latex + '$';
    }
    void heading(const std::string& words) override { text += "\n\\subsection*{" + words + "}\n"; }
    void paragraph(const std::string& words) override { text += '\n' + words + '\n'; }

    void formulas(const std::vector<Formula>& formulas) override {
        text += "\\begin{align*}\n";
        for (const Formula& formula : formulas) {
            text.append("  ").append(formula.latex.left).append(" &= ").append(formula.latex.right);
            text += &formula == &formulas.back() ? "\n" : " \\\\\n";
        }
        text += "\\end{align*}\n";
    }

    void table(const TextTable& table) override {
        text += "{\\small\\begin{longtable}{" + std::string(table.column_count(), 'r') + "}\n";
        add_row(table.header);
        text += "  \\hline\\endhead\n";
        for (const auto& row : table.rows) add_row(row);
        text += "\\end{longtable}}\n";
    }

    std::string text;

private:
    void add_row(const std::vector<std::string>& cells) {
        for (const std::string& cell : cells)
            text.append(&cell == &cells.front() ? "  " : " & ").append(cell);
        text += " \\\\\n";
    }
};

}  // namespace

std::string formula_lines(const std::vector<Formula>& formulas, int indent) {
    const auto width = [](const Formula& formula) { return display_width(printable(formula.text.left)); };
    std::size_t widest = 0;
    for (const Formula& formula : formulas) widest = std::max(widest, width(formula));
    std::string lines;
    for (const Formula& formula : formulas) {
        lines.append(indent, ' ').append(printable(formula.text.left)).append(widest - width(formula), ' ');
        lines.append(" = ").append(printable(formula.text.right)).push_back('\n');
    }
    return lines;
}

std::string series_text(const std::string& title, const SeriesResult& result) {
    TerminalMarkup out;
    out.text = printable(title) + ": " + series_subject(result, out) + '\n';
    describe_series(result, out);
    return std::move(out.text);
}

std::string series_latex(const SeriesResult& result) {
    LatexMarkup out;
    out.text = R"(\documentclass{article}
\usepackage{amsmath,longtable}
\usepackage[margin=15mm)" +
               std::string(result.steps.empty() ? "" : ",landscape") + R"(]{geometry}
\allowdisplaybreaks
\renewcommand{\arraystretch}{1.3}
\setlength{\parindent}{0pt}
\begin{document}
\section*{Power series to )" +
               series_subject(result, out) + "}\n";
    describe_series(result, out);
    return out.text + "\n\\end{document}\n";
}

}  // namespace ulpine::detail::inline of_series_study
