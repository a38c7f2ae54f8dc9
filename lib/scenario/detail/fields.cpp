#include "lib/scenario/detail/fields.hpp"

#include "lib/expr/transform.hpp"
#include "lib/models/field_model.hpp"
#include "lib/models/field_sum.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

void refuse_foreign_keys(const TableReader& table, const FieldModel& model) {
    for (const FieldModel& other : field_models()) {
        for (const std::string& key : other.keys) {
            const auto takes_key = [&](const FieldModel& row) {
                return std::ranges::count(row.keys, key) > 0;
            };
            if (table.has(key) && !takes_key(model))
                table.fail(key, "is only for type = \"" + alternatives(field_names(takes_key)) + "\"");
        }
    }
}

// The particle has the units of the first table. A field that is `alone` and just as its model has it keeps
// its kind, and with that its theory.
Field read_term(const TableReader& table, const Particle& particle, bool is_first, bool alone) {
    const auto kind = static_cast<FieldKind>(table.choice("type", field_names()));
    const FieldModel& model = field_model(kind);
    refuse_foreign_keys(table, model);
    FieldUnits units{particle.field_unit, particle.length_unit, particle.time_unit()};
    FieldPlacement placement;
    if (!is_first && table.has("B0")) {
        units.magnetic = table.positive("B0", Dimension::magnetic_field).value;
        placement.strength = units.magnetic / particle.field_unit;
    }
    if (model.own_length || (!is_first && table.has("length"))) {
        units.length =
            model.own_length ? *model.own_length : table.positive("length", Dimension::length).value;
        placement.length = units.length / particle.length_unit;
    }
    if (table.has("tilt")) placement.tilt = table.measure_with_unit("tilt", Dimension::angle, "11 deg");
    const bool has_keys =
        std::ranges::any_of(model.keys, [&](const std::string& key) { return table.has(key); });
    const bool has_standard_form = !model.read || !is_zero(model.magnetic);
    Field field = has_standard_form && !has_keys ? built_in_field(kind) : model.read(table, units);
    field.kind = kind;
    const bool is_upright = placement.tilt.is_number(0) && !placement.tilt.has_parameters();
    return alone && is_upright && !model.own_length && !(has_standard_form && has_keys)
               ? field
               : placed(field, placement);
}

// The value at the start, or nothing if it is not finite.
std::optional<Mpfr> value_at_start(const Job& job, const Expr& expression) {
    try {
        return evaluate(at_start(job.problem.system, expression), 24);
    } catch (const InputError&) {
        return std::nullopt;
    }
}

}  // namespace

std::deque<TableReader> field_tables(const Scenario& scenario, const Scope& scope) {
    std::deque<TableReader> tables;
    tables.emplace_back(scenario, "field", scope);
    for (const Scenario::Table& table : scenario.tables()) {
        if (table.name.starts_with("field.") && !table.entries.empty())
            tables.emplace_back(scenario, table, table.name, scope);
    }
    return tables;
}

Field read_field(const std::deque<TableReader>& tables, const Particle& particle) {
    Field field = read_term(tables[0], particle, true, tables.size() == 1);
    for (std::size_t i = 1; i < tables.size(); ++i)
        field = field + read_term(tables[i], particle, false, false);
    return field;
}

void check_field(Job& job) {
    const Field& field = job.problem.particle.value().field;
    Vector typed;  // the sum of the B that are typed as such
    bool has_unsteady_potential = false;
    for (const FieldTerm& term : terms_of(field)) {
        if (!field_model(term.kind).is_typed) continue;
        if (term.inputs.empty()) typed = typed + placed({.magnetic = term.magnetic}, term.placement).magnetic;
        for (const Expr& part : term.inputs)
            has_unsteady_potential = has_unsteady_potential || depends_on(part, Expr::Kind::time);
    }
    if (has_unsteady_potential && !field.has_electric())
        job.warnings.emplace_back(
            "A varies in time, but gives only B; for the induced field, give E = -dA/dt too");
    const std::optional<Mpfr> value = value_at_start(job, divergence(typed));
    if (!value) {
        job.warnings.emplace_back("div B has no finite value at the start");
    } else if (*value != 0) {
        job.warnings.push_back("div B is " + to_decimal(*value, 3) +
                               " at the start, not zero: no real magnetic field has this form");
    }
}

}  // namespace ulpine::detail::inline of_scenario
