#include "lib/scenario/detail/data_table.hpp"

#include "lib/expr/interpolation.hpp"
#include "lib/expr/notation.hpp"
#include "lib/table/input/open_rows.hpp"
#include "precision/scalar.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

constexpr std::size_t most_points = 20'000;

struct Points {
    std::vector<Expr> x, y;
    std::vector<std::string> places{};  // in a file
};

// Of two columns the first is x. Of more, x is the first and y is the one with the table's name, or "y".
Points read_points(const std::string& path, const std::string& name) {
    const auto rows = open_rows(path, {.variables = {name}, .dataset = {}});
    const std::vector<InputColumn>& columns = rows->layout().columns;
    const auto named = [&](auto is_wanted, std::size_t otherwise) {
        const auto found = std::ranges::find_if(
            columns, [&](const InputColumn& column) { return is_wanted(lowered(column.name)); });
        return found != columns.end() ? static_cast<std::size_t>(found - columns.begin()) : otherwise;
    };
    const std::size_t x = named(
        [](const std::string& heading) { return heading == "x" || is_time_name(heading); }, columns.size());
    const std::size_t y =
        named([&](const std::string& heading) { return heading == "y" || heading == lowered(name); },
              columns.size() == 2 ? (x == 1 ? 0 : 1) : columns.size());
    const std::array used{x < columns.size() && x != y ? x : y == 0 ? 1 : 0, y};
    if (std::ranges::max(used) >= columns.size() || (columns.size() > 2 && x == columns.size()))
        throw InputError(path + ": expected two columns, or ones named x (or t) and y (or " +
                         in_quotes(name) + "), but it has " + std::to_string(columns.size()));
    Points points;
    for (InputRow row; points.x.size() <= most_points && rows->next(row);) {
        const std::string& place = points.places.emplace_back(path + ", " + row.place());
        if (!row.fault.empty()) throw InputError(place + ": " + row.fault);
        for (const std::size_t column : used) {
            const Cell& cell = row.cells[column];
            if (!cell.is_number())
                throw InputError(place + ": column " + std::to_string(column + 1) + " " + cell.complaint());
            (column == y ? points.y : points.x)
                .push_back(cell.kind == Cell::Kind::binary ? exactly(to_mpfr(Float128(cell.value)))
                                                           : parse_constant(cell.decimal_text()));
        }
    }
    return points;
}

}  // namespace

std::optional<Expr> read_data_table(
    const TableReader& table,
    const std::function<std::optional<std::vector<Expr>>(const std::string& key)>& constants_of) {
    const auto kind = static_cast<Interpolation>(
        table.has("interpolation") ? table.choice("interpolation", {"hold", "linear", "spline"}) : 1);
    const std::string key = table.has("file") ? "file" : "x";
    Points points;
    for (const char* list : {"x", "y"}) {
        if (table.has(list) == table.has("file"))
            table.fail(list, table.has(list) ? "does not go with file" : "is missing; give x and y, or file");
    }
    if (table.has("file")) {
        const std::string path = table.path(key);
        points = table.at(key, [&] { return read_points(path, table.name().substr(7)); });
    } else {
        const auto x = constants_of("x"), y = constants_of("y");
        if (!x || !y) return std::nullopt;
        if (x->size() != y->size())
            table.fail("y", "must have " + std::to_string(x->size()) + " values, as x has, not " +
                                std::to_string(y->size()));
        points = {*x, *y};
    }
    const std::size_t count = points.x.size();
    if (count < 2 || count > most_points)
        table.fail(key, "a table has from 2 to " + std::to_string(most_points) + " points");
    const auto step = [kind, count, places = points.places](const std::vector<Expr>& values) {
        for (std::size_t k = 1; k < count; ++k) {
            const Expr rise = values[k] - values[k - 1];
            if (rise.is_constant() && constant_sign(rise) <= 0)
                throw InputError((places.empty() ? "value " + std::to_string(k + 1) : places[k]) +
                                 ": x must rise from each point to the next");
        }
        return std::vector{interpolate(std::span(values).first(count), std::span(values).subspan(count), kind,
                                       function_argument())};
    };
    points.x.insert(points.x.end(), points.y.begin(), points.y.end());
    return table.at(key, [&] { return Expr::deferred(step, points.x)[0]; });
}

}  // namespace ulpine::detail::inline of_scenario
