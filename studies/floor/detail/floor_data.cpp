#include "precision/scalar.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/floor/detail/presentation.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

void add_cause_fields(Json& json, const FloorCell& cell) {
    json["cause"] = cell.cause == ErrorCause::none ? Json() : Json(name_of(cell.cause));
    if (cell.seeds == 1) return;
    json["seeds"] = cell.seeds;
    json["spread"] = json_number(cell.spread);
}

Json cell_json(const FloorCell& cell) {
    Json json = recipe_json(cell.recipe);
    json["error"] = json_number(cell.error);
    json["truncation"] = json_number(cell.truncation);
    json["roundoff"] = json_number(cell.roundoff);
    json["input"] = json_number(cell.input);
    json["truncation_resolved"] = cell.truncation_resolved;
    json["source"] = name_of(cell.source());
    add_cause_fields(json, cell);
    json["steps"] = cell.steps;
    json["seconds"] = cell.seconds;
    if (!cell.failure.empty()) json["failure"] = cell.failure;
    return json;
}

Json floor_json(const Floor& floor) {
    Json json = recipe_json(floor.cell.recipe);
    json["error"] = json_number(floor.error);
    json["reached"] = floor.reached;
    json["source"] = name_of(floor.source);
    add_cause_fields(json, floor.cell);
    json["seconds"] = floor.cell.seconds;
    return json;
}

Json law_json(const FloorLaw& law) {
    const auto line = [](const LineFit& fit) {
        return Json{{"slope", fit.slope}, {"intercept", fit.intercept}};
    };
    return {{"arithmetic", name_of(law.recipe.arithmetic)},
            {"method", name_of(law.recipe.method)},
            {"step", json_decimal(law.recipe.step.value().decimal(53))},
            {"rounding", name_of(law.recipe.numbers.rounding)},
            {"compensated", is_compensated(law.recipe.arithmetic, law.recipe.numbers)},
            {"precisions", law.precisions},
            {"log2_floor", line(law.log2_floor)},
            {"order", line(law.order)}};
}

}  // namespace

const std::vector<TableColumn> cell_columns =
    recipe_columns(ColumnType::count, {{"error"},
                                       {"truncation"},
                                       {"roundoff"},
                                       {"input"},
                                       {"source", "", ColumnType::text},
                                       {"steps", "", ColumnType::count},
                                       {"seconds", "", ColumnType::estimate},
                                       {"cause", "", ColumnType::text},
                                       {"spread"}});

std::vector<std::string> cell_row(const FloorCell& cell) {
    return recipe_row(
        cell.recipe,
        {to_decimal(cell.error), to_decimal(cell.truncation), to_decimal(cell.roundoff),
         to_decimal(cell.input), std::string(name_of(cell.source())), std::to_string(cell.steps),
         to_decimal(to_mpfr(cell.seconds)), std::string(name_of(cell.cause)), to_decimal(cell.spread)});
}

void add_floor_fields(Json& json, const FloorResult& result) {
    Json cells = Json::array(), floors = Json::array(), laws = Json::array();
    for (const FloorRow& row : result.rows) {
        for (const FloorCell& cell : row.cells) cells.push_back(cell_json(cell));
        floors.push_back(floor_json(row.floor));
    }
    for (const FloorLaw& law : result.laws) laws.push_back(law_json(law));
    json["metric"] = result.metric;
    json["norm"] = name_of(result.norm);
    json["t"] = json_number(rounded(result.end_time, 53));
    json["reference_digits"] = result.reference_digits;
    flags::add_proof_fields(json, result.proof);
    json["cells"] = std::move(cells);
    json["floors"] = std::move(floors);
    json["laws"] = std::move(laws);
    if (!result.advice) return;
    const std::optional<FloorCell>& cheapest = result.advice->cheapest;
    json["target"] = {{"error", json_number(result.advice->target)},
                      {"met", cheapest.has_value()},
                      {"bits_needed", result.advice->bits_needed},
                      {"cheapest", cheapest ? cell_json(*cheapest) : Json()},
                      {"flags", cheapest ? Json(cheapest->recipe.flags()) : Json()}};
}

}  // namespace ulpine::detail::inline of_floor
