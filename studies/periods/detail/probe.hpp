#pragma once

#include <array>

#include "lib/kernels/bound_tape.hpp"
#include "lib/models/problem.hpp"

namespace ulpine::detail::inline of_periods {

// A particle's place and its relation to the field there, in normalised units.
struct OrbitPoint {
    double t;
    std::array<double, 3> position;
    std::array<double, 2> centre;  // x and y of the guiding centre; not finite where B = 0
    double field;
    double speed;
    double along_field;  // of the velocity
    double across_field;
    double outward;  // r . v

    double radius() const;
    double gyroperiod() const;
};

// Reads states in double, which is enough for periods: they are good to far fewer digits.
class OrbitProbe {
public:
    explicit OrbitProbe(const Problem& problem);

    OrbitPoint at(const Mpfr& time, const std::vector<Mpfr>& state);
    const OrbitPoint& start() const { return start_; }

private:
    Rounder<double> round_;
    Functions<double> functions_;
    OrbitPoint start_{};
};

// Whether the fields are the same after a turn about the z axis, judged at the start and one more point.
bool is_axisymmetric(const Problem& problem);

}  // namespace ulpine::detail::inline of_periods
