#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

// SVG plots from plain structs. Every value on a log axis is given as its log10, so that 1e-1000 is
// -1000. All text is plain UTF-8 and is escaped. For example:
//
//     to_svg(LinePlot{.x = {.label = "order"}, .y = {.label = "error", .log = true},
//                     .curves = {{.label = "double", .x = {4, 8}, .y = {-6.2, -15.1}, .markers = true}}})

namespace ulpine {

struct PlotAxis {
    std::string label{};
    bool log = false;
    std::optional<double> min{}, max{};  // from the data if absent; what lies outside is clipped
    std::vector<std::string> names{};    // if any, the values are indices of these
};

enum class LineStyle { solid, dashed, dotted, none };

struct Curve {
    std::string label{};           // no legend entry if empty
    std::vector<double> x{}, y{};  // a point that is not finite is a gap; long curves are thinned
    LineStyle line = LineStyle::solid;
    bool markers = false;  // implied by LineStyle::none
    int color = -1;        // index of a colour and its marker; by default the curve's own index
    // Where the points swing too fast for a line, the region that they cover is shaded. Take them at
    // irregular times, so that they meet every phase of the swing.
    bool band = false;
    // Small round markers, as for a Poincare section. With `band`, they take the place of the shading.
    bool dots = false;
};

// A thin dashed line across the plot, such as a type's epsilon. Its label goes in the legend.
struct ReferenceLine {
    std::string label{};
    double value = 0;
    bool vertical = false;
    int color = -1;  // grey by default
};

// A grey disc about the origin, such as a planet, under the curves.
struct Disc {
    std::string label{};
    double radius = 1;
};

// A rectangle in the axes' values, or a dot if it has no width. One whose value is not finite is blank.
struct Tile {
    double left = 0, right = 0, bottom = 0, top = 0;
    double value = 0;
};

// Tiles coloured by their value, with a colour bar, or with a legend if the values have names.
struct ColorMap {
    PlotAxis value{};
    std::vector<Tile> tiles{};
};

struct LinePlot {
    std::string title{};
    PlotAxis x{}, y{};
    std::vector<Curve> curves{};
    std::vector<ReferenceLine> references{};
    bool equal_aspect = false;  // one unit is equally long on both axes, as an orbit needs
    std::vector<Disc> discs{};
    double width = 440,
           height = 290;  // of the frame, in pixels; with equal_aspect, the most that it may take
    ColorMap map{};       // under the curves
};

struct HeatCell {
    int category = -1;  // index into HeatMap::categories; -1 is blank
    std::string text{};
};

struct HeatMap {
    std::string title{};
    std::string x_label{}, y_label{};
    std::vector<std::string> columns{}, rows{};  // rows run from the top down
    std::vector<std::string> categories{};       // each gets a colour and a legend entry
    std::vector<std::vector<HeatCell>> cells{};  // [row][column]
};

struct BarPart {
    std::string label{};
    std::vector<double> values{};  // log10, one a group; one that is not finite draws nothing
};

// Bars on a log axis. A stack is as high as the sum of its parts, with the smallest at the bottom,
// since on a log axis it would vanish on top.
struct BarChart {
    std::string title{};
    std::string x_label{}, y_label{};
    std::vector<std::string> groups{};
    std::vector<BarPart> parts{};
    bool stacked = false;  // otherwise side by side
};

using Plot = std::variant<LinePlot, HeatMap, BarChart>;

struct PlotGrid {
    std::string title{};
    std::vector<Plot> panels{};  // row by row
    int columns = 2;
};

// For a figure whose caption is set apart from it.
PlotGrid without_titles(PlotGrid grid);

// A complete <svg> element, fit for a file or for an HtmlPage. Throws std::invalid_argument if a curve's
// x and y differ in length.
std::string to_svg(const Plot& plot);
std::string to_svg(const PlotGrid& grid);

}  // namespace ulpine
