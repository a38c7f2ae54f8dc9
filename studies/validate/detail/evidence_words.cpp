#include "lib/expr/constant.hpp"
#include "lib/integrate/method_table.hpp"
#include "studies/validate/detail/limit.hpp"
#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

// In the digits that the fit determines.
std::string fitted_text(const FittedFault& found) {
    return decimal(found.value, std::chars_format::general, std::max(found.digits, 1));
}

std::string gain_text(const FittedFault& found) {
    return " With that allowed for, the errors of rows that were not fitted fall by a factor of " +
           number_text(static_cast<double>(found.gain), 1) + ".";
}

}  // namespace

Diagnosis parameter_diagnosis(const FittedFault& found, Certainty certainty) {
    const Fault& fault = found.fault;
    const std::string unit = fault.unit_name.empty() ? "" : " " + fault.unit_name;
    return {Cause::parameter,
            "The run has " + fault.name + " = " + fitted_text(found) + unit + ", not " +
                number_text(approximate(fault.stated), std::max(found.digits + 2, 6)) + unit + "." +
                gain_text(found),
            certainty, fault.name, fitted_text(found)};
}

std::string term_text(const FittedFault& found) {
    const std::string& term = found.fault.name;
    const std::string value = fitted_text(found);
    return (found.fault.kind == Fault::Kind::added_term
                ? "The run has a further term, " + value + " times " + term
            : found.fault.kind == Fault::Kind::constant
                ? "The run has " + term + " = 0, as if its term were missing"
            : found.value == 0 ? "The run lacks " + term
            : value == "-1"    ? "The run has the other sign on " + term
                               : "The run has a factor of " + value + " on " + term) +
           "." + gain_text(found);
}

Diagnosis jump_diagnosis(const TableErrors& table, const Spikes& spikes) {
    const KeptRow& before = table.comparison.kept[spikes.rows[0] - 1];
    const KeptRow& after = table.comparison.kept[spikes.rows[0]];
    const std::string& unit = table.subject.columns.time.unit;
    const Mpfr middle = (before.time + after.time) / 2 / evaluate(table.subject.columns.time.factor, 64);
    return {Cause::jump,
            "The state jumps between " + time_text(value_text(before.time_cell), "") + " and " +
                time_text(value_text(after.time_cell), unit).substr(4) +
                (spikes.rows.size() > 1 ? ", and again later" : "") +
                ". On either side the rows follow the equations " +
                number_text(static_cast<double>(spikes.ratio), 1) +
                " times as closely. If the jump is meant, state it as an event that sets the state.",
            Certainty::shown, "", to_decimal(rounded(middle, 53))};
}

std::string step_text(const TableErrors& table, const RunSettings& settings) {
    return settings.step
               ? number_text(std::abs(approximate(*settings.step / table.subject.columns.time.factor)), 7)
               : "";
}

std::string method_text(const TableErrors& table, const RunSettings& settings) {
    const MethodInfo& method = info_of(settings.method);
    const std::string& unit = table.subject.columns.time.unit;
    std::string text = (settings.staggered ? "staggered " : "") + method.label;
    if (method.has_stages) text += " of " + counted(settings.stages, "stage");
    if (settings.step)
        return text + " with a step of " + step_text(table, settings) + (unit.empty() ? "" : " " + unit);
    if (settings.tolerance)
        return text + " at a tolerance of " + number_text(approximate(*settings.tolerance));
    return text + (method.order == 0 ? "" : " with its steps fitted to the rows");
}

std::string type_text(int bits) {
    return bits == 11   ? "half precision"
           : bits == 24 ? "single precision"
           : bits == 53 ? "double"
                        : std::to_string(bits) + " bits";
}

std::string error_text(Real error) { return format_magnitude(static_cast<double>(std::log10(error))); }

}  // namespace ulpine::detail::validation
