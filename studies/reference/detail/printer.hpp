#pragma once

#include "lib/reference/solution.hpp"
#include "studies/common/json.hpp"
#include "studies/common/output_units.hpp"

namespace ulpine::detail::inline of_reference_study {

// Shows a solution with the digits that hold, and no more. `problem` must outlive it.
class ReferencePrinter {
public:
    ReferencePrinter(const Problem& problem, bool si) : system_(problem.system), units_(problem, si) {}

    std::vector<TableColumn> columns() const { return units_.columns(system_); }
    // The time, then each variable.
    std::vector<std::string> cells(const CheckedState& row, int digits) const;

    void add_fields(Json& json, const ReferenceSolution& solution, bool with_samples) const;
    std::string summary(const std::string& name, const ReferenceSolution& solution, double seconds) const;

private:
    CheckedState in_units(CheckedState row) const;
    void add_row(Json& json, const CheckedState& row, int digits) const;

    const System& system_;
    OutputUnits units_;
};

}  // namespace ulpine::detail::inline of_reference_study
