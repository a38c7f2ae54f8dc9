#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

constexpr int color_levels = 64;

// From dark violet through teal to yellow. Its lightness rises evenly, so it also reads in grey.
std::string ramp_color(int level) {
    constexpr std::array<std::array<double, 3>, 5> stops{
        {{68, 1, 84}, {59, 82, 139}, {33, 145, 140}, {94, 201, 98}, {253, 231, 37}}};
    const double place = (level + 0.5) / color_levels * (stops.size() - 1);
    const auto stop = static_cast<std::size_t>(place);
    std::string color = "#";
    for (std::size_t i = 0; i < 3; ++i) {
        const long part =
            std::lround(std::lerp(stops[stop][i], stops[stop + 1][i], place - std::floor(place)));
        color.append(1, "0123456789abcdef"[part / 16]).append(1, "0123456789abcdef"[part % 16]);
    }
    return color;
}

AxisScale value_scale(const ColorMap& map, double length) {
    AxisScale scale{.length = length, .vertical = true};
    for (const Tile& tile : map.tiles) scale.include(tile.value);
    PlotAxis axis = map.value;
    if (scale.low < scale.high) {
        axis.min = axis.min.value_or(scale.low);
        axis.max = axis.max.value_or(scale.high);
    }
    scale.settle(axis);
    return scale;
}

}  // namespace

void draw_tiles(Canvas& canvas, const ColorMap& map, const AxisScale& x, const AxisScale& y) {
    constexpr double dot = 2.5;
    const AxisScale scale = value_scale(map, color_levels);
    const auto across = [&](double value, double more) {
        return std::clamp(x.pixel(value) + more, 0.0, x.length);
    };
    const auto down = [&](double value, double more) {
        return std::clamp(y.pixel(value) + more, 0.0, y.length);
    };
    std::map<int, std::string> outlines;
    for (const Tile& tile : map.tiles) {
        if (!std::isfinite(tile.value + tile.left + tile.right + tile.bottom + tile.top)) continue;
        const double level = map.value.names.empty() ? color_levels - scale.pixel(tile.value) : tile.value;
        const double reach = tile.left == tile.right ? dot : 0;
        outlines[static_cast<int>(std::clamp(level, 0.0, color_levels - 1.0))] +=
            box_outline({across(tile.left, -reach), down(tile.top, -reach), across(tile.right, reach),
                         down(tile.bottom, reach)});
    }
    for (const auto& [level, outline] : outlines)
        canvas.tiles(outline,
                     map.value.names.empty() ? ramp_color(level) : std::string(palette_color(level)));
}

void draw_color_bar(Canvas& canvas, const ColorMap& map, CanvasPoint size) {
    constexpr double gap = 14, width = 14;
    const AxisScale scale = value_scale(map, size.y);
    Canvas bar;
    for (int level = 0; level < color_levels; ++level) {
        const double height = size.y / color_levels;
        bar.tiles(box_outline({0, size.y - (level + 1) * height, width, size.y - level * height}),
                  ramp_color(level));
    }
    draw_frame(bar, {width, size.y});
    for (const Tick& tick : major_ticks(scale)) {
        const double at = scale.pixel(tick.value);
        bar.line({width, at}, {width + 4, at}, {.width = 0.7});
        bar.text({width + 7, at}, tick.label, {.anchor = TextStyle::start});
    }
    bar.text({bar.bounds().right + 10, size.y / 2}, {map.value.label}, {.size = 13, .rotation = 90});
    canvas.place(bar, {size.x + gap, 0});
}

}  // namespace ulpine::detail::inline of_report
