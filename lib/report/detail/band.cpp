// A curve that turns faster than its points or the pixels can follow is drawn as the region that it covers.

#include <algorithm>
#include <cmath>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

using Points = std::vector<CanvasPoint>;

Points points_in_frame(const Curve& curve, const AxisScale& x, const AxisScale& y) {
    Points points;
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
        const CanvasPoint point{x.pixel(curve.x[i]), y.pixel(curve.y[i])};
        if (point.x >= 0 && point.x <= x.length && point.y >= 0 && point.y <= y.length)
            points.push_back(point);
    }
    return points;
}

// Whether a line through the points would often bend sharply, and so show a path that was never taken.
bool is_undersampled(const Points& points) {
    std::size_t corners = 0;
    for (std::size_t i = 2; i < points.size(); ++i) {
        const CanvasPoint in{points[i - 1].x - points[i - 2].x, points[i - 1].y - points[i - 2].y};
        const CanvasPoint out{points[i].x - points[i - 1].x, points[i].y - points[i - 1].y};
        const double before = std::hypot(in.x, in.y), after = std::hypot(out.x, out.y);
        if (std::min(before, after) > 1.5 && in.x * out.x + in.y * out.y < 0.5 * before * after) ++corners;
    }
    return corners > points.size() / 10;
}

// The highest and lowest point of each narrow column, if the curve swings up and down within many of them.
std::string envelope_of(const Points& points) {
    constexpr double column_width = 2;
    Points tops, bottoms;
    std::size_t swinging = 0;
    for (auto first = points.begin(); first != points.end();) {
        const auto column = [&](CanvasPoint point) { return std::floor(point.x / column_width); };
        const auto end =
            std::find_if(first, points.end(), [&](CanvasPoint p) { return column(p) != column(*first); });
        const auto [top, bottom] = std::ranges::minmax_element(first, end, {}, &CanvasPoint::y);
        double travel = 0;
        for (auto point = first + 1; point < end; ++point) travel += std::abs(point->y - (point - 1)->y);
        if (travel > 2 * (bottom->y - top->y) + 1) ++swinging;
        const double middle = (first->x + (end - 1)->x) / 2;
        tops.push_back({middle, top->y});
        bottoms.push_back({middle, bottom->y});
        first = end;
    }
    if (swinging <= tops.size() / 4) return "";
    tops.insert(tops.end(), bottoms.rbegin(), bottoms.rend());
    return polygon(tops);
}

// A raster of half pixels, with a margin for what is painted beyond the frame.
class Coverage {
public:
    static constexpr int cells_per_pixel = 2;
    static constexpr int margin = 48;

    explicit Coverage(CanvasPoint size)
        : width_(cell(size.x) + margin + 1), height_(cell(size.y) + margin + 1), cells_(index(0, height_)) {}

    void add(CanvasPoint point) { cells_[index(cell(point.x), cell(point.y))] = 1; }

    // Gives `value` to every cell within the radius of one that has it. Only those on an edge matter.
    void spread(char value, double radius) {
        const std::vector<char> before = cells_;
        const int reach = static_cast<int>(radius * cells_per_pixel);
        for (int y = 1; y + 1 < height_; ++y) {
            for (int x = 1; x + 1 < width_; ++x) {
                const auto has = [&](int dx, int dy) { return before[index(x + dx, y + dy)] == value; };
                if (has(0, 0) && !(has(1, 0) && has(-1, 0) && has(0, 1) && has(0, -1)))
                    paint_disc(x, y, reach, value);
            }
        }
    }

    // A rectangle for each run of covered cells.
    std::string commands() const {
        std::string text;
        for (int y = 0; y < height_; ++y) {
            const auto row = cells_.begin() + static_cast<std::ptrdiff_t>(index(0, y));
            for (auto first = std::find(row, row + width_, 1); first != row + width_;) {
                const auto end = std::find(first, row + width_, 0);
                text += box_outline({pixel(first - row), pixel(y), pixel(end - row), pixel(y + 1)});
                first = std::find(end, row + width_, 1);
            }
        }
        return text;
    }

private:
    static int cell(double pixel) { return static_cast<int>(pixel * cells_per_pixel) + margin; }
    static double pixel(std::ptrdiff_t cell) { return static_cast<double>(cell - margin) / cells_per_pixel; }
    std::size_t index(int x, int y) const { return static_cast<std::size_t>(y) * width_ + x; }

    void paint_disc(int x, int y, int reach, char value) {
        for (int row = std::max(y - reach, 0); row <= std::min(y + reach, height_ - 1); ++row) {
            const int half = static_cast<int>(std::sqrt(reach * (reach + 1) - (row - y) * (row - y)));
            const int left = std::max(x - half, 0), right = std::min(x + half, width_ - 1);
            std::fill_n(&cells_[index(left, row)], right - left + 1, value);
        }
    }

    int width_, height_;
    std::vector<char> cells_;
};

// The area of the squares with this side that hold a point.
double area_covered(const Points& points, double side) {
    std::vector<std::pair<int, int>> squares;
    squares.reserve(points.size());
    for (const CanvasPoint point : points) squares.emplace_back(point.x / side, point.y / side);
    std::ranges::sort(squares);
    return side * side * static_cast<double>(std::unique(squares.begin(), squares.end()) - squares.begin());
}

// Whether a line through the points would ink a broad region over and over, and leave only specks. A closed
// orbit stays a line: its area shrinks with the squares.
bool is_crowded(const Points& points) {
    double length = 0;
    for (std::size_t i = 1; i < points.size(); ++i)
        length += std::hypot(points[i].x - points[i - 1].x, points[i].y - points[i - 1].y);
    const double area = area_covered(points, 8);
    return length > 1.5 * area && area_covered(points, 2) > 0.45 * area;
}

// The morphological closing of the points: gaps that their spacing explains are filled, and wider holes stay.
std::string region_of(const Points& points, CanvasPoint size) {
    const double spacing = std::sqrt(area_covered(points, 8) / static_cast<double>(points.size()));
    const double radius = std::clamp(5 * spacing, 3.0, 20.0);
    Coverage coverage(size);
    for (const CanvasPoint point : points) coverage.add(point);
    coverage.spread(1, radius);
    coverage.spread(0, radius - 0.5);
    return coverage.commands();
}

}  // namespace

bool draw_as_band(Canvas& canvas, const Curve& curve, std::string_view color, const AxisScale& x,
                  const AxisScale& y) {
    constexpr double opacity = 0.6;
    const Points points = points_in_frame(curve, x, y);
    if (points.size() < 3) return false;
    if (std::ranges::is_sorted(curve.x) || std::ranges::is_sorted(curve.x, std::greater())) {
        const std::string outline = envelope_of(points);
        canvas.area(outline, color, opacity);
        canvas.path(outline, {.color = color, .width = 0.8});
        return !outline.empty();
    }
    if (!is_undersampled(points) && (curve.dots || !is_crowded(points))) return false;
    if (curve.dots) {
        canvas.dots(points, color, 0.6);
    } else {
        canvas.area(region_of(points, {x.length, y.length}), color, opacity);
    }
    return true;
}

}  // namespace ulpine::detail::inline of_report
