#pragma once

#include "studies/compare/compare.hpp"
#include "studies/floor/report.hpp"

namespace ulpine::detail::inline of_compare {

extern const std::vector<TableColumn> work_columns;

// Also adds the result's fields to `json`.
StudyReport compare_report(const std::string& name, const RunSettings& given, const CompareResult& result,
                           Json& json);

}  // namespace ulpine::detail::inline of_compare
