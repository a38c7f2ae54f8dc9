#include "studies/floor/cell.hpp"

#include <algorithm>

namespace ulpine {

std::string_view name_of(ErrorSource source) {
    constexpr std::string_view names[] = {"truncation", "input", "roundoff", "failed"};
    return names[static_cast<int>(source)];
}

std::string_view name_of(ErrorCause cause) {
    constexpr std::string_view names[] = {"", "overflow", "stagnation", "tableau"};
    return names[static_cast<int>(cause)];
}

ErrorSource FloorCell::source() const {
    if (!failure.empty()) return ErrorSource::failed;
    // Once truncation has lost the solution, the other parts only say how unstable the wrong one is.
    if (truncation_resolved && (truncation >= 0.1 || truncation >= std::max(input, roundoff)))
        return ErrorSource::truncation;
    return input > roundoff ? ErrorSource::input : ErrorSource::roundoff;
}

bool FloorCell::truncation_within(double share) const {
    return !truncation_resolved || (truncation < 0.1 && truncation <= share * (input + roundoff));
}

Floor floor_of(std::span<const FloorCell> cells) {
    const auto by_error = [](const FloorCell* a, const FloorCell* b) { return a->error < b->error; };
    std::vector<const FloorCell*> level;
    for (const double share : {0.125, 1.0}) {
        for (const FloorCell& cell : cells) {
            if (cell.failure.empty() && cell.truncation_within(share)) level.push_back(&cell);
        }
        if (!level.empty()) break;
    }
    if (level.empty()) {
        const FloorCell& best = *std::ranges::min_element(cells, {}, &FloorCell::error);
        return {best, best.error, false, best.source()};
    }
    // The median, since the least error may owe to a lucky cancellation.
    std::stable_sort(level.begin(), level.end(), by_error);
    const FloorCell& median = *level[level.size() / 2];
    const FloorCell* lowest = &median;
    for (const FloorCell& cell : cells) {
        const bool near = cell.error <= 2 * median.error &&
                          (cell.on_floor() || (cell.truncation < 0.1 && cell.truncation <= 2 * median.error));
        if (near && cell.recipe.order < lowest->recipe.order) lowest = &cell;
    }
    return {*lowest, median.error, true,
            median.input > median.roundoff ? ErrorSource::input : ErrorSource::roundoff};
}

}  // namespace ulpine
