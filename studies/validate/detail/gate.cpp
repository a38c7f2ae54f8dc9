#include "studies/validate/detail/gate.hpp"

#include "studies/validate/detail/words.hpp"

namespace ulpine::detail::validation {
namespace {

std::string why_inaccurate(const Options& given, const Presentation& judged) {
    const Validation& result = judged.result;
    const double required = judged.options.trusted_digits;
    if (given.has("--require-digits") && result.digits.min < required) {
        return number_text(required) + " digits are required, but " +
               (result.trusted_until
                    ? "they hold only until " + time_text(*result.trusted_until, result.time_unit)
                    : "the first row has fewer");
    }
    if (result.tolerance && result.tolerance->rows_outside > 0)
        return result.tolerance->first_name + " is outside the tolerance at " +
               time_text(result.tolerance->first_time, result.time_unit);
    // A quantity such as the energy is blind to a wrong field.
    const bool has_wrong_number =
        std::ranges::count(result.diagnosis, Cause::parameter, &Diagnosis::cause) > 0;
    if (!judged.options.quantities.empty() && (has_wrong_number || result.limit == Limit::equations))
        return "the quantities hold, but the file solves other equations";
    return "";
}

std::string why_unjudged(const Presentation& judged) {
    const Validation& result = judged.result;
    if (!result.unread.empty()) return "digits are required of every row, but " + result.unread;
    if (!judged.table.unreadable.empty())
        return "digits are required of all the data, but " + judged.table.unreadable[0];
    if (!judged.table.solver_failure.empty())
        return "the solver reported a failure: " + judged.table.solver_failure;
    return result.only_the_start ? "only the start was judged" : "";
}

}  // namespace

void apply_gates(const Options& given, const Presentation& judged, bool judges_accuracy, Answer& answer) {
    const auto fail = [&](Status status, const std::string& reason) {
        if (!reason.empty() && answer.status == Status::done)
            std::tie(answer.status, answer.failure) = std::pair(status, judged.table.name + ": " + reason);
    };
    const bool is_gate = given.has("--require-digits") || judged.result.tolerance;
    if (is_gate && judges_accuracy) fail(Status::requirement_unmet, why_inaccurate(given, judged));
    fail(judged.options.proof == ProofMode::required ? Status::requirement_unmet : Status::cannot_go_on,
         judged.result.unreached);
    if (is_gate) fail(Status::requirement_unmet, why_unjudged(judged));
}

}  // namespace ulpine::detail::validation
