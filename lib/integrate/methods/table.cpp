#include "lib/integrate/methods/table.hpp"

#include <deque>
#include <mutex>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"

namespace ulpine {
namespace {

struct MethodTable {
    std::mutex mutex;
    // A deque, so that a new row moves no other.
    std::deque<MethodInfo> rows =
        std::apply([](auto... method) { return std::deque{method.info()...}; }, BuiltInMethods());
};

MethodTable& method_table() {
    static MethodTable table;
    return table;
}

bool is_explicit_and_constant(const Tableau& tableau) {
    const std::size_t stages = tableau.b.size();
    const auto fits = [](const std::vector<Expr>& row, std::size_t size) {
        return row.size() == size && std::ranges::all_of(row, &Expr::is_constant);
    };
    bool sound = stages >= 1 && stages <= StepSettings::stage_limit && tableau.a.size() == stages &&
                 fits(tableau.b, stages) &&
                 (tableau.c.empty() || (fits(tableau.c, stages) && tableau.c[0].is_number(0)));
    for (std::size_t i = 0; sound && i < stages; ++i) sound = fits(tableau.a[i], i);
    return sound;
}

}  // namespace

const MethodInfo& info_of(Method method) {
    const std::lock_guard lock(method_table().mutex);
    const auto row = static_cast<std::size_t>(method);
    if (row >= method_table().rows.size()) throw InputError("run.method: there is no such method");
    return method_table().rows[row];
}

std::string_view name_of(Method method) { return info_of(method).name; }

std::vector<std::string> method_names() {
    const std::lock_guard lock(method_table().mutex);
    std::vector<std::string> names;
    for (const MethodInfo& row : method_table().rows) names.push_back(row.name);
    return names;
}

Method add_method(const std::string& name, int order, Tableau tableau) {
    const std::string place = "method " + in_quotes(name) + ": ";
    if (order < 1) throw InputError(place + "the order must be at least 1");
    if (!is_explicit_and_constant(tableau)) {
        throw InputError(place + "a tableau has 1 to " + std::to_string(StepSettings::stage_limit) +
                         " stages. Each has a constant in b, one in c (the first is 0), and in a one for "
                         "each earlier stage");
    }
    auto& [mutex, rows] = method_table();
    const std::lock_guard lock(mutex);
    if (name.empty() || std::ranges::count(rows, lowered(name), &MethodInfo::name) > 0)
        throw InputError(place + "the name is empty or taken");
    rows.push_back({.name = lowered(name), .label = name, .order = order, .tableau = std::move(tableau)});
    return static_cast<Method>(rows.size() - 1);
}

}  // namespace ulpine
