#pragma once

#include <deque>
#include <functional>

#include "lib/models/key_reader.hpp"
#include "lib/models/problem.hpp"

namespace ulpine {

// What is known of the motion in a field. The defaults claim nothing.
struct FieldTheory {
    bool has_null = false;      // an orbit may cross B = 0, so the magnetic moment has no meaning
    bool has_planet = false;    // of radius 1, at the origin
    bool is_symmetric = false;  // about the z axis and the plane z = 0
    bool is_dipole = false;     // Walt's periods and Stormer's radius hold
    // Set if the field does not change along its lines: it traps nothing, and this describes the drift.
    std::string untrapped_drift{};
    // Falls through zero once in each gyration.
    std::optional<Expr> gyration_signal{};
    // The distance from the exact orbit, for the invariant `position`.
    std::function<Expr(const Expr& charge_sign, const Expr& start)> orbit_error{};
};

// What a bare value of a field is a multiple of, in SI.
struct FieldUnits {
    Expr magnetic;
    Expr length;
    Expr time;

    Expr electric() const { return magnetic * (length / time); }
};

// A type of field, in normalised units. It gives `magnetic` and `electric`, or `keys` and `read`. With both,
// it is read only if one of its keys is given, and its theory holds only if none is.
struct FieldModel {
    std::string name;
    Vector magnetic{};
    Vector electric{};
    std::vector<std::string> keys{};  // of [field], beside type, B0, length and tilt
    std::function<Field(const KeyReader&, const FieldUnits&)> read{};
    bool is_typed = false;  // the user writes its components, so they may have a divergence
    // A with curl A = B, in a form that suits an orbit from this position and velocity.
    std::function<Vector(const Field&, std::span<const Expr> start)> potential{};
    FieldTheory theory{};
    std::optional<Expr> own_length{};  // in metres, if its unit of length is not the scenario's
};

const std::deque<FieldModel>& field_models();
// Throws InputError for a kind that has no row.
const FieldModel& field_model(FieldKind kind);
// The names of the rows, or of those that pass the test.
std::vector<std::string> field_names(const std::function<bool(const FieldModel&)>& test = nullptr);

// Adds a row, under a new name in lower case. No other thread may use the library meanwhile.
FieldKind add_field_model(FieldModel model);

// Whether the table's components are along R, phi and Z.
bool is_cylindrical(const KeyReader& table);

// Throws InputError if the field has none.
Vector vector_potential(const Field& field, std::span<const Expr> start);

}  // namespace ulpine
