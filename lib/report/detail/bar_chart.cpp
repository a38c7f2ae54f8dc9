#include <algorithm>
#include <cmath>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

struct Bar {
    std::size_t part;
    double top;  // log10
};

// For a stack: from the bottom up, each with the running sum as its top.
std::vector<Bar> bars_of(const BarChart& chart, std::size_t group) {
    std::vector<Bar> bars;
    for (std::size_t part = 0; part < chart.parts.size(); ++part) {
        const std::vector<double>& values = chart.parts[part].values;
        if (group < values.size() && std::isfinite(values[group])) bars.push_back({part, values[group]});
    }
    if (!chart.stacked) return bars;
    std::ranges::sort(bars, {}, [](const Bar& bar) { return std::pair(bar.top, bar.part); });
    for (std::size_t i = 1; i < bars.size(); ++i) {
        bars[i].top += std::log10(1 + std::pow(10.0, bars[i - 1].top - bars[i].top));
    }
    return bars;
}

AxisScale scale_of(const BarChart& chart) {
    AxisScale y{.length = panel_size.y, .vertical = true};
    for (std::size_t group = 0; group < chart.groups.size(); ++group) {
        for (const Bar& bar : bars_of(chart, group)) y.include(bar.top);
    }
    // A log axis has no zero: the bars rise from a decade safely below the smallest.
    PlotAxis axis{.log = true};
    if (y.low <= y.high) axis.min = static_cast<double>(std::floor(y.low - std::max(0.5L, y.span() / 20)));
    y.settle(axis);
    return y;
}

}  // namespace

Canvas draw_panel(const BarChart& chart) {
    const AxisScale y = scale_of(chart);
    const double groups = std::max(1.0, static_cast<double>(chart.groups.size()));
    const double abreast = chart.stacked ? 1 : std::max(1.0, static_cast<double>(chart.parts.size()));
    const CanvasPoint size{std::clamp(groups * (5 * abreast + 6), panel_size.x, 2 * panel_size.x), y.length};
    const double slot = size.x / groups, bar_width = std::min(0.76 * slot / abreast, 44.0);

    Canvas canvas;
    draw_axis(canvas, y, size.x);
    for (std::size_t group = 0; group < chart.groups.size(); ++group) {
        const double first = (static_cast<double>(group) + 0.5) * slot - abreast * bar_width / 2;
        double base = size.y;
        for (const auto& [part, top] : bars_of(chart, group)) {
            const double left = first + (chart.stacked ? 0 : bar_width * static_cast<double>(part));
            canvas.rectangle({left, y.pixel(top), left + bar_width, base}, palette_color(part));
            if (chart.stacked) base = y.pixel(top);
        }
    }
    draw_frame(canvas, size);
    draw_slot_names(canvas, chart.groups, size);
    std::vector<std::string> labels(chart.parts.size());
    std::ranges::transform(chart.parts, labels.begin(), &BarPart::label);
    annotate(canvas, size, chart.title, chart.x_label, chart.y_label, swatches(labels));
    return canvas;
}

}  // namespace ulpine::detail::inline of_report
