#pragma once

#include <map>

#include "lib/integrate/system.hpp"
#include "lib/integrate/tableau.hpp"

namespace ulpine {

enum class Pusher { boris, vay, higuera_cary };

// All that scenarios and studies know of a method.
struct MethodInfo {
    std::string name;         // as typed, in lower case; or the path of its file
    std::string label;        // as shown
    int order = 0;            // zero if run.order chooses it
    bool has_stages = false;  // whether run.stages multiplies the order
    bool adapts = false;      // whether it can choose its own steps
    std::optional<Tableau> tableau{};
    std::optional<Splitting> splitting{};
    std::optional<Pusher> pusher{};
    int error_order = 0;  // of an adaptive tableau's estimate
    // Each constant that was typed as a rounded decimal, and how far off it may be.
    std::map<Rational, Rational> roundings{};
    std::string digest{};   // of the constants of a method from a file
    int order_deficit = 0;  // of one that has stages: what its order is short of that product

    bool is_implicit() const { return has_stages || (tableau && tableau->is_implicit()); }
    int order_at(int stages) const { return has_stages ? order * stages - order_deficit : order; }
    int stages_at(int whole_order) const { return (whole_order + order_deficit) / order; }
};

// Throws InputError if there is no such row.
const MethodInfo& info_of(Method method);

// In the order of the table, without those from files.
std::vector<std::string> method_names();

// In any case of letters.
std::optional<Method> method_named(std::string_view name);

// Adds a Runge-Kutta method to the table, for all threads and for the life of the process. Throws InputError
// if the name is taken or the tableau is malformed. The order is taken on trust.
Method add_method(const std::string& name, int order, Tableau tableau);

// The same for a method from a file. One that is there already is not added again.
Method add_method_from_file(MethodInfo method);

}  // namespace ulpine
