#include "lib/base/growth_law.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "lib/base/line_fit.hpp"

namespace ulpine {

ErrorGrowth classify_growth(std::span<const double> log_times, std::span<const double> log_errors) {
    std::vector<double> times(log_times.size());
    for (std::size_t i = 0; i < times.size(); ++i) times[i] = std::pow(10, log_times[i] - log_times.back());
    const auto power = fit_line(log_times, log_errors), exponential = fit_line(times, log_errors);
    if (times.size() < 5 || !power || !exponential) return {};
    double power_misfit = 0, exponential_misfit = 0;
    for (std::size_t i = 0; i < times.size(); ++i) {
        power_misfit += std::pow(log_errors[i] - power->at(log_times[i]), 2);
        exponential_misfit += std::pow(log_errors[i] - exponential->at(times[i]), 2);
    }
    ErrorGrowth growth{.exponent = power->slope};
    const bool steep = growth.is_faster_than_quadratic();
    // Chaos stretches errors unevenly, so steep growth need only fit an exponential about as well.
    if (growth.exponent > 1 && exponential_misfit < (steep ? 2 : 0.25) * power_misfit)
        return {GrowthLaw::exponential, growth.exponent, exponential->slope * std::numbers::ln10};
    if (!steep) growth.law = growth.exponent < 1.5 ? GrowthLaw::linear : GrowthLaw::quadratic;
    if (growth.exponent < 0.75)
        growth.law = growth.exponent < 0.25 ? GrowthLaw::flat : GrowthLaw::square_root;
    return growth;
}

}  // namespace ulpine
