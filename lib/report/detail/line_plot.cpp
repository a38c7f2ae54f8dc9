#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

constexpr double marker_radius = 3.2;

// The frame takes the data's shape, unless that would be a sliver: then the thin axis shows more.
void equalise_scales(AxisScale& x, AxisScale& y, const LinePlot& plot) {
    constexpr double shortest = 190;
    const long double per_pixel = std::max(x.span() / x.length, y.span() / std::max(y.length, 350.0));
    for (const auto& [scale, axis] : {std::pair(&x, &plot.x), std::pair(&y, &plot.y)}) {
        scale->length = std::max(shortest, static_cast<double>(std::round(scale->span() / per_pixel)));
        const long double extra = scale->length * per_pixel - scale->span();
        const long double below = axis->min && !axis->max ? 0 : extra / 2;
        scale->low -= below;
        scale->high += extra - below;
    }
}

// A map of rectangles fills its frame.
void settle_scale(AxisScale& scale, PlotAxis axis, const ColorMap& map) {
    if (!map.tiles.empty() && map.tiles[0].left != map.tiles[0].right) {
        axis.min = axis.min.value_or(scale.low);
        axis.max = axis.max.value_or(scale.high);
    }
    scale.settle(axis);
}

std::pair<AxisScale, AxisScale> scales_of(const LinePlot& plot) {
    AxisScale x{.length = plot.width}, y{.length = plot.height, .vertical = true};
    const auto include = [&](double left, double right, double bottom, double top) {
        for (const double value : {left, right}) x.include(value);
        for (const double value : {bottom, top}) y.include(value);
    };
    for (const Disc& disc : plot.discs) include(-disc.radius, disc.radius, -disc.radius, disc.radius);
    for (const Tile& tile : plot.map.tiles) include(tile.left, tile.right, tile.bottom, tile.top);
    for (const Curve& curve : plot.curves) {
        if (curve.x.size() != curve.y.size()) {
            throw std::invalid_argument("the curve '" + curve.label + "' has x and y of different lengths");
        }
        for (std::size_t i = 0; i < curve.x.size(); ++i) {
            x.include(curve.x[i]);  // a gap at either end still shows as one
            if (std::isfinite(curve.x[i])) y.include(curve.y[i]);
        }
    }
    for (const ReferenceLine& line : plot.references) (line.vertical ? x : y).include(line.value);
    settle_scale(x, plot.x, plot.map);
    settle_scale(y, plot.y, plot.map);
    if (plot.equal_aspect) equalise_scales(x, y, plot);
    return {x, y};
}

LegendEntry line_entry(const std::string& label, const Pen& pen) {
    LegendEntry entry{label, {}};
    entry.sample.line({-12, 0}, {12, 0}, pen);
    return entry;
}

LegendEntry draw_curve(Canvas& canvas, const Curve& curve, std::size_t color, const AxisScale& x,
                       const AxisScale& y) {
    if (curve.band && draw_as_band(canvas, curve, palette_color(color), x, y))
        return line_entry(curve.label, {palette_color(color), 6});
    if (curve.dots && !curve.band) {
        canvas.dots(marker_places(curve, x, y), palette_color(color), 0.9);
        LegendEntry entry{curve.label, {}};
        entry.sample.dots({{6, 0}}, palette_color(color), marker_radius);
        return entry;
    }
    const std::string path = curve_path(curve, x, y);
    const bool crowded = path.size() > 20'000;
    Pen pen{palette_color(color), crowded ? 1 : 1.6, curve.line};
    canvas.path(path, pen);
    const std::vector<CanvasPoint> places = marker_places(curve, x, y);
    canvas.markers(places, color, places.size() > 200 ? marker_radius / 2.4 : marker_radius);

    pen.width = 1.6;
    LegendEntry entry = line_entry(curve.label, pen);
    if (has_markers(curve) || (path.empty() && !places.empty()))
        entry.sample.markers({{0, 0}}, color, marker_radius);
    return entry;
}

LegendEntry draw_disc(Canvas& canvas, const Disc& disc, const AxisScale& x, const AxisScale& y) {
    constexpr int corners = 180;
    constexpr std::string_view grey = "#c8c8c8";
    std::vector<CanvasPoint> outline;
    for (int i = 0; i < corners; ++i) {
        const double angle = 2 * std::numbers::pi * i / corners;
        outline.push_back({std::clamp(x.pixel(disc.radius * std::cos(angle)), 0.0, x.length),
                           std::clamp(y.pixel(disc.radius * std::sin(angle)), 0.0, y.length)});
    }
    canvas.area(polygon(outline), grey);
    LegendEntry entry{disc.label, {}};
    entry.sample.dots({{4, 0}}, grey, 6);
    return entry;
}

void draw_references(Canvas& canvas, const LinePlot& plot, const AxisScale& x, const AxisScale& y,
                     std::vector<LegendEntry>& legend) {
    // Grey lines differ in shade and dashes, so that the legend can tell them apart.
    int greys = 0;
    for (const ReferenceLine& line : plot.references) {
        const AxisScale& scale = line.vertical ? x : y;
        if (!(line.value >= scale.low && line.value <= scale.high)) continue;
        Pen pen{.width = 1, .style = LineStyle::dashed};
        if (line.color >= 0) {
            pen.color = palette_color(static_cast<std::size_t>(line.color));
        } else {
            pen.color = greys % 4 < 2 ? "#555" : "#aaa";
            if (greys % 2 == 1) pen = {pen.color, 1.4, LineStyle::dotted};
            if (!line.label.empty()) ++greys;
        }
        const double at = scale.pixel(line.value);
        canvas.line(line.vertical ? CanvasPoint{at, 0} : CanvasPoint{0, at},
                    line.vertical ? CanvasPoint{at, y.length} : CanvasPoint{x.length, at}, pen);
        legend.push_back(line_entry(line.label, pen));
    }
}

}  // namespace

Canvas draw_panel(const LinePlot& plot) {
    const auto [x, y] = scales_of(plot);
    Canvas canvas;
    draw_axis(canvas, x, y.length);
    draw_axis(canvas, y, x.length);
    std::vector<LegendEntry> legend = swatches(plot.map.value.names);
    draw_tiles(canvas, plot.map, x, y);
    if (!plot.map.tiles.empty() && legend.empty()) draw_color_bar(canvas, plot.map, {x.length, y.length});
    for (const Disc& disc : plot.discs) legend.push_back(draw_disc(canvas, disc, x, y));
    for (std::size_t i = 0; i < plot.curves.size(); ++i) {
        const Curve& curve = plot.curves[i];
        legend.push_back(
            draw_curve(canvas, curve, curve.color < 0 ? i : static_cast<std::size_t>(curve.color), x, y));
    }
    draw_references(canvas, plot, x, y, legend);
    draw_frame(canvas, {x.length, y.length});
    annotate(canvas, {x.length, y.length}, plot.title, plot.x.label, plot.y.label, std::move(legend));
    return canvas;
}

}  // namespace ulpine::detail::inline of_report
