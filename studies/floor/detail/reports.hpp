#pragma once

#include "studies/floor/findings.hpp"
#include "studies/floor/growth.hpp"
#include "studies/floor/labels.hpp"

namespace ulpine::detail::inline of_floor {

RecipeLabels labels_of(const FloorResult& result);

// The orders of these rows, rising, but for those that only narrowed down a floor.
std::vector<int> shown_orders(std::span<const FloorRow* const> rows);
// Null if the row has none of that order.
const FloorCell* cell_of_order(const FloorRow& row, int order);

std::vector<Findings::Passage> floor_passages(const FloorResult& result);
std::vector<Findings::Figure> floor_figures(const FloorResult& result);

extern const std::vector<TableColumn> cell_columns;
void add_floor_fields(Json& json, const FloorResult& result);

extern const std::vector<TableColumn> growth_columns;
// Also adds the result's fields to `json`.
Findings growth_findings(const std::string& name, const GrowthResult& result, Json& json);

}  // namespace ulpine::detail::inline of_floor
