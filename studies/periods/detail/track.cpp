#include "studies/periods/detail/track.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ulpine::detail::inline of_periods {
namespace {

constexpr double full_turn = 2 * std::numbers::pi;

// The angle of (x, y) that is nearest to `near`.
double azimuth_near(double x, double y, double near) {
    return near + std::remainder(std::atan2(y, x) - near, full_turn);
}

}  // namespace

OrbitTrack::OrbitTrack(const OrbitPoint& start, bool symmetric)
    : start_(start),
      symmetric_(symmetric),
      particle_azimuth_(std::atan2(start.position[1], start.position[0])) {
    pass(start);
    first_ = last_;
}

void OrbitTrack::pass(const OrbitPoint& point) {
    particle_azimuth_ = azimuth_near(point.position[0], point.position[1], particle_azimuth_);
    last_ = {point.t, azimuth_near(point.centre[0], point.centre[1], particle_azimuth_)};
    moves_along_field_ = moves_along_field_ || std::abs(point.along_field) > 1e-12 * point.speed;
    nears_axis_ =
        nears_axis_ || !(std::hypot(point.centre[0], point.centre[1]) * point.field > point.across_field);
    if (reversals_.empty() || point.t - reversals_.back().t < reversal_gap_) return;
    if (reversals_.size() % 2 == 1) mirrors_.push_back(reversals_[reversals_.size() / 2]);
    reversals_.clear();
}

void OrbitTrack::reverse(const OrbitPoint& point) {
    pass(point);
    // A start at a mirror point is given only to rounding, so the sign at first is arbitrary.
    if (point.t - start_.t < 1e-3 * start_.gyroperiod()) return;
    reversals_.push_back(last_);
    reversal_gap_ = std::min(point.gyroperiod(), start_.gyroperiod());
}

bool OrbitTrack::has_stopped_bouncing() const {
    if (mirrors_.size() < 3) return false;
    double longest = mirrors_[0].t - first_.t;
    for (std::size_t i = 1; i < mirrors_.size(); ++i)
        longest = std::max(longest, mirrors_[i].t - mirrors_[i - 1].t);
    return last_.t - mirrors_.back().t > 10 * longest;
}

std::vector<OrbitTrack::Mark> OrbitTrack::measured_span() const {
    if (mirrors_.size() >= 3) return {mirrors_.begin(), mirrors_.end() - (mirrors_.size() % 2 == 0 ? 1 : 0)};
    if (!symmetric_ || mirrors_.empty()) return {};
    const Mark& mirror = mirrors_.front();
    return {{2 * first_.t - mirror.t, 2 * first_.azimuth - mirror.azimuth}, mirror};
}

// The ends of the span are blurred by a gyration. An irregular orbit shows as a first half that differs.
PeriodEstimate OrbitTrack::estimate(double whole, double first_half, double span) const {
    return {whole, std::max(whole * start_.gyroperiod() / span, std::abs(whole - first_half))};
}

std::optional<PeriodEstimate> OrbitTrack::bounce() const {
    const std::vector<Mark> marks = measured_span();
    if (marks.empty()) return std::nullopt;
    const auto mean_until = [&](std::size_t last) {
        return 2 * (marks[last].t - marks[0].t) / static_cast<double>(last);
    };
    const std::size_t last = marks.size() - 1;
    return estimate(mean_until(last), mean_until(last < 4 ? last : last / 4 * 2), marks[last].t - marks[0].t);
}

std::optional<PeriodEstimate> OrbitTrack::drift() const {
    const std::vector<Mark> marks = moves_along_field_ ? measured_span() : std::vector{first_, last_};
    if (marks.empty()) return std::nullopt;
    const auto mean_until = [&](std::size_t last) {
        return full_turn * (marks[last].t - marks[0].t) / std::abs(marks[last].azimuth - marks[0].azimuth);
    };
    const std::size_t last = marks.size() - 1;
    // An angle this small could be round-off.
    if (!(std::abs(marks[last].azimuth - marks[0].azimuth) > 1e-11)) return std::nullopt;
    return estimate(mean_until(last), mean_until(last < 4 ? last : last / 4 * 2), marks[last].t - marks[0].t);
}

}  // namespace ulpine::detail::inline of_periods
