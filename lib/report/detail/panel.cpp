#include "lib/report/detail/panel.hpp"

#include <algorithm>
#include <cmath>

namespace ulpine::detail::inline of_report {
namespace {

constexpr Pen frame_pen{.color = "#222", .width = 0.9};

std::vector<std::string> wrapped_lines(std::string_view text, double width, double font_size) {
    std::vector<std::string> lines;
    while (!text.empty()) {
        const std::string word(text.substr(0, text.find(' ')));
        text.remove_prefix(std::min(text.size(), word.size() + 1));
        if (lines.empty() || text_width({lines.back() + ' ' + word}, font_size) > width) {
            lines.push_back(word);
        } else {
            lines.back().append(" ").append(word);
        }
    }
    return lines;
}

void draw_axis_labels(Canvas& canvas, const std::string& x_label, const std::string& y_label,
                      CanvasPoint size) {
    constexpr double font_size = 13;
    const CanvasBox inner = canvas.bounds();
    canvas.text({size.x / 2, inner.bottom + 12}, {x_label}, {.size = font_size});
    const std::vector<std::string> lines = wrapped_lines(y_label, std::max(size.y, 160.0) + 30, font_size);
    double x = inner.left - 13;
    for (auto line = lines.rbegin(); line != lines.rend(); ++line, x -= 1.2 * font_size) {
        canvas.text({x, size.y / 2}, {*line}, {.size = font_size, .rotation = 90});
    }
}

// Under the panel, where it can hide no data.
void draw_legend(Canvas& canvas, std::vector<LegendEntry> entries, double width) {
    constexpr double sample_width = 32, gap = 12, line_height = 18;
    std::erase_if(entries, [](const LegendEntry& entry) { return entry.label.empty(); });
    if (entries.empty()) return;
    const auto count = static_cast<double>(entries.size());
    double widest = 0, total = 0;
    for (const LegendEntry& entry : entries) {
        widest = std::max(widest, sample_width + text_width({entry.label}) + gap);
        total += sample_width + text_width({entry.label}) + gap;
    }
    // One line if that fits; otherwise columns of equal width, filled downwards.
    const double room = std::max(width, 300.0) + 40;
    const double rows = total <= room ? 1 : std::ceil(count / std::max(1.0, std::floor(room / widest)));
    const double used = rows == 1 ? total : widest * std::ceil(count / rows);
    const double top = canvas.bounds().bottom + 16;
    double x = (width - used + gap) / 2, row = 0;
    for (const LegendEntry& entry : entries) {
        canvas.place(entry.sample, {x + 13, top + row * line_height});
        canvas.text({x + sample_width, top + row * line_height}, {entry.label}, {.anchor = TextStyle::start});
        if (++row < rows) continue;
        row = 0;
        x += rows == 1 ? sample_width + text_width({entry.label}) + gap : widest;
    }
}

}  // namespace

void draw_axis(Canvas& canvas, const AxisScale& scale, double across) {
    // `depth` runs from the axis into the plot.
    const auto point = [&](long double value, double depth) {
        return scale.vertical ? CanvasPoint{depth, scale.pixel(value)}
                              : CanvasPoint{scale.pixel(value), across - depth};
    };
    const auto stroke = [&](long double value, double depth) {
        return 'M' + coordinates(point(value, 0)) + ' ' + coordinates(point(value, depth));
    };
    std::string grid, marks;
    for (const long double value : minor_ticks(scale)) marks += stroke(value, -2.5);
    for (const Tick& tick : major_ticks(scale)) {
        grid += stroke(tick.value, across);
        marks += stroke(tick.value, -5);
        canvas.text(point(tick.value, scale.vertical ? -8 : -17), tick.label,
                    {.anchor = scale.vertical ? TextStyle::end : TextStyle::middle});
    }
    canvas.path(grid, {.color = "#e6e6e6", .width = 0.7});
    canvas.path(marks, {.color = frame_pen.color, .width = 0.7});
}

void draw_frame(Canvas& canvas, CanvasPoint size) {
    canvas.path(
        "M0 0 " + coordinates({size.x, 0}) + ' ' + coordinates(size) + ' ' + coordinates({0, size.y}) + 'z',
        frame_pen);
    canvas.reserve({0, 0, size.x, size.y});
}

void draw_slot_names(Canvas& canvas, const std::vector<std::string>& names, CanvasPoint size) {
    if (names.empty()) return;
    const double slot = size.x / static_cast<double>(names.size());
    double widest = 0;
    for (const std::string& name : names) widest = std::max(widest, text_width({name}));
    const bool slanted = widest + 4 > std::max(slot, 28.0);
    const auto stride = static_cast<std::size_t>(std::ceil((slanted ? 17 : widest + 4) / slot));
    for (std::size_t i = 0; i < names.size(); i += stride) {
        canvas.text({(static_cast<double>(i) + 0.5) * slot, size.y + (slanted ? 9 : 13)}, {names[i]},
                    slanted ? TextStyle{.anchor = TextStyle::end, .rotation = 45} : TextStyle{});
    }
}

void draw_title(Canvas& canvas, const std::string& title, double centre, double width, double font_size) {
    const std::vector<std::string> lines = wrapped_lines(title, std::max(width, 300.0), font_size);
    double y = std::min(canvas.bounds().top, -7.0) - 0.8 * font_size;
    for (auto line = lines.rbegin(); line != lines.rend(); ++line, y -= 1.25 * font_size) {
        canvas.text({centre, y}, {*line}, {.size = font_size, .bold = true});
    }
}

std::vector<LegendEntry> swatches(const std::vector<std::string>& labels, double opacity) {
    std::vector<LegendEntry> entries(labels.size());
    for (std::size_t i = 0; i < labels.size(); ++i) {
        entries[i].label = labels[i];
        entries[i].sample.rectangle({-3, -6, 13, 6}, palette_color(i), opacity);
    }
    return entries;
}

void annotate(Canvas& canvas, CanvasPoint size, const std::string& title, const std::string& x_label,
              const std::string& y_label, std::vector<LegendEntry> legend) {
    draw_axis_labels(canvas, x_label, y_label, size);
    draw_title(canvas, title, size.x / 2, size.x);
    draw_legend(canvas, std::move(legend), size.x);
}

}  // namespace ulpine::detail::inline of_report
