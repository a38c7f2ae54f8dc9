#pragma once

#include "studies/floor/growth.hpp"
#include "studies/floor/labels.hpp"
#include "studies/floor/report.hpp"

namespace ulpine::detail::inline of_floor {

// The orders of these rows, rising, but for those that only narrowed down a floor.
std::vector<int> shown_orders(std::span<const FloorRow* const> rows);
// Null if the row has none of that order.
const FloorCell* cell_of_order(const FloorRow& row, int order);

StudyReport floor_report(const std::string& name, const FloorResult& result);
std::vector<StudyReport::Figure> floor_figures(const FloorResult& result, const RecipeLabels& labels);

extern const std::vector<TableColumn> cell_columns;
std::vector<std::string> cell_row(const FloorCell& cell);
void add_floor_fields(Json& json, const FloorResult& result);

extern const std::vector<TableColumn> growth_columns;
// Also adds the result's fields to `json`.
StudyReport growth_report(const std::string& name, const GrowthResult& result, Json& json);

}  // namespace ulpine::detail::inline of_floor
