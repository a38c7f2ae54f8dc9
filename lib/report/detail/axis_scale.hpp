#pragma once

#include <limits>

#include "lib/report/detail/canvas.hpp"

namespace ulpine::detail::inline of_report {

// Maps a range of values, or of their log10, to pixels. The ends are long doubles so that the span of
// any two doubles is finite.
struct AxisScale {
    long double low = std::numeric_limits<long double>::infinity();
    long double high = -std::numeric_limits<long double>::infinity();
    double length = 0;  // in pixels
    bool log = false;
    bool vertical = false;
    bool whole = true;  // all values are integers, such as orders, so ticks need no fractions
    std::vector<std::string> names{};

    void include(double value);  // ignores what is not finite
    // After the last include(): adds a margin, applies the axis' own limits and makes low < high.
    void settle(const PlotAxis& axis);

    long double span() const { return high - low; }
    double pixel(long double value) const;  // from the left or the top
};

struct Tick {
    long double value;
    CanvasText label;
};

// Round values, as many as have room for their labels.
std::vector<Tick> major_ticks(const AxisScale& scale);
std::vector<long double> minor_ticks(const AxisScale& scale);

}  // namespace ulpine::detail::inline of_report
