#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/report/plot.hpp"

namespace ulpine::detail::inline of_report {

// In pixels, with y downwards.
struct CanvasPoint {
    double x = 0, y = 0;
};

struct CanvasBox {
    double left = 0, top = 0, right = 0, bottom = 0;

    void include(const CanvasBox& other);
};

struct Pen {
    std::string_view color = "#222";
    double width = 1;
    LineStyle style = LineStyle::solid;
};

// Text with an optional superscript, as in 10^-16.
struct CanvasText {
    std::string text{};
    std::string exponent{};
};

struct TextStyle {
    enum Anchor { start, middle, end };
    Anchor anchor = middle;
    double size = 12;
    double rotation = 0;  // in degrees, anticlockwise
    bool bold = false;
};

// Colours that stay distinct under the common kinds of colour blindness. They repeat after eight.
std::string_view palette_color(std::size_t index);

// An upper estimate, since the viewer chooses the font.
double text_width(const CanvasText& text, double size = 12);

// Collects SVG elements and the box that holds their text, so that margins need not be planned.
// It uses no ids, which would clash between the plots of one page.
class Canvas {
public:
    void path(const std::string& commands, const Pen& pen);
    void line(CanvasPoint from, CanvasPoint to, const Pen& pen);
    void rectangle(const CanvasBox& box, std::string_view fill, double opacity = 1);
    void area(const std::string& commands, std::string_view fill, double opacity = 1);
    void tiles(const std::string& commands, std::string_view fill);  // with no seams between them
    void dots(const std::vector<CanvasPoint>& centres, std::string_view color, double radius);
    void markers(const std::vector<CanvasPoint>& centres, std::size_t index, double radius);
    void text(CanvasPoint place, const CanvasText& text, const TextStyle& style = {});  // centred in y
    void place(const Canvas& other, CanvasPoint origin);
    void reserve(const CanvasBox& box) { bounds_.include(box); }

    const CanvasBox& bounds() const { return bounds_; }
    std::string document(std::string_view title) const;

private:
    std::string elements_;
    CanvasBox bounds_;
};

// "x y", as path commands take a point.
std::string coordinates(CanvasPoint point);

// Path commands for closed shapes.
std::string polygon(const std::vector<CanvasPoint>& corners);
std::string box_outline(const CanvasBox& box);

}  // namespace ulpine::detail::inline of_report
