#pragma once

#include <cmath>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/models/problem.hpp"
#include "lib/models/units.hpp"

namespace ulpine {

struct WaltPeriods {
    double bounce;  // seconds
    double drift;
};

// The guiding-centre approximations of M. Walt, Introduction to Geomagnetically Trapped Radiation (1994),
// for a dipole. The speed is normalised, and `sine` is that of the pitch angle at the equator.
inline WaltPeriods walt_periods(const Particle& particle, double speed, double shell, double sine) {
    // Walt's 0.117 s is for the Earth, and scales with the planet's radius.
    const double earth_radii = approximate(particle.length_unit / 6378137);
    const double beta = speed * approximate(particle.speed_unit() / light_speed());
    // The unit of time holds gamma, as the drift formula must.
    const double turn = 2 * std::numbers::pi * approximate(particle.time_unit());
    return {.bounce = 0.117 * earth_radii * shell / beta * (1 - 0.4635 * std::pow(sine, 0.75)),
            .drift = turn / (speed * speed * shell) * (1 - 0.3333 * std::pow(sine, 0.62))};
}

}  // namespace ulpine
