#include <cmath>

#include "lib/expr/constant.hpp"
#include "studies/series/detail/views.hpp"

namespace ulpine::detail::inline of_series_study {
namespace {

template <class T>
Json value_or_null(const std::optional<T>& value) {
    return value ? Json(*value) : Json();
}

// A decimal, since it may lie beyond the range of a double.
Json size_json(double size) { return std::isnan(size) ? Json() : json_decimal(format_magnitude(size, 3)); }

// A fraction is text.
Json number_json(const SeriesNumber& number, bool among_fractions) {
    if (!among_fractions && number.value != 0) return json_number(number.value);
    const std::string text = series_number_text(number, among_fractions);
    return number.exact && number.exact->get_den() != 1 ? Json(text) : json_decimal(text);
}

Json formula_json(const Formula& formula) {
    return {{"text", formula.text.left + " = " + formula.text.right},
            {"latex", formula.latex.left + " = " + formula.latex.right}};
}

Json formulas_json(const std::vector<Formula>& formulas) {
    Json list = Json::array();
    for (const Formula& formula : formulas) list.push_back(formula_json(formula));
    return list;
}

Json radius_json(const RadiusEstimate& radius) {
    constexpr const char* kinds[] = {"finite", "growing", "polynomial", "unknown"};
    Json json{{"kind", kinds[static_cast<int>(radius.kind)]},
              {"estimate", size_json(radius.size)},
              {"order", radius.order}};
    if (radius.kind == RadiusEstimate::Kind::polynomial) json["degree"] = radius.degree;
    return json;
}

Json sums_json(const PartialSums& sums) {
    Json rows = Json::array();
    for (const PartialSums::Row& row : sums.rows) {
        rows.push_back({{"order", rows.size()},
                        {"value", json_number(row.value)},
                        {"error", size_json(row.error.size)},
                        {"error_is_bound", row.error.is_bound},
                        {"next_term", size_json(row.next_term)},
                        {"roundoff", size_json(row.roundoff)}});
    }
    return {{"true_value", sums.truth ? json_decimal(true_value_text(sums)) : Json()},
            {"roundoff_from", value_or_null(sums.roundoff_from)},
            {"cancelled_digits", value_or_null(sums.cancelled_digits)},
            {"rows", std::move(rows)}};
}

Json branch_json(const WorkedStep::Branch& branch, const SeriesResult& result) {
    Json state = Json::object();
    for (std::size_t i = 0; i < branch.sums.size(); ++i)
        json_append(state, result.worked_names[i], number_json(branch.sums[i].total, result.exact));
    return {{"state", std::move(state)},
            {"error", size_json(branch.error.size)},
            {"error_is_bound", branch.error.is_bound}};
}

}  // namespace

void add_series_fields(Json& json, const SeriesResult& result) {
    const auto time = [&](const Expr& value) { return json_number(evaluate(value, result.precision.bits)); };
    json["t"] = time(result.start);
    json["order"] = result.order;
    json["bits"] = result.precision.bits;
    json["exact"] = result.exact;
    json["constants"] = formulas_json(result.form.constants);
    Json& auxiliaries = json["auxiliaries"] = Json::array();
    for (const WrittenForm::Auxiliary& auxiliary : result.form.auxiliaries) {
        auxiliaries.push_back({{"name", auxiliary.definition.text.left},
                               {"definition", formula_json(auxiliary.definition)},
                               {"recurrence", formula_json(auxiliary.recurrence)}});
    }
    json["equations"] = formulas_json(result.form.equations);
    json["recurrences"] = formulas_json(result.form.recurrences);

    Json& coefficients = json["coefficients"];
    for (std::size_t i = 0; i < result.names.size(); ++i) {
        Json row = Json::array();
        for (const SeriesNumber& number : result.coefficients[i])
            row.push_back(number_json(number, result.exact));
        json_append(coefficients, result.names[i], std::move(row));
    }
    json["radius"] = radius_json(result.radius);
    if (!result.step) return;

    json["step"] = time(*result.step);
    for (const PartialSums& sums : result.sums)
        json_append(json["partial_sums"], result.names[sums.variable], sums_json(sums));
    for (const WorkedStep& step : result.steps) {
        json["worked_steps"].push_back({{"t", time(step.end)},
                                        {"tethered", branch_json(step.tethered, result)},
                                        {"untethered", branch_json(step.untethered, result)}});
    }
}

}  // namespace ulpine::detail::inline of_series_study
