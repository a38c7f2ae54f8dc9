#include "lib/scenario/detail/names.hpp"

#include <utility>

#include "lib/scenario/detail/data_table.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

bool is_plain(const Scenario::Entry& entry) {
    return !entry.is_list && entry.key.find('[') == std::string::npos;
}

}  // namespace

std::string Instance::for_indices() const {
    std::string text;
    for (const auto& [index, value] : indices)
        text.append(text.empty() ? "for " : ", ").append(index).append(" = ").append(std::to_string(value));
    return text.empty() ? text : text + ": ";
}

// The plain names come first, since ranges are made of them.
Names::Names(const Scenario& scenario, Scope& scope)
    : scenario_(scenario),
      scope_(scope),
      parameters_(scenario, "parameters", scope),
      definitions_(scenario, "definitions", scope),
      ranges_(scenario, "ranges", scope) {
    for (const Scenario::Entry& range : ranges_.entries()) {
        if (!is_name(range.key)) ranges_.fail(range.key, "is not a valid name");
    }
    for (const Scenario::Table& table : scenario.tables()) {
        if (!table.name.starts_with("tables.")) continue;
        const TableReader& reader = tables_.emplace_back(scenario, table, printable(table.name), scope);
        if (table.entries.empty()) reader.fail("x", "is missing; give x and y, or file");
        if (!is_name(table.name.substr(7)))
            reader.fail(table.entries[0].key, "the table's name is not valid");
        declare({&reader, table.entries.data(), table.name.substr(7) + "()"}, Kind::table);
    }
    for (const bool plain : {true, false}) {
        for (const TableReader* table : {&parameters_, &definitions_}) {
            const auto pattern_of = [&](const Scenario::Entry& entry) {
                if (!is_indexed_name(entry.key) || entry.key.find('.') != std::string::npos)
                    table->fail(entry.key, "is not a valid name");
                return is_plain(entry) == plain ? entry.key : "";
            };
            for (Instance& instance : expand(*table, pattern_of))
                declare(std::move(instance), table == &parameters_ ? Kind::parameter : Kind::definition);
        }
    }
}

void Names::declare(Instance instance, Kind kind) {
    if (scope_.contains(instance.name) || declared_.contains(instance.name))
        instance.fail("this name is already in use");
    order_.push_back(instance.name);
    declared_.emplace(order_.back(), Declared{std::move(instance), kind, values_.size()});
    if (kind == Kind::parameter) values_.push_back({order_.back(), {}});
}

void Names::reserve(const std::string& name) const {
    if (const auto found = declared_.find(name); found != declared_.end())
        found->second.instance.fail("this name is already in use");
}

std::vector<Instance> Names::expand(const TableReader& table, const PatternOf& pattern_of) {
    std::vector<Instance> all, single;
    for (const Scenario::Entry& entry : table.entries()) {
        const std::string pattern = pattern_of(entry);
        if (pattern.empty()) continue;
        const std::size_t opening = pattern.find('[');
        if (entry.is_list) {
            if (opening != std::string::npos || pattern != entry.key || !is_name(pattern))
                table.fail(entry.key, "must be one value, not a list");
            for (std::size_t k = 0; k < entry.values.size(); ++k)
                all.push_back(
                    {&table, &entry,
                     std::string(pattern).insert(stem_of(pattern).size(), "[" + std::to_string(k + 1) + "]"),
                     k});
        } else if (opening == std::string::npos) {
            all.push_back({&table, &entry, pattern});
        } else {
            std::vector<std::string> ranges;
            for (const std::string& name :
                 table.at(entry.key, [&] { return names_in(pattern.substr(opening)); })) {
                if (ranges_.has(name) && std::ranges::count(ranges, name) == 0) ranges.push_back(name);
            }
            add_instances({&table, &entry}, pattern, ranges, ranges.empty() ? single : all);
        }
    }
    std::unordered_map<std::string, std::size_t> general;
    for (std::size_t k = 0; k < all.size() && !single.empty(); ++k) general.emplace(all[k].name, k);
    for (Instance& instance : single) {
        const auto found = general.extract(instance.name);
        (found ? all[found.mapped()] : all.emplace_back()) = std::move(instance);
    }
    return all;
}

void Names::add_instances(Instance instance, const std::string& pattern, std::span<const std::string> ranges,
                          std::vector<Instance>& all) {
    if (ranges.empty()) {
        with_names(instance,
                   [&](const ParseContext& context) { instance.name = parse_name(pattern, context); });
        return all.push_back(std::move(instance));
    }
    Instance range = instance;
    range.table = &ranges_;
    range.entry = scenario_.table("ranges").find(ranges[0]);
    const std::string& text = ranges_.text(ranges[0]);
    std::pair<long, long> ends;
    with_names(range, [&](const ParseContext& context) { ends = parse_range(text, context); });
    const long count = ends.second - ends.first + 1;
    instance.repeats *= std::max(count, 1L);
    if (std::max(instance.repeats, std::ssize(all) + count) > most_instances)
        instance.table->fail(instance.entry->key,
                             "a table may expand to at most " + std::to_string(most_instances) + " entries");
    instance.indices.emplace_back(ranges[0], 0);
    for (long value = ends.first; value <= ends.second; ++value) {
        instance.indices.back().second = value;
        add_instances(instance, pattern, ranges.subspan(1), all);
    }
}

