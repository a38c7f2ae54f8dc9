#include "lib/report/plot.hpp"

#include <algorithm>

#include "lib/report/detail/panel.hpp"

namespace ulpine {
namespace {

detail::Canvas canvas_of(const Plot& plot) {
    return std::visit([](const auto& kind) { return detail::draw_panel(kind); }, plot);
}

}  // namespace

PlotGrid without_titles(PlotGrid grid) {
    grid.title.clear();
    for (Plot& panel : grid.panels) std::visit([](auto& plot) { plot.title.clear(); }, panel);
    return grid;
}

std::string to_svg(const Plot& plot) {
    return canvas_of(plot).document(std::visit([](const auto& kind) { return kind.title; }, plot));
}

std::string to_svg(const PlotGrid& grid) {
    constexpr double gap = 24;
    const auto columns = static_cast<std::size_t>(std::max(grid.columns, 1));
    // Each row and column takes the largest margins of its panels, so that their frames line up.
    std::vector<detail::Canvas> panels;
    std::vector<detail::CanvasBox> column_boxes(columns), row_boxes(grid.panels.size() / columns + 1);
    for (std::size_t i = 0; i < grid.panels.size(); ++i) {
        panels.push_back(canvas_of(grid.panels[i]));
        column_boxes[i % columns].include(panels[i].bounds());
        row_boxes[i / columns].include(panels[i].bounds());
    }
    detail::Canvas canvas;
    detail::CanvasPoint corner;
    for (std::size_t i = 0; i < panels.size(); ++i) {
        const detail::CanvasBox &column = column_boxes[i % columns], &row = row_boxes[i / columns];
        canvas.place(panels[i], {corner.x - column.left, corner.y - row.top});
        corner.x += column.right - column.left + gap;
        if ((i + 1) % columns == 0) corner = {0, corner.y + row.bottom - row.top + gap};
    }
    detail::draw_title(canvas, grid.title, canvas.bounds().right / 2, canvas.bounds().right, 15);
    return canvas.document(grid.title);
}

}  // namespace ulpine
