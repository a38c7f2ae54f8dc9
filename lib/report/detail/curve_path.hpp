#pragma once

#include "lib/report/detail/axis_scale.hpp"

namespace ulpine::detail::inline of_report {

// Path commands for the curve, clipped to the axes. A long curve is thinned without moving it by more
// than about a pixel, so spikes stay, and the size is bounded by the area of the plot.
std::string curve_path(const Curve& curve, const AxisScale& x, const AxisScale& y);

// Where to put markers: on a curve that has them, as many as stay legible; on one that has none,
// on each point between two gaps, which no line would show.
std::vector<CanvasPoint> marker_places(const Curve& curve, const AxisScale& x, const AxisScale& y);

inline bool has_markers(const Curve& curve) { return curve.markers || curve.line == LineStyle::none; }

}  // namespace ulpine::detail::inline of_report
