#include "studies/floor/labels.hpp"

namespace ulpine {
namespace {

std::string step_label(const Recipe& recipe) {
    return recipe.step ? "step " + recipe.step->text : "adaptive step";
}

// The stages of RKG vary along a row, as the order of PS does.
std::string family_label(const Recipe& recipe) { return info_of(recipe.method).label; }

}  // namespace

RecipeLabels::RecipeLabels(std::span<const Recipe> recipes) {
    const Recipe& first = recipes.front();
    for (const Recipe& recipe : recipes) {
        methods_vary_ = methods_vary_ || recipe.method != first.method;
        arithmetics_vary_ = arithmetics_vary_ || recipe.arithmetic != first.arithmetic;
        numbers_vary_ = numbers_vary_ || recipe.numbers != first.numbers;
        steps_vary_ = steps_vary_ || step_label(recipe) != step_label(first);
    }
    if (!methods_vary_) shared_ = family_label(first);
    if (!arithmetics_vary_) shared_ = joined(shared_, std::string(name_of(first.arithmetic)) + " arithmetic");
    if (!numbers_vary_) shared_ = joined(shared_, numbers_label(first.numbers, false));
    if (!steps_vary_) shared_ = joined(shared_, step_label(first));
}

std::string RecipeLabels::of(const Recipe& recipe) const {
    return joined(recipe.precision.name(), scheme_of(recipe));
}

std::string RecipeLabels::scheme_of(const Recipe& recipe) const {
    std::string label = methods_vary_ ? family_label(recipe) : "";
    if (arithmetics_vary_) label = joined(label, std::string(name_of(recipe.arithmetic)));
    if (numbers_vary_) label = joined(label, numbers_label(recipe.numbers, true));
    return steps_vary_ ? joined(label, step_label(recipe)) : label;
}

std::string numbers_label(const NumberOptions& numbers, bool in_full) {
    std::string label;
    if (numbers.rounding == Rounding::stochastic)
        label = "stochastic";
    else if (numbers.rounding != Rounding::nearest)
        label = "rounded " +
                std::string(numbers.rounding == Rounding::zero ? "to zero" : name_of(numbers.rounding));
    if (numbers.compensated) label = joined(label, *numbers.compensated ? "compensated" : "uncompensated");
    if (!numbers.subnormals) label = joined(label, "no subnormals");
    if (numbers.state_precision) label = joined(label, "state in " + numbers.state_precision->name());
    return label.empty() && in_full ? "nearest" : label;
}

std::string joined(const std::string& a, const std::string& b) {
    return a.empty() || b.empty() ? a + b : a + ", " + b;
}

Json recipe_json(const Recipe& recipe) {
    return {{"precision", recipe.precision.name()},
            {"bits", recipe.precision.bits},
            {"arithmetic", name_of(recipe.arithmetic)},
            {"method", name_of(recipe.method)},
            {"order", recipe.order > 0 ? Json(recipe.order) : Json()},
            {"step", recipe.step ? json_decimal(recipe.step->decimal(recipe.precision.bits)) : Json()},
            {"rounding", name_of(recipe.numbers.rounding)},
            {"compensated", is_compensated(recipe.arithmetic, recipe.numbers)},
            {"subnormals", recipe.numbers.subnormals},
            {"state_precision", recipe.numbers.state_precision.value_or(recipe.precision).name()}};
}

std::vector<TableColumn> recipe_columns(ColumnType order, std::vector<TableColumn> rest) {
    using enum ColumnType;
    rest.insert(rest.begin(), {{"precision", "", text},
                               {"bits", "", count},
                               {"arithmetic", "", text},
                               {"method", "", text},
                               {"order", "", order},
                               {"step"}});
    for (const char* name : {"rounding", "compensated", "subnormals", "state_precision"})
        rest.push_back({name, "", text});
    return rest;
}

std::vector<std::string> recipe_row(const Recipe& recipe, std::vector<std::string> rest) {
    const int bits = recipe.precision.bits;
    rest.insert(rest.begin(),
                {recipe.precision.name(), std::to_string(bits), std::string(name_of(recipe.arithmetic)),
                 std::string(name_of(recipe.method)), recipe.order > 0 ? std::to_string(recipe.order) : "",
                 recipe.step ? recipe.step->decimal(bits) : ""});
    const NumberOptions& numbers = recipe.numbers;
    rest.insert(rest.end(), {std::string(name_of(numbers.rounding)),
                             is_compensated(recipe.arithmetic, numbers) ? "true" : "false",
                             numbers.subnormals ? "true" : "false",
                             numbers.state_precision.value_or(recipe.precision).name()});
    return rest;
}

}  // namespace ulpine
