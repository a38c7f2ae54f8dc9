#pragma once

#include <deque>
#include <set>

#include "lib/expr/notation.hpp"
#include "lib/scenario/detail/table_reader.hpp"

namespace ulpine::detail::inline of_scenario {

// One entry of a table, for one member of its list or one value of each range in its key.
struct Instance {
    const TableReader* table;
    const Scenario::Entry* entry;
    std::string name{};
    std::size_t member = 0;
    std::vector<std::pair<std::string, long>> indices{};
    long repeats = 1;

    const std::string& text() const { return entry->values[member]; }
    [[noreturn]] void fail(const std::string& cause) const { table->fail(entry->key, for_indices() + cause); }
    std::string for_indices() const;
};

// The parameters, definitions, ranges and tables of values. They may use each other in any order, so each
// enters the scope when it is first needed.
class Names {
public:
    static constexpr long most_instances = 200'000;  // in one table

    Names(const Scenario& scenario, Scope& scope);

    // The table's instances, for the entries whose key has this pattern, such as "u[i]". An entry for one
    // element replaces that element of a list or a range. A pattern that is empty leaves its entry out.
    using PatternOf = std::function<std::string(const Scenario::Entry&)>;
    std::vector<Instance> expand(const TableReader& table, const PatternOf& pattern_of);

    // Refuses a variable's name if it is one of these.
    void reserve(const std::string& name) const;

    bool declares(const std::string& name) const { return declared_.contains(name); }
    bool is_parameter(const std::string& name) const;

    // Leaves what needs one of these names, which are not yet in the scope, for define_all(). Returns that.
    std::set<std::string> define_all_but_users_of(const std::vector<std::string>& later);
    // Once the variables are in the scope. Returns the parameters.
    std::vector<Parameter> define_all();

    // Reads a text of that instance, where `unknowns` are known too.
    ComplexExpr value(const Instance& instance, std::string_view text, const Scope& unknowns = {});
    ComplexExpr value(const Instance& instance) { return value(instance, instance.text()); }
    ComplexExpr constant(const Instance& instance);

    // The expression, made to refuse other values of the parameters that have fixed the problem's form.
    Expr guarding_structure(const Expr& expression) const;

private:
    enum class Kind { parameter, definition, table };
    struct Declared {
        Instance instance;
        Kind kind;
        std::size_t index = 0;  // among the parameters
        bool is_open = false;
        bool is_defined = false;
    };
    using Read = std::function<void(const ParseContext&)>;

    void declare(Instance instance, Kind kind);
    // Returns the declared names that it lacked. If there are any, what it has read is worthless.
    std::vector<std::string> attempt(const Instance& instance, const Read& read, const Scope& unknowns = {});
    void with_names(const Instance& instance, const Read& read, const Scope& unknowns = {});
    void define(std::vector<std::string> pending);
    std::vector<std::string> try_to_define(Declared& name);
    void add_instances(Instance instance, const std::string& pattern, std::span<const std::string> ranges,
                       std::vector<Instance>& all);

    const Scenario& scenario_;
    Scope& scope_;
    TableReader parameters_, definitions_, ranges_;
    std::deque<TableReader> tables_;
    std::unordered_map<std::string, Declared> declared_;
    std::vector<std::string> order_;
    std::set<std::string> waiting_;  // the later names, and those that need them
    std::vector<Parameter> values_;
    std::vector<Expr> structure_;
};

// The name of a variable less its indices, primes and part.
inline std::string stem_of(const std::string& name) { return name.substr(0, name.find_first_of("['.")); }

}  // namespace ulpine::detail::inline of_scenario