std::vector<std::string> Names::attempt(const Instance& instance, const Read& read, const Scope& unknowns) {
    std::vector<std::string> lacking;
    const auto other = [&](const std::string& name) -> std::optional<ComplexExpr> {
        if (const auto found = unknowns.find(name); found != unknowns.end())
            return ComplexExpr(found->second, unknowns.contains(name + ".im")
                                                  ? std::optional(unknowns.at(name + ".im"))
                                                  : std::nullopt);
        if (!declared_.contains(name) && !waiting_.contains(name)) return std::nullopt;
        lacking.push_back(name);
        return function_argument();
    };
    const std::size_t known = structure_.size();
    try {
        read({scope_, instance.indices, instance.repeats, other, &structure_});
    } catch (const InputError& error) {
        if (lacking.empty()) instance.fail(error.what());
    }
    if (!lacking.empty()) structure_.resize(known);
    return lacking;
}

void Names::with_names(const Instance& instance, const Read& read, const Scope& unknowns) {
    for (auto lacking = attempt(instance, read, unknowns); !lacking.empty();
         lacking = attempt(instance, read, unknowns))
        define(std::move(lacking));
}

// With a stack of its own, since a chain of definitions may be long.
void Names::define(std::vector<std::string> pending) {
    while (!pending.empty()) {
        Declared& name = declared_.at(pending.back());
        name.is_open = true;
        std::vector<std::string> lacking;
        if (!name.is_defined && !waiting_.contains(pending.back())) lacking = try_to_define(name);
        if (std::ranges::any_of(lacking, [&](const std::string& used) { return waiting_.contains(used); })) {
            waiting_.insert(pending.back());
            lacking.clear();
        }
        if (lacking.empty()) {
            name.is_open = name.is_defined = !waiting_.contains(pending.back());
            pending.pop_back();
        }
        for (const std::string& used : lacking) {
            if (declared_.at(used).is_open)
                name.instance.fail(used == name.instance.name
                                       ? "is defined by itself"
                                       : "is defined by itself, through '" + used + "'");
            pending.push_back(used);
        }
    }
}

std::vector<std::string> Names::try_to_define(Declared& name) {
    const Instance& instance = name.instance;
    ComplexExpr value;
    std::vector<std::string> lacking;
    if (name.kind == Kind::table) {
        const auto constants_of = [&](const std::string& key) {
            Instance item{instance.table, instance.table->find(key)};
            std::vector<Expr> values(item.entry->values.size());
            for (; item.member < values.size(); ++item.member) {
                const auto read = [&](const ParseContext& context) {
                    require_constant(values[item.member] = parse_value(item.text(), context).real(),
                                     item.text());
                };
                std::ranges::move(attempt(item, read), std::back_inserter(lacking));
            }
            return lacking.empty() ? std::optional(values) : std::nullopt;
        };
        value = read_data_table(*instance.table, constants_of).value_or(0);
    } else {
        lacking = attempt(instance, [&](const ParseContext& context) {
            value = parse_value(instance.text(), context);
            if (name.kind != Kind::parameter) return;
            for (const Expr& part : {value.re, value.im_or_zero()}) require_constant(part, instance.text());
        });
    }
    if (!lacking.empty()) return lacking;
    const std::string real_name = instance.name + (value.im ? ".re" : "");
    if (name.kind == Kind::parameter) {
        value.re = Expr::parameter(static_cast<int>(name.index), value.re);
        values_[name.index] = {real_name, value.re};
        if (value.im) {
            value.im = Expr::parameter(static_cast<int>(values_.size()), *value.im);
            values_.push_back({instance.name + ".im", *value.im});
        }
    }
    scope_[real_name] = value.re;
    if (value.im) scope_[instance.name + ".im"] = *value.im;
    return {};
}

bool Names::is_parameter(const std::string& name) const {
    return declares(name) && declared_.at(name).kind == Kind::parameter;
}

std::set<std::string> Names::define_all_but_users_of(const std::vector<std::string>& later) {
    for (const std::string& name : later) {
        if (!declares(name) && !scope_.contains(name)) waiting_.insert(name);
    }
    define_all();
    std::erase_if(waiting_, [&](const std::string& name) { return !declares(name); });
    return std::exchange(waiting_, {});
}

std::vector<Parameter> Names::define_all() {
    define({order_.rbegin(), order_.rend()});
    return values_;
}

ComplexExpr Names::value(const Instance& instance, std::string_view text, const Scope& unknowns) {
    ComplexExpr result;
    with_names(
        instance, [&](const ParseContext& context) { result = parse_value(text, context); }, unknowns);
    return result;
}

ComplexExpr Names::constant(const Instance& instance) {
    ComplexExpr result = value(instance);
    attempt(instance, [&](const ParseContext&) {
        for (const Expr& part : {result.re, result.im_or_zero()}) require_constant(part, instance.text());
    });
    return result;
}

Expr Names::guarding_structure(const Expr& expression) const {
    if (structure_.empty()) return expression;
    std::vector<Rational> fixed(structure_.size());
    std::ranges::transform(structure_, fixed.begin(), &Expr::value);
    const auto check = [fixed](const std::vector<Expr>& values) {
        for (std::size_t k = 0; k < fixed.size(); ++k) {
            if (!values[k].is_number() || values[k].value() != fixed[k])
                throw InputError(
                    "that parameter fixes an index, a range or a branch, so the problem must be read anew "
                    "for each of its values");
        }
        return std::vector{values.back()};
    };
    std::vector<Expr> operands = structure_;
    operands.push_back(expression);
    return Expr::deferred(check, operands)[0];
}

}  // namespace ulpine::detail::inline of_scenario
