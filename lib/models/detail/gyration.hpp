#pragma once

#include "lib/models/problem.hpp"

namespace ulpine::detail::inline of_models {

// v_perp^2 / B.
Expr magnetic_moment(const Vector& field);

// To first order in the gyroradius. Throws InputError if the magnetic field is zero everywhere.
Vector guiding_centre(const Particle& particle);

}  // namespace ulpine::detail::inline of_models
