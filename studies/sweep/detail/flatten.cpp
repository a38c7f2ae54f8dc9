#include <algorithm>
#include <array>

#include "lib/base/text.hpp"
#include "studies/sweep/detail/tidy_table.hpp"

namespace ulpine::detail::inline of_sweep {
namespace {

// What a run's input already says.
constexpr std::array fields_not_of_runs{"method", "precision", "arithmetic", "rounding", "compensated",
                                        "bits",   "units",     "rejected",   "orders"};

class RowMaker {
public:
    RowMaker(const FlattenRules& rules, bool si, bool whole_job)
        : rules_(rules), si_(si), whole_job_(whole_job) {}

    std::vector<NamedCell> row_of(const Json& item) && {
        if (!item.is_object()) {
            add("value", item);
            return std::move(cells_);
        }
        for (const auto& [key, value] : item.get_ref<const Json::object_t&>()) {
            if (is_left_out(key)) continue;
            if (key == "state" && value.is_object()) {
                add_state(value);
            } else if (key == "radius" && value.is_object()) {
                add_state(value, "radius_");
            } else if (key == "invariants" && value.is_object()) {
                add_invariants(value);
            } else {
                add(key, value, si_ && key == "t" ? "s" : "");
            }
        }
        return std::move(cells_);
    }

private:
    bool is_left_out(const std::string& key) const {
        if (key == "failure" || key == "warnings" || (key == "events" && !rules_.has_events)) return true;
        if (key == "seconds" && whole_job_) return true;  // it would make no two tables alike
        return rules_.is_run && std::ranges::find(fields_not_of_runs, key) != fields_not_of_runs.end();
    }

    void add_state(const Json& state, const std::string& prefix = "") {
        int variable = 0;
        for (const auto& [name, value] : state.get_ref<const Json::object_t&>())
            add(prefix + name, value, !si_ ? "" : variable++ < 3 ? "m" : "m/s");
    }

    void add_invariants(const Json& invariants) {
        for (const auto& [name, errors] : invariants.get_ref<const Json::object_t&>()) {
            const std::string stem = name + "_error";
            if (!errors.is_object()) {
                add(stem, errors);
                continue;
            }
            for (const auto& [kind, value] : errors.get_ref<const Json::object_t&>())
                add(kind == "final" ? stem : joined(stem, kind), value);
        }
    }

    static std::string joined(const std::string& outer, const std::string& inner) {
        return outer + "_" + inner;
    }

    void add(const std::string& name, const Json& value, const char* unit = "") {
        if (value.is_object()) {
            for (const auto& [key, inner] : value.get_ref<const Json::object_t&>())
                add(joined(name, key), inner);
        } else if (value.is_array()) {
            add_list(name, value);
        } else if (value.is_binary()) {
            cells_.push_back(
                {{name, unit, ColumnType::number}, with_decimal_strings(value).get<std::string>()});
        } else if (value.is_string()) {
            cells_.push_back({{name, unit, ColumnType::text}, printable(value.get<std::string>())});
        } else if (value.is_null() && (name.ends_with("proof_failure") || name == "stopped_by")) {
            cells_.push_back({{name, "", ColumnType::text}, ""});
        } else {
            const ColumnType type = value.is_number_integer() ? ColumnType::count
                                    : value.is_boolean()      ? ColumnType::text
                                                              : ColumnType::estimate;
            const std::string text = value.dump();
            cells_.push_back({{name, unit, type}, text == "null" ? "" : text});
        }
    }

    // Numbers get a column each, words share one, and any other list is counted.
    void add_list(const std::string& name, const Json& list) {
        if (list.empty() ? name == "unresolved" : std::ranges::all_of(list, std::mem_fn(&Json::is_string))) {
            std::string words;
            for (const Json& item : list)
                words.append(words.empty() ? "" : " ").append(item.get<std::string>());
            return cells_.push_back({{name, "", ColumnType::text}, printable(words)});
        }
        if (list.empty() || !list[0].is_primitive()) return add(name, list.size());
        for (std::size_t i = 0; i < list.size(); ++i) add(joined(name, std::to_string(i)), list[i]);
    }

    const FlattenRules& rules_;
    bool si_;
    bool whole_job_;
    std::vector<NamedCell> cells_;
};

}  // namespace

const Json* row_list(const Json& result, const FlattenRules& rules) {
    for (const char* name : {"samples", "cells"}) {
        const auto found = result.find(rules.rows.empty() ? name : rules.rows);
        if (found != result.end() && found->is_array()) return &*found;
    }
    return nullptr;
}

std::vector<std::vector<NamedCell>> flatten(const Json& result, const FlattenRules& rules) {
    std::vector<std::vector<NamedCell>> rows;
    const bool si = result.contains("units") && result.at("units") == "si";
    if (const Json* list = row_list(result, rules)) {
        for (const Json& item : *list) rows.push_back(RowMaker(rules, si, false).row_of(item));
    } else if (result.is_object()) {
        rows.push_back(RowMaker(rules, si, true).row_of(result));
    }
    if (rows.empty()) rows.emplace_back();
    return rows;
}

}  // namespace ulpine::detail::inline of_sweep
