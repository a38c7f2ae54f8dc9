#pragma once

#include <span>

namespace ulpine {

enum class GrowthLaw { unknown, flat, square_root, linear, quadratic, exponential };

struct ErrorGrowth {
    GrowthLaw law = GrowthLaw::unknown;  // also for a power steeper than quadratic
    double exponent = 0;                 // of the power of the time that fits best
    double rate = 0;                     // if exponential: the error goes as exp(rate t)

    bool is_faster_than_quadratic() const { return law == GrowthLaw::exponential || exponent >= 2.6; }
};

// Fits a power of the time and an exponential to errors, and names the one that fits. Both lists hold log10.
// The times rise, and the rate is per unit of the last of them. It takes five points.
ErrorGrowth classify_growth(std::span<const double> log_times, std::span<const double> log_errors);

}  // namespace ulpine
