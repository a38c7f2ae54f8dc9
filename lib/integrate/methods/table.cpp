#include "lib/integrate/methods/table.hpp"

#include <deque>
#include <mutex>

#include "lib/base/text.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/integrate/methods/classics.hpp"
#include "lib/integrate/order_conditions.hpp"

namespace ulpine {
namespace {

struct MethodTable {
    struct Row {
        MethodInfo info;
        MethodInfo (*unread)() = nullptr;
    };

    MethodTable() {
        std::apply([&](auto... method) { rows = {Row{method.info()}...}; }, CodedMethods());
        for (const auto& [name, label, order, data] : detail::classic_methods())
            rows.push_back({{.name = name, .label = label, .order = order}, data});
        // The enum puts RK4 and RK45 after PS.
        const auto classics = rows.begin() + std::tuple_size_v<CodedMethods>;
        std::rotate(rows.begin() + 1, classics, classics + 2);
    }

    std::optional<Method> find(std::string_view name, std::string_view digest) const {
        for (std::size_t row = 0; row < rows.size(); ++row) {
            if (rows[row].info.name == name && rows[row].info.digest == digest)
                return static_cast<Method>(row);
        }
        return std::nullopt;
    }

    Method add(MethodInfo method) {
        rows.push_back({std::move(method)});
        return static_cast<Method>(rows.size() - 1);
    }

    std::mutex mutex;
    std::deque<Row> rows;  // so that a new row moves no other
};

MethodTable& method_table() {
    static MethodTable table;
    return table;
}

bool is_well_formed(const Tableau& tableau) {
    const std::size_t stages = tableau.b.size();
    const auto fits = [](const std::vector<Expr>& row, std::size_t size) {
        return row.size() == size && std::ranges::all_of(row, &Expr::is_constant);
    };
    bool sound = stages >= 1 && stages <= StepSettings::stage_limit && tableau.a.size() == stages &&
                 fits(tableau.b, stages) && tableau.b_coarse.empty() &&
                 (tableau.b_embedded.empty() || fits(tableau.b_embedded, stages)) &&
                 (tableau.c.empty() ||
                  (fits(tableau.c, stages) && (tableau.is_implicit() || tableau.c[0].is_number(0))));
    for (std::size_t i = 0; sound && i < stages; ++i)
        sound = fits(tableau.a[i], tableau.is_implicit() ? stages : i);
    return sound;
}

}  // namespace

const MethodInfo& info_of(Method method) {
    const std::lock_guard lock(method_table().mutex);
    const auto row = static_cast<std::size_t>(method);
    if (row >= method_table().rows.size()) throw InputError("run.method: there is no such method");
    auto& [info, unread] = method_table().rows[row];
    if (unread != nullptr) {
        MethodInfo whole = std::exchange(unread, nullptr)();
        std::tie(whole.name, whole.label, whole.order) = std::tie(info.name, info.label, info.order);
        info = std::move(whole);
    }
    return info;
}

std::string_view name_of(Method method) { return info_of(method).name; }

std::vector<std::string> method_names() {
    const std::lock_guard lock(method_table().mutex);
    std::vector<std::string> names;
    for (const auto& row : method_table().rows) {
        if (row.info.digest.empty()) names.push_back(row.info.name);
    }
    return names;
}

std::optional<Method> method_named(std::string_view name) {
    const std::lock_guard lock(method_table().mutex);
    return method_table().find(lowered(name), "");
}

Method add_method(const std::string& name, int order, Tableau tableau) {
    const std::string place = "method " + in_quotes(name) + ": ";
    if (order < 1) throw InputError(place + "the order must be at least 1");
    if (!is_well_formed(tableau)) {
        throw InputError(
            place + "a tableau has 1 to " + std::to_string(StepSettings::stage_limit) +
            " stages. Each has a constant in b, and in a one for each earlier stage, or for all");
    }
    MethodInfo method{.name = lowered(name), .label = name, .order = order, .tableau = std::move(tableau)};
    method.adapts = !method.tableau->b_embedded.empty();
    if (method.adapts) method.error_order = std::min(order, check_order(method, true).order);
    const std::lock_guard lock(method_table().mutex);
    if (name.empty() || method_table().find(method.name, ""))
        throw InputError(place + "the name is empty or taken");
    return method_table().add(std::move(method));
}

Method add_method_from_file(MethodInfo method) {
    const std::lock_guard lock(method_table().mutex);
    const std::optional<Method> known = method_table().find(method.name, method.digest);
    return known ? *known : method_table().add(std::move(method));
}

}  // namespace ulpine
