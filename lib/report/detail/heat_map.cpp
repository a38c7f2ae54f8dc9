#include <algorithm>
#include <cmath>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

constexpr double cell_font_size = 11;
constexpr double cell_opacity = 0.5;  // pale enough for dark text

struct HeatLayout {
    CanvasPoint cell;
    bool with_text;  // a map of very many cells shows colours alone
};

HeatLayout layout_of(const HeatMap& map) {
    constexpr double largest = 1100, line_height = 18;
    const auto columns = static_cast<double>(std::max<std::size_t>(map.columns.size(), 1));
    const auto rows = static_cast<double>(std::max<std::size_t>(map.rows.size(), 1));
    double widest = 0;
    for (const auto& row : map.cells) {
        for (const HeatCell& cell : row)
            widest = std::max(widest, text_width({cell.text}, cell_font_size) + 8);
    }
    const bool with_text = widest * columns <= largest && line_height * rows <= largest;
    return {{std::max(std::min(panel_size.x / columns, 90.0), with_text ? widest : 0),
             std::min(std::clamp(panel_size.y / rows, line_height, 34.0), largest / rows)},
            with_text};
}

void draw_cell(Canvas& canvas, const HeatMap& map, const HeatCell& cell, CanvasPoint corner,
               const HeatLayout& layout) {
    const CanvasPoint size = layout.cell;
    const double inset = std::min(size.x, size.y) > 8 ? 0.6 : 0;
    const bool known = cell.category >= 0 && cell.category < std::ssize(map.categories);
    canvas.rectangle(
        {corner.x + inset, corner.y + inset, corner.x + size.x - inset, corner.y + size.y - inset},
        known ? palette_color(static_cast<std::size_t>(cell.category)) : "#eee", cell_opacity);
    if (layout.with_text) {
        canvas.text({corner.x + size.x / 2, corner.y + size.y / 2}, {cell.text}, {.size = cell_font_size});
    }
}

}  // namespace

Canvas draw_panel(const HeatMap& map) {
    const HeatLayout layout = layout_of(map);
    const CanvasPoint size{layout.cell.x * static_cast<double>(map.columns.size()),
                           layout.cell.y * static_cast<double>(map.rows.size())};
    const auto name_stride = static_cast<std::size_t>(std::ceil(14 / layout.cell.y));
    Canvas canvas;
    for (std::size_t row = 0; row < map.rows.size(); ++row) {
        const double top = layout.cell.y * static_cast<double>(row);
        for (std::size_t column = 0; column < map.columns.size(); ++column) {
            const bool given = row < map.cells.size() && column < map.cells[row].size();
            draw_cell(canvas, map, given ? map.cells[row][column] : HeatCell{},
                      {layout.cell.x * static_cast<double>(column), top}, layout);
        }
        if (row % name_stride == 0)
            canvas.text({-7, top + layout.cell.y / 2}, {map.rows[row]}, {.anchor = TextStyle::end});
    }
    draw_slot_names(canvas, map.columns, size);
    annotate(canvas, size, map.title, map.x_label, map.y_label, swatches(map.categories, cell_opacity));
    return canvas;
}

}  // namespace ulpine::detail::inline of_report
