#include "lib/base/number_text.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/validate/detail/presentation.hpp"

namespace ulpine::detail::validation {
namespace {

Json count_field(const DigitCount& digits) {
    return {{"last", resolved(digits.last)}, {"min", resolved(digits.min)}};
}

Json time_or_null(const std::optional<std::string>& time) { return time ? json_decimal(*time) : Json(); }

Json text_or_null(const std::optional<std::string>& text) {
    return text && !text->empty() ? Json(*text) : Json();
}

Json error_field(double log_error) {
    return json_decimal(log_error < HUGE_VAL ? format_magnitude(log_error, 4) : "inf");
}

Json diagnosis_field(const Diagnosis& one) {
    Json field{{"cause", name_of(one.cause)}, {"detail", one.detail}};
    if (!one.name.empty()) field["name"] = one.name;
    if (!one.value.empty()) field[one.cause == Cause::jump ? "t" : "value"] = json_decimal(one.value);
    return field;
}

Json replay_field(const Replay& replay) {
    return {{"method", replay.method},
            {"step", replay.step.empty() ? Json() : json_decimal(replay.step)},
            {"told", replay.was_told},
            {"truncation", error_field(replay.truncation)},
            {"difference", error_field(replay.difference)}};
}

Json orbit_field(const OrbitErrors& orbit) {
    return {{"gyrophase", error_field(std::log10(orbit.gyrophase))},
            {"guiding_centre", error_field(std::log10(orbit.guiding_centre))},
            {"pitch", error_field(std::log10(orbit.pitch))},
            {"energy", error_field(std::log10(orbit.energy))}};
}

Json tolerance_field(const ToleranceCheck& check) {
    return {{"rows_outside", check.rows_outside},
            {"worst", error_field(check.worst)},
            {"first_time", check.rows_outside > 0 ? json_decimal(check.first_time) : Json()}};
}

}  // namespace

Json Presentation::json() const {
    Json all = json_header("validate", &scenario);
    all["file"] = {
        {"name", table.name}, {"format", table.format}, {"ignored_columns", result.ignored_columns}};
    all["rows"] = result.rows;
    all["first_time"] = json_decimal(result.first_time);
    all["last_time"] = json_decimal(result.last_time);
    all["time_unit"] = text_or_null(result.time_unit);
    all["digits"] = count_field(result.digits);
    all["print_digits"] = result.print_digits;
    all["trusted_digits"] = options.trusted_digits;
    all["norm"] = name_of(options.norm);
    all["trusted_until"] = time_or_null(result.trusted_until);
    all["limit"] = name_of(result.limit);
    all["certainty"] = name_of(result.certainty);
    all["limit_detail"] = result.limit_detail;
    all["diagnosis"] = Json::array();
    for (const Diagnosis& one : result.diagnosis) all["diagnosis"].push_back(diagnosis_field(one));
    all["replay"] = result.replay ? replay_field(*result.replay) : Json();
    all["orbit"] = result.orbit ? orbit_field(*result.orbit) : Json();
    all["tolerance"] = result.tolerance ? tolerance_field(*result.tolerance) : Json();
    all["no_significant_digit"] = result.insignificant;
    all["verdict"] = verdict();
    all["growth"] = {
        {"law", name_of(result.growth.law)},
        {"exponent", result.growth.exponent},
        {"rate", result.growth.law == GrowthLaw::exponential ? Json(result.growth.rate) : Json()}};
    all["best_double"] = nullptr;
    if (result.best_double) {
        all["best_double"] = {{"digits", count_field(result.best_double->digits)},
                              {"trusted_until", time_or_null(result.best_double->trusted_until)}};
    }
    Json& variables = all["variables"] = Json::object();
    for (const VariableDigits& one : result.variables) {
        json_append(variables, one.name,
                    {{"column", one.column},
                     {"unit", text_or_null(one.unit)},
                     {"scale", json_decimal(to_decimal(one.scale, 6))},
                     {"digits", count_field(one.digits)}});
    }
    Json& invariants = all["invariants"] = Json::object();
    for (const InvariantDrift& one : result.invariants) {
        json_append(invariants, one.name,
                    {{"final", json_decimal(to_decimal(one.final, 4))},
                     {"max", json_decimal(to_decimal(one.max, 4))},
                     {"reference_max", json_decimal(to_decimal(one.reference_max, 4))}});
    }
    all["unread"] = text_or_null(result.unread);
    all["unreadable"] = table.unreadable;
    all["solver_failure"] = text_or_null(table.solver_failure);
    all["unreached"] = text_or_null(result.unreached);
    all["reference"] = {{"digits", resolved(result.reference_digits)},
                        {"bits", result.reference_bits},
                        {"stored", result.used_stored}};
    flags::add_proof_fields(all, result.proof);
    all["history"] = {{"t", result.times}, {"digits", Json::array()}};
    for (const double digits : result.history) all["history"]["digits"].push_back(resolved(digits));
    return all;
}

}  // namespace ulpine::detail::validation
