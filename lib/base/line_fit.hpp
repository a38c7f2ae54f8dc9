#pragma once

#include <optional>
#include <span>

namespace ulpine {

struct LineFit {
    double slope = 0;
    double intercept = 0;

    double at(double x) const { return slope * x + intercept; }
};

// Least squares. Empty unless x takes two values.
inline std::optional<LineFit> fit_line(std::span<const double> x, std::span<const double> y) {
    double mean_x = 0, mean_y = 0, spread = 0, covariance = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
        const double offset = x[i] - mean_x, count = static_cast<double>(i + 1);
        mean_x += offset / count;
        mean_y += (y[i] - mean_y) / count;
        spread += offset * (x[i] - mean_x);
        covariance += offset * (y[i] - mean_y);
    }
    if (!(spread > 0)) return std::nullopt;
    return LineFit{covariance / spread, mean_y - covariance / spread * mean_x};
}

}  // namespace ulpine
