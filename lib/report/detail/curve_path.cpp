#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "lib/report/detail/panel.hpp"

namespace ulpine::detail::inline of_report {
namespace {

constexpr std::size_t long_curve_size = 2000;
constexpr double edge_slack = 0.01;  // pixels by which a point on a limit may miss it

bool is_drawable(const Curve& curve, std::size_t i) {
    return i < curve.x.size() && std::isfinite(curve.x[i]) && std::isfinite(curve.y[i]);
}

double pixel_distance(CanvasPoint a, CanvasPoint b) { return std::hypot(a.x - b.x, a.y - b.y); }

CanvasPoint point_between(CanvasPoint from, CanvasPoint to, double fraction) {
    return {std::lerp(from.x, to.x, fraction), std::lerp(from.y, to.y, fraction)};
}

// Liang and Barsky's clipping. Returns false if nothing is left of the segment.
bool clip_segment(CanvasPoint& from, CanvasPoint& to, CanvasPoint size) {
    double enter = 0, leave = 1;
    const auto limit = [&](double start, double end, double length) {
        if (start == end) return start >= -edge_slack && start <= length + edge_slack;
        const double a = (-edge_slack - start) / (end - start),
                     b = (length + edge_slack - start) / (end - start);
        enter = std::max(enter, std::min(a, b));
        leave = std::min(leave, std::max(a, b));
        return enter <= leave;
    };
    if (!limit(from.x, to.x, size.x) || !limit(from.y, to.y, size.y)) return false;
    const CanvasPoint start = point_between(from, to, enter);
    to = point_between(from, to, leave);
    from = start;
    return true;
}

// Which square cells of the plot have ink already.
class InkMap {
public:
    InkMap(CanvasPoint size, double cell)
        : cell_(cell), columns_(index(size.x) + 2), inked_(columns_ * (index(size.y) + 2)) {}

    // Both take points inside the plot, and return whether a blank cell was inked.
    bool ink(CanvasPoint point) {
        return std::exchange(inked_[index(point.y) * columns_ + index(point.x)], 1) == 0;
    }
    bool ink(CanvasPoint from, CanvasPoint to) {
        const int steps = 1 + static_cast<int>(pixel_distance(from, to) / cell_);
        bool fresh = false;
        for (int i = 0; i <= steps; ++i) fresh = ink(point_between(from, to, 1.0 * i / steps)) || fresh;
        return fresh;
    }

private:
    std::size_t index(double pixel) const { return static_cast<std::size_t>(std::max(pixel, 0.0) / cell_); }

    double cell_;
    std::size_t columns_;
    std::vector<char> inked_;
};

// Of consecutive points in one narrow column, the first, highest, lowest and last draw the same picture.
std::vector<CanvasPoint> column_extremes(const std::vector<CanvasPoint>& points) {
    const auto column = [](CanvasPoint point) { return std::floor(2 * point.x); };
    std::vector<CanvasPoint> kept;
    for (auto first = points.begin(); first != points.end();) {
        const auto end =
            std::find_if(first, points.end(), [&](CanvasPoint p) { return column(p) != column(*first); });
        const auto [top, bottom] = std::ranges::minmax_element(first, end, {}, &CanvasPoint::y);
        const std::array chosen{first, std::min(top, bottom), std::max(top, bottom), end - 1};
        for (std::size_t i = 0; i < chosen.size(); ++i) {
            if (i == 0 || chosen[i] != chosen[i - 1]) kept.push_back(*chosen[i]);
        }
        first = end;
    }
    return kept;
}

class PathTracer {
public:
    PathTracer(CanvasPoint size, bool thin) : size_(size), thin_(thin), ink_(size, 1) {}

    void trace(std::vector<CanvasPoint> points) {
        if (thin_) points = column_extremes(points);
        std::size_t from = 0;
        for (std::size_t to = 1; to < points.size(); ++to) {
            if (thin_ && to + 1 < points.size() && pixel_distance(points[from], points[to]) < 1) continue;
            segment(points[from], points[to]);
            from = to;
        }
    }

    const std::string& commands() const { return commands_; }

private:
    void segment(CanvasPoint from, CanvasPoint to) {
        if (!clip_segment(from, to, size_)) return;
        // An orbit that retraces itself a thousand times adds nothing.
        if (thin_ && !ink_.ink(from, to) && ++idle_segments_ > long_curve_size) return;
        if (commands_.empty() || pixel_distance(pen_, from) > 0)
            commands_.append("M").append(coordinates(from));
        commands_.append(" ").append(coordinates(to));
        pen_ = to;
    }

    CanvasPoint size_;
    bool thin_;
    InkMap ink_;
    std::size_t idle_segments_ = 0;
    std::string commands_;
    CanvasPoint pen_;
};

}  // namespace

std::string curve_path(const Curve& curve, const AxisScale& x, const AxisScale& y) {
    if (curve.line == LineStyle::none) return {};
    PathTracer tracer({x.length, y.length}, curve.x.size() > long_curve_size);
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
        std::vector<CanvasPoint> run;
        for (; is_drawable(curve, i); ++i) run.push_back({x.pixel(curve.x[i]), y.pixel(curve.y[i])});
        tracer.trace(std::move(run));
    }
    return tracer.commands();
}

std::vector<CanvasPoint> marker_places(const Curve& curve, const AxisScale& x, const AxisScale& y) {
    const CanvasPoint size{x.length, y.length};
    const bool on_line = curve.markers && curve.line != LineStyle::none;
    InkMap ink(size, curve.x.size() > long_curve_size && !curve.dots ? 2 : 1);
    std::vector<CanvasPoint> places;
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
        if (!is_drawable(curve, i)) continue;
        const bool alone = !is_drawable(curve, i + 1) && (i == 0 || !is_drawable(curve, i - 1));
        if (!alone && !has_markers(curve)) continue;
        CanvasPoint place{x.pixel(curve.x[i]), y.pixel(curve.y[i])}, same = place;
        if (!clip_segment(place, same, size)) continue;
        if (on_line && !alone && !places.empty() && pixel_distance(places.back(), place) < 9) continue;
        if (ink.ink(place)) places.push_back(place);
    }
    return places;
}

}  // namespace ulpine::detail::inline of_report
