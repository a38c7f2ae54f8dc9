#pragma once

#include <span>

#include "lib/base/json.hpp"
#include "lib/reference/recipe.hpp"
#include "lib/table/output/table_writer.hpp"

namespace ulpine {

// Names each of a set of recipes by what tells it from the others, and the set by what they share.
class RecipeLabels {
public:
    explicit RecipeLabels(std::span<const Recipe> recipes);

    // "double, tuned, step 0.5".
    std::string of(const Recipe& recipe) const;
    // The same without the precision; empty if nothing else varies.
    std::string scheme_of(const Recipe& recipe) const;
    // "PS, plain arithmetic, step 0.5"; empty if everything varies.
    const std::string& shared() const { return shared_; }

private:
    bool methods_vary_ = false;
    bool arithmetics_vary_ = false;
    bool numbers_vary_ = false;
    bool steps_vary_ = false;
    std::string shared_;
};

// "stochastic rounding, compensated". Empty for the defaults, unless `in_full`.
std::string numbers_label(const NumberOptions& numbers, bool in_full);

// "a, b", or whichever is not empty.
std::string joined(const std::string& a, const std::string& b);

// precision, bits, arithmetic, method, order and step; the last two are null where they are adaptive. Then
// rounding, compensated, subnormals and state_precision.
Json recipe_json(const Recipe& recipe);

// The same as columns of a table: the first six before `rest`, and the others after it. Only an `estimate`
// order may be missing.
std::vector<TableColumn> recipe_columns(ColumnType order, std::vector<TableColumn> rest);
std::vector<std::string> recipe_row(const Recipe& recipe, std::vector<std::string> rest);

}  // namespace ulpine
