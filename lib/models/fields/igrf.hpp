#pragma once

#include "lib/base/text.hpp"
#include "lib/models/coefficient_file.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/harmonics.hpp"

namespace ulpine::detail::inline of_models {

// Its inputs are the nanotesla, and then the coefficients.
inline Field read_igrf_field(const KeyReader& table, const FieldUnits& units) {
    constexpr int highest_degree = 100;
    const std::string path = table.path("file");
    const auto file = table.at("file", [&] { return std::make_shared<const CoefficientFile>(path); });
    const int limit = std::min(file->degree(), highest_degree);
    if (!table.has("degree") && file->degree() > limit)
        table.fail("degree", "is missing; the model goes to degree " + std::to_string(file->degree()) +
                                 ", and at most " + std::to_string(limit) + " can be used");
    const int degree = table.whole_number("degree", 1, limit).value_or(limit);
    const auto step = [file, degree, place = table.fault("date", "")](const std::vector<Expr>& date) {
        try {
            if (!date[0].is_constant()) throw InputError("must be a constant");
            std::vector<Expr> values = file->at(date[0], degree);
            std::ranges::copy(harmonic_field(values), std::back_inserter(values));
            return values;
        } catch (const InputError& error) {
            throw InputError(place + error.what());
        }
    };
    // 2020-03-01 would be a subtraction, and come to 2016.
    const auto is_calendar_date = [](const std::string& text) {
        return text.find_first_not_of("0123456789-/") == std::string::npos &&
               std::ranges::count_if(text, [](char letter) { return !is_digit(letter); }) > 0;
    };
    if (table.has("date") && is_calendar_date(table.text("date")))
        throw InputError(table.must_be("date", "a decimal year, such as 2020.5"));
    const Expr date = file->varies() || table.has("date") ? table.measure("date").value : file->first_date();
    const std::vector<Expr> values = Expr::deferred(step, {date});
    const Expr nanotesla = Expr("1e-9") / units.magnetic;
    const auto field = values.end() - 3;
    Field result{.magnetic = nanotesla * Vector{field[0], field[1], field[2]}, .inputs = {nanotesla}};
    result.inputs.insert(result.inputs.end(), values.begin(), field);
    return result;
}

inline FieldModel igrf_field() {
    return {.name = "igrf",
            .keys = {"file", "date", "degree"},
            .read = read_igrf_field,
            .potential =
                [](const Field& field, auto) {
                    return field.inputs[0] * harmonic_potential(std::span(field.inputs).subspan(1));
                },
            .theory = {.has_planet = true},
            .own_length = 6371200};
}

}  // namespace ulpine::detail::inline of_models
