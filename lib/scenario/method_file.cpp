#include "lib/scenario/method_file.hpp"

#include <filesystem>

#include "lib/base/atomic_file.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/integrate/method_text.hpp"
#include "lib/integrate/order_conditions.hpp"
#include "lib/scenario/detail/table_reader.hpp"
#include "lib/scenario/detail/toml_lists.hpp"

namespace ulpine {
namespace {

std::string digest_of_constants(const MethodInfo& method) {
    std::vector<std::vector<Expr>> rows;
    if (method.splitting) rows = {method.splitting->drift, method.splitting->kick};
    if (const auto& tableau = method.tableau) {
        rows = tableau->a;
        rows.insert(rows.end(), {tableau->b, tableau->nodes(), tableau->b_embedded});
    }
    std::vector<Expr> all;
    for (const std::vector<Expr>& row : rows) {
        all.emplace_back(row.size());
        all.insert(all.end(), row.begin(), row.end());
    }
    return fingerprint(all, "constant");
}

MethodInfo read_method_file(const std::string& path) {
    const std::vector<std::string> keys{"a", "b", "c", "b_embedded", "drift", "kick", "name"};
    MethodText text;
    std::map<std::string, std::string> places;
    std::string label = path;
    for (detail::TomlList& entry : detail::read_toml_lists(read_whole_file(path, max_method_bytes), path)) {
        const std::string key = lowered(entry.key), place = entry.place + ": " + key;
        if (std::ranges::count(keys, key) == 0) {
            throw InputError(entry.place + ": unknown key " + in_quotes(entry.key) +
                             " in a method; expected " + alternatives(keys));
        }
        if (!places.emplace(key, place).second) throw InputError(place + ": is given twice");
        const int depth = key == "name" ? 0 : key == "a" ? 2 : 1;
        if (entry.depth != depth) {
            const std::array forms{"text", R"(a list, such as ["1/2", "1/2"])",
                                   R"(a list of rows, such as [[], ["1/2"]])"};
            throw InputError(place + ": must be " + forms[depth]);
        }
        if (depth == 0) label = entry.rows[0][0];
        if (depth == 1) text.lists[key] = std::move(entry.rows[0]);
        if (depth == 2) text.a = std::move(entry.rows);
    }
    MethodInfo method = method_from(
        text, [&](const std::string& key) { return places.contains(key) ? places[key] : path + ": " + key; });
    method.name = path;
    method.label = printable(label);
    method.digest = digest_of_constants(method);
    method.order = check_order(method).order;
    if (method.adapts) method.error_order = std::min(method.order, check_order(method, true).order);
    return method;
}

}  // namespace

MethodInfo describe_method(std::string_view name_or_path, const std::string& folder) {
    const std::string text(trimmed(name_or_path));
    if (const std::optional<Method> method = method_named(text)) return info_of(*method);
    const std::filesystem::path path = std::filesystem::path(folder) / text;
    std::error_code ignored;
    if (text.find_first_of("/.") != std::string::npos || std::filesystem::is_regular_file(path, ignored))
        return read_method_file(path.string());
    if (lowered(text) == "taylor") throw InputError("the Taylor series method is called ps here");
    const std::vector<std::string> names = method_names();
    throw InputError("must be " + alternatives(names) + ", or the path of a method file, not " +
                     in_quotes(text) + suggestion(lowered(text), names));
}

Method find_method(std::string_view name_or_path, const std::string& folder) {
    if (const std::optional<Method> method = method_named(trimmed(name_or_path))) return *method;
    MethodInfo method = describe_method(name_or_path, folder);
    if (method.order == 0 || (method.adapts && method.error_order == 0)) {
        throw InputError(method.name + ": the method cannot converge, since " +
                         check_order(method, method.order > 0).first_failure);
    }
    return add_method_from_file(std::move(method));
}

}  // namespace ulpine
