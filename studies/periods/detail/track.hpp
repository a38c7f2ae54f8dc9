#pragma once

#include <optional>
#include <vector>

#include "studies/periods/detail/probe.hpp"

namespace ulpine::detail::inline of_periods {

struct PeriodEstimate {
    double value;
    double uncertainty;
};

// Collects the mirror points of an orbit, and the azimuth of its guiding centre. The particle's own azimuth
// swings by a gyroradius, which at low energy is more than the drift of many bounces.
class OrbitTrack {
public:
    // `symmetric`: the start is midway between two mirror points, so a quarter bounce gives the periods.
    OrbitTrack(const OrbitPoint& start, bool symmetric);

    // Points come in order of time, and less than half a turn about the axis apart.
    void pass(const OrbitPoint& point);
    // At a change of sign of the velocity along the field.
    void reverse(const OrbitPoint& point);

    long mirror_points() const { return static_cast<long>(mirrors_.size()); }
    bool moves_along_field() const { return moves_along_field_; }
    // Whether the orbit has come within a gyroradius of the axis, where an azimuth means nothing.
    bool nears_axis() const { return nears_axis_; }

    // Whether the time since the last mirror point is far longer than any between two.
    bool has_stopped_bouncing() const;

    std::optional<PeriodEstimate> bounce() const;
    // Over whole bounces, or over the whole track if the particle does not move along the field.
    std::optional<PeriodEstimate> drift() const;

private:
    struct Mark {
        double t;
        double azimuth;
    };

    // Mirror points over whole bounces if there is one; fewer than two if no period can be had.
    std::vector<Mark> measured_span() const;
    PeriodEstimate estimate(double whole, double first_half, double span) const;

    OrbitPoint start_;
    bool symmetric_;
    double particle_azimuth_;
    Mark first_{};
    Mark last_{};
    std::vector<Mark> mirrors_;
    bool moves_along_field_ = false;
    bool nears_axis_ = false;

    // Gyration can make the velocity along the field change sign several times at one mirror point.
    std::vector<Mark> reversals_;
    double reversal_gap_ = 0;
};

}  // namespace ulpine::detail::inline of_periods
