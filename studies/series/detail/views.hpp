#pragma once

// A SeriesResult for people and for scripts. One account of it is written in three markups.

#include "lib/report/text_table.hpp"
#include "studies/common/json.hpp"
#include "studies/series/series.hpp"

namespace ulpine::detail::inline of_series_study {

// Words given to it are our own. A user's names and all numbers go through math().
class SeriesMarkup {
public:
    virtual ~SeriesMarkup() = default;

    virtual std::string math(const std::string& text, const std::string& /*latex*/) const { return text; }
    virtual void heading(const std::string& words) = 0;
    virtual void paragraph(const std::string& words) = 0;
    virtual void formulas(const std::vector<Formula>& formulas) = 0;
    virtual void table(const TextTable& table) = 0;
};

// The equations, recurrences, coefficients, radius, partial sums and worked steps.
void describe_series(const SeriesResult& result, SeriesMarkup& out);

TextTable sums_table(const PartialSums& sums, const SeriesMarkup& markup);
// What that table shows, a sentence each.
std::vector<std::string> sums_findings(const PartialSums& sums, const Expr& step,
                                       const RadiusEstimate& radius, const SeriesMarkup& markup);

// A fraction if there is one. Among fractions, a rounded value never looks like a whole number.
std::string series_number_text(const SeriesNumber& number, bool among_fractions);
// Two digits more than the working precision holds. The true value must be known.
std::string true_value_text(const PartialSums& sums);
// A time or a step: as typed if that is short, else in decimals.
std::string series_time_text(const Expr& time);
// "order 10 in double, at t = 0".
std::string series_subject(const SeriesResult& result, const SeriesMarkup& markup);

// Formulas one a line, with their equals signs under each other.
std::string formula_lines(const std::vector<Formula>& formulas, int indent);

std::string series_text(const std::string& title, const SeriesResult& result);
std::string series_latex(const SeriesResult& result);  // a whole document
std::string series_lesson(const std::string& title, const Json& header, const SeriesResult& result);
void add_series_fields(Json& json, const SeriesResult& result);

}  // namespace ulpine::detail::inline of_series_study
