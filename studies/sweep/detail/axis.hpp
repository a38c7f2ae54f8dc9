#pragma once

#include <functional>

#include "studies/sweep/detail/keys.hpp"
#include "studies/sweep/sweep.hpp"

namespace ulpine::detail::inline of_sweep {

struct AxisValue {
    std::string shown{};
    std::string exact{};  // if it differs: a binary number, as a fraction
};

// One dimension of the grid: a --vary, or the rows of a table. Its functions may be called on any thread.
struct Axis {
    std::vector<SweepKey> keys{};
    long size = 0;
    std::function<AxisValue(long position, std::size_t key)> value{};
    std::function<std::string(long position)> place{};  // for messages; may be empty
    std::string identity{};                             // changes with any value
};

inline constexpr long most_sweep_jobs = 1'000'000'000;

// "KEY=A,B,...", where an item may be FIRST:LAST, linspace(A, B, N) or geomspace(A, B, N), the last two with
// a unit after them. A range takes no memory for its values. Throws InputError.
Axis vary_axis(const std::string& assignment, const KeyFinder& finder);

// The rows of the plan's table. Throws InputError.
Axis table_axis(const SweepPlan& plan, const KeyFinder& finder);

// Whether a scenario knows this unit, in any dimension.
bool is_unit_name(std::string_view name);

}  // namespace ulpine::detail::inline of_sweep
