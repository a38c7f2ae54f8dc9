#include <algorithm>
#include <cmath>
#include <set>

#include "lib/reference/error_meter.hpp"
#include "studies/common/proof_answer.hpp"
#include "studies/floor/detail/presentation.hpp"

namespace ulpine::detail::inline of_floor {
namespace {

using Passages = std::vector<StudyReport::Passage>;

std::string source_text(const Floor& floor) {
    if (floor.cell.cause != ErrorCause::none) return std::string(name_of(floor.cell.cause));
    return floor.source == ErrorSource::roundoff ? "round-off" : std::string(name_of(floor.source));
}

void add_causes(std::span<const FloorRow> rows, Passages& passages) {
    const auto any = [&](const auto& test) {
        return std::ranges::any_of(rows, [&](const FloorRow& row) { return test(row.floor.cell); });
    };
    const auto explain = [&](ErrorCause cause, const char* text) {
        if (any([&](const FloorCell& cell) { return cell.cause == cause; })) passages.push_back({text});
    };
    if (any([](const FloorCell& cell) { return cell.seeds > 1; })) {
        passages.push_back({"A stochastic error is the mean over " + std::to_string(ErrorMeter::seeds) +
                            " seeds, and +- gives their standard deviation."});
    }
    explain(ErrorCause::overflow,
            "Overflow: a value left the format's range. Rescale the problem, or take more exponent bits.");
    explain(ErrorCause::stagnation,
            "Stagnation: increments were too small to change the state, and those that were dropped add up "
            "to at least half "
            "the round-off. A shorter step drops more. Try --compensation on, --roundings stochastic or "
            "--state-precisions.");
    explain(ErrorCause::tableau,
            "Tableau: the method's constants were typed with too few digits to keep its order here. More "
            "bits will not help; "
            "type them as fractions, or with more digits.");
}

TextTable order_table(std::span<const FloorRow* const> rows, int digits) {
    TextTable table{{"order"}};
    for (const FloorRow* row : rows) table.header.push_back(row->floor.cell.recipe.precision.name());
    for (const int order : shown_orders(rows)) {
        std::vector<std::string> line{std::to_string(order)};
        for (const FloorRow* row : rows) {
            const FloorCell* cell = cell_of_order(*row, order);
            line.push_back(
                cell == nullptr ? "" : measured_text(cell->error, digits) + (cell->on_floor() ? " *" : ""));
        }
        table.add_row(std::move(line));
    }
    return table;
}

// A table for each arithmetic, method and step that has several orders, as far as they fit a terminal.
void add_order_tables(const FloorResult& result, const RecipeLabels& labels, Passages& passages) {
    std::vector<std::vector<const FloorRow*>> schemes;
    for (const FloorRow& row : result.rows) {
        if (row.cells.size() < 2) continue;
        const auto home = std::ranges::find_if(schemes, [&](const auto& rows) {
            return same_scheme(rows[0]->floor.cell.recipe, row.floor.cell.recipe);
        });
        (home == schemes.end() ? schemes.emplace_back() : *home).push_back(&row);
    }
    if (schemes.size() > 4 ||
        std::ranges::any_of(schemes, [](const auto& rows) { return rows.size() > 8; })) {
        passages.push_back(
            {"The grid is too large to show each cell here; --json and --output have them all."});
        return;
    }
    for (const auto& rows : schemes) {
        const FloorCell& cell = rows[0]->floor.cell;
        const std::string scheme = joined(labels.shared(), labels.scheme_of(cell.recipe));
        const bool first = &rows == &schemes.front();
        passages.push_back({"Error against order (" + scheme + ")." +
                                (first ? " A * marks the floor, where a higher order no longer helps." : ""),
                            order_table(rows, result.reference_digits)});
    }
}

void add_floor_table(const FloorResult& result, const RecipeLabels& labels, Passages& passages) {
    TextTable table{
        {"precision", "bits", "floor", "set by", "order", "truncation", "input", "round-off", "time"}};
    bool unreached = false, unresolved = false;
    const FloorCell* failed = nullptr;
    for (const FloorRow& row : result.rows) {
        const Floor& floor = row.floor;
        const FloorCell& cell = floor.cell;
        table.add_row({labels.of(cell.recipe), std::to_string(cell.recipe.precision.bits),
                       measured_text(floor.error, result.reference_digits) +
                           (cell.seeds > 1 ? " +- " + error_text(cell.spread) : ""),
                       source_text(floor), std::to_string(cell.recipe.order),
                       measured_text(cell.truncation, result.reference_digits), error_text(cell.input),
                       error_text(cell.roundoff), format_duration(cell.seconds)});
        unresolved = unresolved || log10_of(floor.error) < unresolved_log10(result.reference_digits);
        unreached = unreached || (floor.source == ErrorSource::truncation && cell.cause == ErrorCause::none);
        if (failed == nullptr && !cell.failure.empty()) failed = &cell;
    }
    const std::string scheme =
        passages.size() > 1 || labels.shared().empty() ? "" : " (" + labels.shared() + ")";
    passages.push_back(
        {"The floors" + scheme +
             ", and the lowest order that reaches each. That run's error has three parts: truncation (the "
             "terms left out), input (rounding the problem's numbers) and round-off (rounding in each step).",
         std::move(table)});
    add_causes(result.rows, passages);
    if (unresolved) {
        passages.push_back(
            {"An error after < is too small for the reference to measure: the run is exact, or the solution "
             "ends far below its largest size."});
    }
    if (unreached) {
        passages.push_back(
            {"Where truncation sets the error, the grid has not reached the floor, and its best cell "
             "is shown. Try a shorter step with --steps, or higher --orders."});
    }
    if (failed != nullptr)
        passages.push_back({"Every run failed for " + labels.of(failed->recipe) + ": " + failed->failure});
}

std::string line_text(const LineFit& fit) {
    return fixed_text(fit.intercept, 1) + (fit.slope < 0 ? " - " : " + ") +
           fixed_text(std::abs(fit.slope), 3) + " * bits";
}

void add_laws(std::span<const FloorLaw> laws, const RecipeLabels& labels, Passages& passages) {
    TextTable table{{"", "precisions", "floor", "order"}};
    for (const FloorLaw& law : laws) {
        const std::string scheme = labels.scheme_of(law.recipe), count = std::to_string(law.precisions);
        const std::string floor = "2^(" + line_text(law.log2_floor) + ")";
        const std::string order = law.recipe.method == Method::ps ? line_text(law.order) : "";
        table.add_row({scheme, count, floor, order});
        if (laws.size() > 1) continue;
        passages.push_back({joined("Fitted to " + count + " precisions", scheme)
                                .append(": floor = ")
                                .append(floor)
                                .append(order.empty() ? "" : ", reached at order ")
                                .append(order)
                                .append(".")});
    }
    if (laws.size() > 1) passages.push_back({"Fitted across the precisions:", std::move(table)});
}

void add_advice(const TargetAdvice& advice, Passages& passages) {
    const std::string target = error_text(advice.target);
    if (!advice.cheapest) {
        passages.push_back({"No run met the target of " + target + ". It needs about " +
                            std::to_string(advice.bits_needed) +
                            " bits, and an order and step whose truncation is below it."});
        return;
    }
    const FloorCell& cell = *advice.cheapest;
    passages.push_back({"The cheapest run found for a target of " + target + " has an error of " +
                        error_text(cell.error) + ", and took " + format_duration(cell.seconds) +
                        ". To repeat it, give `ulpine run` these flags:"});
    passages.push_back({"  " + cell.recipe.flags()});
}

}  // namespace

std::vector<int> shown_orders(std::span<const FloorRow* const> rows) {
    std::set<int> orders;
    for (const FloorRow* row : rows) {
        for (const FloorCell& cell : row->cells) {
            if (!cell.refines) orders.insert(cell.recipe.order);
        }
    }
    return {orders.begin(), orders.end()};
}

const FloorCell* cell_of_order(const FloorRow& row, int order) {
    const auto found =
        std::ranges::find(row.cells, order, [](const FloorCell& cell) { return cell.recipe.order; });
    return found == row.cells.end() ? nullptr : &*found;
}

StudyReport floor_report(const std::string& name, const FloorResult& result) {
    std::vector<Recipe> recipes;
    recipes.reserve(result.rows.size());
    for (const FloorRow& row : result.rows) recipes.push_back(row.floor.cell.recipe);
    const RecipeLabels labels(recipes);
    Passages passages{{"Errors are relative to " +
                       std::string(result.metric != state_metric ? "the starting value"
                                   : result.norm == Norm::scale  ? "each variable's scale"
                                                                 : "each variable's true value at the end") +
                       ", and measured against a reference of " + std::to_string(result.reference_digits) +
                       " digits."}};
    if (!result.proof.proved) passages[0].text += " " + flags::why_unproved(result.proof);
    if (result.lost_bits >= 20) {
        passages[0].text += " Over this run small errors grow by a factor of about 1e" +
                            fixed_text(result.lost_bits * std::log10(2.0), 0) + ", which raises every floor.";
    }
    add_order_tables(result, labels, passages);
    add_floor_table(result, labels, passages);
    add_laws(result.laws, labels, passages);
    if (result.advice) add_advice(*result.advice, passages);
    StudyReport report{.title = flags::with_proof_words(name, result.proof) + ": error floor of " +
                                metric_text(result.metric) +
                                " at t = " + to_decimal(rounded(result.end_time, 53)),
                       .passages = std::move(passages),
                       .figures = floor_figures(result, labels)};
    for (const FloorRow& row : result.rows)
        std::ranges::transform(row.cells, std::back_inserter(report.rows), cell_row);
    return report;
}

}  // namespace ulpine::detail::inline of_floor
