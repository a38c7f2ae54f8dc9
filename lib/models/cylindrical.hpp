#pragma once

#include "lib/models/field.hpp"

namespace ulpine {

// R, phi and Z, in x, y and z.
const Vector& cylindrical_coordinates();

// The Cartesian components of a vector with these along R, phi and Z. Where a factor R cancels, or R comes in
// even powers, no root is left, so that such a field is regular on the axis.
Vector from_cylindrical(const Vector& components);

}  // namespace ulpine
