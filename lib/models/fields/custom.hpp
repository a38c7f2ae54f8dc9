#pragma once

#include <algorithm>

#include "lib/expr/transform.hpp"
#include "lib/models/cylindrical.hpp"
#include "lib/models/field_model.hpp"

namespace ulpine::detail::inline of_models {

// Reads the vectors of a custom field, each under a letter.
class TypedComponents {
public:
    TypedComponents(const KeyReader& table, const FieldUnits& units)
        : table_(table), is_cylindrical_(is_cylindrical(table)) {
        if (table.has("time")) time_ /= table.positive("time", Dimension::time).in(units.time);
    }

    // The first key that is given, or nothing.
    std::string first_key(const std::string& letter) const {
        for (const char* axis : {"x", "y", "R", "phi", "z"}) {
            if (table_.has(letter + axis)) return letter + axis;
        }
        return {};
    }

    // In multiples of `unit`. A bare component is in multiples of `bare`.
    Vector read(const std::string& letter, Dimension dimension, const Expr& unit,
                const Expr& bare = 1) const {
        const std::array<std::string, 3> cartesian{"x", "y", "z"}, cylindrical{"R", "phi", "z"};
        const auto &own = is_cylindrical_ ? cylindrical : cartesian,
                   &other = is_cylindrical_ ? cartesian : cylindrical;
        Vector parts;
        for (int i = 0; i < 3; ++i) {
            if (i < 2 && table_.has(letter + other[i]))
                table_.fail(letter + other[i], std::string(is_cylindrical_ ? "does not go with" : "needs") +
                                                   " coordinates = \"cylindrical\"");
            const std::string key = letter + own[i];
            if (!table_.has(key)) continue;
            const Measure typed = table_.function(key, dimension);
            if (has_part(typed.value, [](const Expr& part) {
                    return part.kind() == Expr::Kind::variable && part.index() >= 3;
                }))
                table_.fail(key,
                            "a field depends on x, y, z and t, not on the velocity or a further variable");
            const Expr part = table_.at(key, [&] {
                return Expr::deferred(at_own_time, {typed.value, time_})[0];
            });
            parts[i] = typed.has_unit ? part / unit : bare * part;
        }
        return is_cylindrical_ ? from_cylindrical(parts) : parts;
    }

private:
    static std::vector<Expr> at_own_time(const std::vector<Expr>& operands) {
        return {Substitution({}, operands[1])(operands[0])};
    }

    const KeyReader& table_;
    bool is_cylindrical_;
    Expr time_ = Expr::time();
};

// Its inputs are its vector potential, if that is given.
inline Field read_custom_field(const KeyReader& table, const FieldUnits& units) {
    const TypedComponents typed(table, units);
    const std::string magnetic = typed.first_key("B"), potential = typed.first_key("A");
    if (magnetic.empty() && potential.empty() && typed.first_key("E").empty())
        table.fail("Bz",
                   "is missing; a custom field needs at least one of Bx, By, Bz, Ex, Ey and Ez, or of Ax, Ay "
                   "and Az");
    if (!magnetic.empty() && !potential.empty())
        table.fail(potential,
                   "does not go with " + magnetic + ", since B is the curl of A; put one in a [[field.add]]");
    const Expr electric_unit =
        table.has("E0") ? table.measure("E0", Dimension::electric_field).in(units.electric()) : 1;
    Field field{.magnetic = typed.read("B", Dimension::magnetic_field, units.magnetic),
                .electric = typed.read("E", Dimension::electric_field, units.electric(), electric_unit)};
    if (potential.empty()) return field;
    const Vector a = typed.read("A", Dimension::vector_potential, units.magnetic * units.length);
    field.magnetic = curl(a);
    field.inputs = {a.begin(), a.end()};
    return field;
}

inline Vector custom_potential(const Field& field, std::span<const Expr> /*start*/) {
    if (!field.inputs.empty()) return {field.inputs[0], field.inputs[1], field.inputs[2]};
    if (is_zero(field.magnetic)) return {};
    throw InputError(
        "the hamiltonian formulation needs a vector potential: give a custom field as Ax, Ay and Az");
}

inline FieldModel custom_field() {
    return {.name = "custom",
            .keys = {"Bx", "By", "Bz", "Ex", "Ey", "Ez", "E0", "time", "Ax", "Ay", "Az", "coordinates", "BR",
                     "Bphi", "ER", "Ephi", "AR", "Aphi"},
            .read = read_custom_field,
            .is_typed = true,
            .potential = custom_potential};
}

}  // namespace ulpine::detail::inline of_models
