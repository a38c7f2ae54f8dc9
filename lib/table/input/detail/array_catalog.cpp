#include "lib/table/input/detail/array_catalog.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace ulpine::detail::inline of_table_input {
namespace {

// Relative to the start's largest value; infinite if the edge is too short or not all numbers.
double distance_from_start(std::span<const Cell> edge, std::span<const double> start) {
    if (edge.size() < start.size()) return HUGE_VAL;
    double distance = 0;
    double size = 0;
    for (std::size_t i = 0; i < start.size(); ++i) {
        if (!edge[i].is_number()) return HUGE_VAL;
        distance = std::max(distance, std::abs(edge[i].approximate() - start[i]));
        size = std::max(size, std::abs(start[i]));
    }
    return size > 0 ? distance / size : distance;
}

// ulpine's own answers keep the variables under "state".
long remoteness_of(const std::string& path) {
    return 2 * std::ranges::count(path, '/') - (group_of(path).ends_with("state/") ? 1 : 0);
}

}  // namespace

void ArrayCatalog::add(StoredArray array) {
    if (array.complaint.empty() && (array.shape.empty() || std::ranges::count(array.shape, 0) > 0)) return;
    if (array.complaint.empty() && array.shape.size() > (array.has_records ? 1U : 2U))
        array.complaint = "has " + std::to_string(array.shape.size()) + " dimensions";
    arrays.push_back(std::move(array));
}

std::optional<int> axis_by_start(std::span<const Cell> first_row, std::span<const Cell> first_column,
                                 std::span<const double> start) {
    const double by_rows = distance_from_start(first_row, start);
    const double by_columns = distance_from_start(first_column, start);
    const double nearer = std::min(by_rows, by_columns);
    if (start.empty() || nearer > 1e-3 || std::max(by_rows, by_columns) <= 10 * nearer) return std::nullopt;
    return by_rows < by_columns ? 0 : 1;
}

std::span<const double> expected_start(const TableHints& hints) {
    return std::span(hints.start).subspan(hints.has_times || hints.start.empty() ? 0 : 1);
}

std::vector<std::string> short_names(const std::vector<std::string>& paths) {
    std::map<std::string, std::multiset<long>> claims;
    for (const std::string& path : paths) claims[leaf_of(path)].insert(remoteness_of(path));
    std::vector<std::string> names;
    for (const std::string& path : paths) {
        const std::multiset<long>& rivals = claims[leaf_of(path)];
        const long own = remoteness_of(path);
        std::string& name = names.emplace_back(path);
        std::ranges::replace(name, '/', '.');
        name = own == *rivals.begin() && rivals.count(own) == 1 ? leaf_of(path) : from_path_part(name);
    }
    return names;
}

}  // namespace ulpine::detail::inline of_table_input
