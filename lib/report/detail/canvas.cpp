#include "lib/report/detail/canvas.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "lib/base/number_text.hpp"
#include "lib/base/text.hpp"
#include "lib/report/html.hpp"

namespace ulpine::detail::inline of_report {
namespace {

constexpr double exponent_scale = 0.75;

std::string pixels(double value) {
    std::string text = decimal(value, std::chars_format::fixed, 1);
    if (text.ends_with(".0")) text.resize(text.size() - 2);
    if (text == "-0") return "0";
    return text;
}

std::string svg_attribute(std::string_view name, std::string_view value) {
    return std::string(" ").append(name).append("=\"").append(value) + '"';
}

std::string svg_attribute(std::string_view name, double value) { return svg_attribute(name, pixels(value)); }

// A regular polygon, or a star if every second corner is pulled in.
struct MarkerShape {
    int corners;
    double turn;   // of the first corner from the top, in full turns
    double reach;  // evens out the shapes' areas
    double inner = 1;
};

// Seven shapes against eight colours: a pair repeats only after 56.
constexpr std::array<MarkerShape, 7> marker_shapes{{
    {12, 0, 1},
    {4, 0.125, 1.25},
    {3, 0, 1.4},
    {4, 0, 1.3},
    {3, 0.5, 1.4},
    {10, 0, 1.55, 0.45},
    {8, 0.125, 1.6, 0.35},
}};

// Relative path commands, from the marker's centre.
std::string marker_outline(const MarkerShape& shape, double radius) {
    std::string commands;
    CanvasPoint last;
    for (int i = 0; i < shape.corners; ++i) {
        const double angle = 2 * std::numbers::pi * (shape.turn + 1.0 * i / shape.corners);
        const double tenths = 10 * radius * shape.reach * (i % 2 == 1 ? shape.inner : 1);
        const CanvasPoint corner{std::round(tenths * std::sin(angle)) / 10,
                                 std::round(-tenths * std::cos(angle)) / 10};
        commands.append(i == 0 ? "m" : " ").append(coordinates({corner.x - last.x, corner.y - last.y}));
        last = corner;
    }
    return commands + 'z';
}

}  // namespace

void CanvasBox::include(const CanvasBox& other) {
    *this = {std::min(left, other.left), std::min(top, other.top), std::max(right, other.right),
             std::max(bottom, other.bottom)};
}

std::string_view palette_color(std::size_t index) {
    // Okabe and Ito's palette, with olive for its yellow, which is too pale for a line on white.
    constexpr std::array<std::string_view, 8> colors{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                     "#e69f00", "#56b4e9", "#000000", "#999933"};
    return colors[index % colors.size()];
}

double text_width(const CanvasText& text, double size) {
    const auto ems = [](const std::string& part) {
        const std::string shown = printable(part);
        double width = 0.64 * static_cast<double>(display_width(shown));
        for (const char letter : shown) {
            if (std::string_view(" .,:;'()-/fijlrtI").find(letter) != std::string_view::npos) width -= 0.27;
            if (std::string_view("mwMW%@=+").find(letter) != std::string_view::npos) width += 0.3;
        }
        for (const char* sign : {"−", "×"}) width += shown.find(sign) != std::string::npos ? 0.2 : 0;
        return width;
    };
    return size * (ems(text.text) + exponent_scale * ems(text.exponent));
}

std::string coordinates(CanvasPoint point) { return pixels(point.x) + ' ' + pixels(point.y); }

std::string polygon(const std::vector<CanvasPoint>& corners) {
    std::string commands;
    for (const CanvasPoint corner : corners)
        commands.append(commands.empty() ? "M" : " ").append(coordinates(corner));
    return commands + 'z';
}

std::string box_outline(const CanvasBox& box) {
    return 'M' + coordinates({box.left, box.top}) + 'H' + pixels(box.right) + 'V' + pixels(box.bottom) + 'H' +
           pixels(box.left) + 'z';
}

void Canvas::area(const std::string& commands, std::string_view fill, double opacity) {
    if (commands.empty()) return;
    elements_ += "<path" + svg_attribute("fill", fill) +
                 (opacity < 1 ? svg_attribute("fill-opacity", opacity) : "") + svg_attribute("d", commands) +
                 "/>\n";
}

void Canvas::tiles(const std::string& commands, std::string_view fill) {
    elements_ += "<path shape-rendering=\"crispEdges\"" + svg_attribute("fill", fill) +
                 svg_attribute("d", commands) + "/>\n";
}

void Canvas::dots(const std::vector<CanvasPoint>& centres, std::string_view color, double radius) {
    std::string commands;
    for (const CanvasPoint& centre : centres) commands.append("M").append(coordinates(centre)).append("h.01");
    path(commands, {.color = color, .width = 2 * radius});
}

void Canvas::path(const std::string& commands, const Pen& pen) {
    if (commands.empty() || pen.style == LineStyle::none) return;
    elements_ += "<path fill=\"none\"" + svg_attribute("stroke", pen.color) +
                 svg_attribute("stroke-width", pen.width) + svg_attribute("d", commands);
    if (pen.style == LineStyle::dashed) elements_ += svg_attribute("stroke-dasharray", "5 4.5");
    if (pen.style == LineStyle::dotted) elements_ += svg_attribute("stroke-dasharray", "0.5 3.5");
    elements_ += "/>\n";
}

void Canvas::line(CanvasPoint from, CanvasPoint to, const Pen& pen) {
    path('M' + coordinates(from) + ' ' + coordinates(to), pen);
}

void Canvas::rectangle(const CanvasBox& box, std::string_view fill, double opacity) {
    elements_ += "<rect" + svg_attribute("x", box.left) + svg_attribute("y", box.top) +
                 svg_attribute("width", box.right - box.left) +
                 svg_attribute("height", box.bottom - box.top) + svg_attribute("fill", fill) +
                 (opacity < 1 ? svg_attribute("fill-opacity", opacity) : "") + "/>\n";
    reserve(box);
}

void Canvas::markers(const std::vector<CanvasPoint>& centres, std::size_t index, double radius) {
    if (centres.empty()) return;
    const std::string outline = marker_outline(marker_shapes[index % marker_shapes.size()], radius);
    elements_ += "<path" + svg_attribute("fill", palette_color(index)) + " d=\"";
    for (const CanvasPoint& centre : centres)
        elements_.append("M").append(coordinates(centre)).append(outline);
    elements_ += "\"/>\n";
}

void Canvas::text(CanvasPoint place, const CanvasText& text, const TextStyle& style) {
    if (text.text.empty()) return;
    constexpr std::array anchor_names{"start", "middle", "end"};
    // The baseline is moved by hand: converters to PDF disagree on dominant-baseline.
    elements_ += "<text" + svg_attribute("x", place.x) + svg_attribute("y", place.y + 0.35 * style.size) +
                 svg_attribute("font-size", style.size) +
                 svg_attribute("text-anchor", anchor_names[style.anchor]);
    if (style.bold) elements_ += svg_attribute("font-weight", "bold");
    if (style.rotation != 0) {
        elements_ +=
            svg_attribute("transform", "rotate(" + pixels(-style.rotation) + ' ' + coordinates(place) + ')');
    }
    elements_.append(">").append(escape_markup(printable(text.text)));
    if (!text.exponent.empty()) {
        elements_ += "<tspan" + svg_attribute("dy", -0.42 * style.size) +
                     svg_attribute("font-size", exponent_scale * style.size) + '>' +
                     escape_markup(text.exponent) + "</tspan>";
    }
    elements_ += "</text>\n";

    const double width = text_width(text, style.size) * (style.bold ? 1.12 : 1);
    const double angle = style.rotation * std::numbers::pi / 180;
    const double before = -width * static_cast<int>(style.anchor) / 2;
    for (const double along : {before, before + width}) {
        for (const double across : {-0.6 * style.size, 0.6 * style.size}) {
            const double x = place.x + along * std::cos(angle) + across * std::sin(angle);
            const double y = place.y - along * std::sin(angle) + across * std::cos(angle);
            reserve({x, y, x, y});
        }
    }
}

void Canvas::place(const Canvas& other, CanvasPoint origin) {
    elements_ += "<g transform=\"translate(" + coordinates(origin) + ")\">\n" + other.elements_ + "</g>\n";
    const CanvasBox& box = other.bounds_;
    reserve({box.left + origin.x, box.top + origin.y, box.right + origin.x, box.bottom + origin.y});
}

std::string Canvas::document(std::string_view title) const {
    constexpr double margin = 10;
    const CanvasPoint origin{std::ceil(margin - bounds_.left), std::ceil(margin - bounds_.top)};
    const CanvasPoint size{std::ceil(origin.x + bounds_.right + margin),
                           std::ceil(origin.y + bounds_.bottom + margin)};
    return "<svg xmlns=\"http://www.w3.org/2000/svg\" role=\"img\"" + svg_attribute("width", size.x) +
           svg_attribute("height", size.y) + svg_attribute("viewBox", "0 0 " + coordinates(size)) + ">\n" +
           (title.empty() ? "" : "<title>" + escape_markup(title) + "</title>\n") +
           "<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
           "<g font-family=\"Helvetica, Arial, sans-serif\" fill=\"#222\" stroke-linecap=\"round\" "
           "stroke-linejoin=\"round\" transform=\"translate(" +
           coordinates(origin) + ")\">\n" + elements_ + "</g>\n</svg>\n";
}

}  // namespace ulpine::detail::inline of_report
