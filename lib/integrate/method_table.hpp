#pragma once

#include "lib/integrate/system.hpp"
#include "lib/integrate/tableau.hpp"

namespace ulpine {

// All that scenarios and studies know of a method.
struct MethodInfo {
    std::string name;         // as typed, in lower case
    std::string label;        // as shown
    int order = 0;            // zero if run.order chooses it
    bool has_stages = false;  // whether run.stages multiplies the order
    bool adapts = false;      // whether it can choose its own steps
    std::optional<Tableau> tableau{};
};

// Throws InputError if there is no such row.
const MethodInfo& info_of(Method method);

// In the order of the table.
std::vector<std::string> method_names();

// Adds an explicit method with a fixed step to the table, for all threads and for the life of the process.
// Throws InputError if the name is taken or the tableau is malformed. The order is taken on trust.
Method add_method(const std::string& name, int order, Tableau tableau);

}  // namespace ulpine
