#pragma once

// Fields that are made of others: scaled, tilted and added.

#include <optional>

#include "lib/models/field.hpp"

namespace ulpine {

// A field that is no sum is its own term.
std::vector<FieldTerm> terms_of(const Field& field);

// The field in that place, with one term.
Field placed(const Field& field, const FieldPlacement& placement);

// Of fields that have terms.
Field operator+(const Field& a, const Field& b);

// The sum of the terms' vector potentials. Throws InputError if one has none.
Vector potential_of_terms(const Field& field, std::span<const Expr> start);

// Of the first term that has a planet.
std::optional<Expr> planet_radius(const Field& field);

// The equatorial radius of the field line through a point, in the dipole's own length, if the magnetic field
// is a dipole and nothing else.
std::optional<Expr> dipole_shell(const Field& field);

}  // namespace ulpine
