#include "lib/models/field_model.hpp"

#include "lib/base/text.hpp"
#include "lib/models/field_sum.hpp"
#include "lib/models/fields/custom.hpp"
#include "lib/models/fields/dipole.hpp"
#include "lib/models/fields/harris.hpp"
#include "lib/models/fields/igrf.hpp"
#include "lib/models/fields/uniform.hpp"

namespace ulpine {
namespace {

// A new row goes last, since FieldKind holds the positions.
std::deque<FieldModel>& field_table() {
    static std::deque<FieldModel> rows{
        detail::uniform_field(), detail::harris_field(), detail::dipole_field(),
        detail::custom_field(),  detail::igrf_field(),
    };
    return rows;
}

}  // namespace

const std::deque<FieldModel>& field_models() { return field_table(); }

const FieldModel& field_model(FieldKind kind) {
    const auto row = static_cast<std::size_t>(kind);
    if (row >= field_table().size())
        throw InputError("unknown kind of field; expected " + alternatives(field_names()));
    return field_table()[row];
}

std::vector<std::string> field_names(const std::function<bool(const FieldModel&)>& test) {
    std::vector<std::string> names;
    for (const FieldModel& model : field_table()) {
        if (!test || test(model)) names.push_back(model.name);
    }
    return names;
}

FieldKind add_field_model(FieldModel model) {
    const bool is_taken = std::ranges::count(field_table(), model.name, &FieldModel::name) > 0;
    if (is_taken || model.name.empty() || model.name != lowered(model.name))
        throw InputError("a field needs a new name in lower case, not " + in_quotes(model.name));
    field_table().push_back(std::move(model));
    return static_cast<FieldKind>(field_table().size() - 1);
}

Field built_in_field(FieldKind kind) {
    const FieldModel& model = field_model(kind);
    if (model.read && is_zero(model.magnetic))
        throw InputError("the " + model.name + " field needs the keys of a scenario");
    return {kind, model.magnetic, model.electric};
}

bool is_cylindrical(const KeyReader& table) {
    return table.has("coordinates") && table.choice("coordinates", {"cartesian", "cylindrical"}) == 1;
}

Vector vector_potential(const Field& field, std::span<const Expr> start) {
    if (!field.terms.empty()) return potential_of_terms(field, start);
    const FieldModel& model = field_model(field.kind);
    if (model.potential) return model.potential(field, start);
    throw InputError("the hamiltonian formulation needs a vector potential, and the " + model.name +
                     " field has none");
}

Vector vector_potential(FieldKind kind, bool far_from_sheet) {
    return vector_potential(built_in_field(kind), std::vector<Expr>(6, far_from_sheet ? 1000 : 0));
}

}  // namespace ulpine
