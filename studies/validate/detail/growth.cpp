#include "lib/expr/constant.hpp"
#include "studies/validate/detail/limit.hpp"

namespace ulpine::detail::validation {

ErrorGrowth fit_growth(const Subject& subject, const Comparison& comparison, std::span<const double> digits,
                       double floor_digits) {
    const Mpfr start = evaluate(subject.problem.system.start, bits_of(comparison.kept[0].time));
    const Mpfr unit = evaluate(subject.columns.time.factor, 64);
    std::vector<double> elapsed;   // in the table's unit
    std::vector<double> envelope;  // log10 of the largest error so far, while a digit is left
    for (std::size_t i = 0; i < digits.size() && digits[i] > 1; ++i) {
        elapsed.push_back(static_cast<double>(abs(comparison.kept[i].time - start) / unit));
        envelope.push_back(i == 0 ? -digits[i] : std::max(envelope.back(), -digits[i]));
    }
    if (envelope.empty()) return {};
    // Growth that rises out of the print rounding is measured from there.
    const double lowest = envelope.back() > 1.5 - floor_digits ? 0.3 - floor_digits : -HUGE_VAL;
    std::vector<double> log_times, log_errors;
    for (std::size_t i = 0; i < envelope.size(); ++i) {
        if (elapsed[i] < elapsed.back() / 10 || envelope[i] < lowest) continue;
        log_times.push_back(std::log10(elapsed[i] / elapsed.back()));
        log_errors.push_back(envelope[i]);
    }
    if (log_times.empty() || !(log_times.front() < std::log10(0.95))) return {};
    ErrorGrowth growth = classify_growth(log_times, log_errors);
    growth.rate /= elapsed.back();
    return growth;
}

}  // namespace ulpine::detail::validation
