#pragma once

#include "lib/report/detail/axis_scale.hpp"

// A panel is a canvas whose origin is the top left corner of its data. Its parts are added from the
// inside out, each beyond what is there already.

namespace ulpine::detail::inline of_report {

inline constexpr CanvasPoint panel_size{440, 290};

Canvas draw_panel(const LinePlot& plot);
Canvas draw_panel(const HeatMap& map);
Canvas draw_panel(const BarChart& chart);

// Grid lines, ticks and their labels. `across` is the length of the other axis.
void draw_axis(Canvas& canvas, const AxisScale& scale, double across);
void draw_frame(Canvas& canvas, CanvasPoint size);

// Names under equal slots of the width; slanted, and then fewer, where they would touch.
void draw_slot_names(Canvas& canvas, const std::vector<std::string>& names, CanvasPoint size);

void draw_title(Canvas& canvas, const std::string& title, double centre, double width, double font_size = 13);

struct LegendEntry {
    std::string label;
    Canvas sample;  // centred on the origin, at most 26 pixels wide
};

// A colour of the palette for each label.
std::vector<LegendEntry> swatches(const std::vector<std::string>& labels, double opacity = 1);

// The outermost parts of a panel. Legend entries without a label are left out.
void annotate(Canvas& canvas, CanvasPoint size, const std::string& title, const std::string& x_label,
              const std::string& y_label, std::vector<LegendEntry> legend);

// Path commands for the curve, clipped to the axes. A long curve is thinned without moving it by more
// than about a pixel, so spikes stay, and the size is bounded by the area of the plot.
std::string curve_path(const Curve& curve, const AxisScale& x, const AxisScale& y);

// Where to put markers: on a curve that has them, as many as stay legible; on one that has none,
// on each point between two gaps, which no line would show.
std::vector<CanvasPoint> marker_places(const Curve& curve, const AxisScale& x, const AxisScale& y);

// Shades what the curve covers, if it swings too fast to be drawn as a line; else draws nothing.
bool draw_as_band(Canvas& canvas, const Curve& curve, std::string_view color, const AxisScale& x,
                  const AxisScale& y);

void draw_tiles(Canvas& canvas, const ColorMap& map, const AxisScale& x, const AxisScale& y);
void draw_color_bar(Canvas& canvas, const ColorMap& map, CanvasPoint size);

inline bool has_markers(const Curve& curve) { return curve.markers || curve.line == LineStyle::none; }

}  // namespace ulpine::detail::inline of_report
