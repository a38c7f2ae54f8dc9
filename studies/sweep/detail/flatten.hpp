#pragma once

#include "lib/table/output/table_writer.hpp"
#include "studies/common/json.hpp"

namespace ulpine::detail::inline of_sweep {

struct NamedCell {
    TableColumn column;
    std::string text;  // empty if missing
};

struct FlattenRules {
    std::string rows{};  // the list whose items become rows; if empty, `samples` or `cells` if there is one
    bool is_run = false;
    bool has_events = false;
};

// The list of the result that becomes rows, or null.
const Json* row_list(const Json& result, const FlattenRules& rules);

// A study's JSON as rows of a table; at least one, which may be empty.
std::vector<std::vector<NamedCell>> flatten(const Json& result, const FlattenRules& rules);

}  // namespace ulpine::detail::inline of_sweep
