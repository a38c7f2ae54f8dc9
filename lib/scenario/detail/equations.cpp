#include "lib/expr/suggest.hpp"
#include "lib/scenario/detail/left_side.hpp"
#include "lib/scenario/detail/parts.hpp"

namespace ulpine::detail::inline of_scenario {
namespace {

constexpr std::size_t highest_derivative = 20;

class EquationReader {
public:
    EquationReader(const Scenario& scenario, Names& names, std::set<std::string>& complex, Job& job)
        : names_(names),
          complex_(complex),
          known_(complex),
          job_(job),
          system_(job.problem.system),
          equations_(scenario, "equations", job.scope),
          initial_(scenario, "initial", job.scope),
          given_(system_.size()) {}

    bool read(const std::function<void()>& define_names) {
        const std::vector<Instance> instances =
            names_.expand(equations_, [&](const auto& entry) { return read_key(entry); });
        if (instances.empty() && given_ == 0)
            equations_.fail(equations_.entries()[0].key, "its range is empty, so there is no equation");
        std::vector<int> last_variables(instances.size());
        std::ranges::transform(instances, last_variables.begin(),
                               [&](const Instance& one) { return add_variables(one); });
        define_names();
        for (std::size_t k = 0; k < instances.size(); ++k) read_equation(instances[k], last_variables[k]);
        read_initial();
        return complex_.size() == known_.size();
    }

private:
    std::string read_key(const Scenario::Entry& entry) {
        equations_.text(entry.key);  // refuses a list
        const LeftSide& left = left_sides_.try_emplace(&entry, entry.key).first->second;
        if (!is_indexed_name(left.unknown)) equations_.fail(entry.key, "is not a valid name for a variable");
        if (!left.independent.empty() && left.independent != time_name_) {
            if (time_name_ != "t" || given_ > 0)
                equations_.fail(entry.key, "the independent variable is already " + in_quotes(time_name_));
            names_.reserve(time_name_ = left.independent);
            job_.scope[time_name_] = Expr::time();
        }
        return left.unknown;
    }

    bool is_given(const std::string& name) const {
        return std::count(system_.names.begin(), system_.names.begin() + given_, name) > 0;
    }

    std::vector<const char*> parts_of(const std::string& name) const {
        return known_.contains(stem_of(name)) ? std::vector{".re", ".im"} : std::vector{""};
    }

    // x and x' for the unknown x''. Returns the first part of the last.
    int add_variables(const Instance& equation) {
        const std::size_t stem = equation.name.find('\'');
        if (equation.name.size() - stem > highest_derivative)
            equation.fail("derivatives go up to order " + std::to_string(highest_derivative));
        const std::vector<const char*> parts = parts_of(equation.name);
        for (std::size_t length = stem; length < equation.name.size(); ++length) {
            const std::string name = equation.name.substr(0, length);
            names_.reserve(name);
            for (const char* part : parts) {
                if (name == "t" || name == time_name_)
                    equation.fail(name + " is the time, and needs no equation");
                if (is_given(name)) equation.fail(in_quotes(name) + " already moves with the particle");
                if (!job_.scope.emplace(name + part, Expr::variable(system_.size())).second)
                    equation.fail(in_quotes(name) + " has two equations");
                positions_.emplace(system_.names.emplace_back(name + part), system_.size());
                system_.derivatives.push_back(
                    Expr::variable(system_.size() + static_cast<int>(parts.size())));
            }
        }
        return system_.size() - static_cast<int>(parts.size());
    }

    void read_equation(const Instance& equation, int variable) {
        const bool is_complex = known_.contains(stem_of(equation.name));
        const std::string& left = left_sides_.at(equation.entry).text;
        Scope unknown;
        if (!left.empty()) unknown[equation.name] = placeholder(0);
        if (!left.empty() && is_complex) unknown[equation.name + ".im"] = placeholder(1);
        ComplexExpr slope = names_.value(equation, equation.text(), unknown);
        if (!left.empty()) slope = complex_sum(std::array{names_.value(equation, left, unknown), -slope});
        if (slope.im && !is_complex) return static_cast<void>(complex_.insert(stem_of(equation.name)));
        if (!left.empty())
            slope = equations_.at(equation.entry->key,
                                  [&] { return solved_for_unknown(slope, is_complex, equation.name); });
        system_.derivatives[variable] = slope.re;
        if (is_complex) system_.derivatives[variable + 1] = slope.im_or_zero();
    }

    // The key y(2) gives the start too.
    std::string read_initial_key(const Scenario::Entry& entry) {
        const std::size_t opening = entry.key.find('(', entry.key.rfind(']') + 1);
        std::string name(trimmed(std::string_view(entry.key).substr(0, opening)));
        if (!is_indexed_name(name))
            initial_.fail(entry.key, "is not a variable" + suggestion(entry.key, system_.names));
        const bool is_time = name == "t" || name == time_name_;
        if (is_given(name))
            initial_.fail(entry.key,
                          "a particle starts from particle.position and its energy or velocity; only t and "
                          "further variables belong here");
        if (is_time && given_ > 0) return "";
        if (!is_time && opening == std::string::npos) return name;
        const std::string text = is_time ? initial_.text(entry.key) : entry.key.substr(opening);
        const Expr start =
            initial_.at(entry.key, [&] { return parse_measure(text, job_.scope, std::nullopt).value; });
        if (given_ > 0 && constant_sign(start - system_.start) != 0)
            initial_.fail(entry.key, "is not at the particle's start, which initial.t gives");
        if (start_key_ != nullptr && constant_sign(start - system_.start) != 0)
            initial_.fail(entry.key, "is at another time than " + in_quotes(*start_key_) +
                                         "; all starting values are at one time");
        start_key_ = &entry.key;
        system_.start = start;
        return is_time ? "" : name;
    }

    void read_initial() {
        std::vector<std::optional<Expr>> values(system_.size());
        for (const Instance& given :
             names_.expand(initial_, [&](const auto& entry) { return read_initial_key(entry); })) {
            const bool is_part = given.name.ends_with(".re") || given.name.ends_with(".im");
            const std::string whole = given.name.substr(0, given.name.size() - (is_part ? 3 : 0));
            const auto found = positions_.find(whole + parts_of(whole)[0]);
            if (found == positions_.end())
                given.fail((given.name == given.entry->key ? "" : in_quotes(whole) + " ") +
                           "is not a variable" + suggestion(whole, system_.names));
            const ComplexExpr value = names_.constant(given);
            if (is_part && value.im) given.fail("must be real");
            if (is_part || value.im) complex_.insert(stem_of(whole));
            const bool is_complex = known_.contains(stem_of(whole));
            values[found->second + (is_complex && given.name.ends_with(".im") ? 1 : 0)] = value.re;
            if (is_complex && !is_part) values[found->second + 1] = value.im_or_zero();
        }
        for (int i = given_; i < system_.size(); ++i) {
            if (!values[i]) initial_.fail(system_.names[i], "is missing");
            system_.initial.push_back(values[i].value());
        }
    }

    Names& names_;
    std::set<std::string>& complex_;
    const std::set<std::string> known_;  // to be complex when this reading began
    Job& job_;
    System& system_;
    TableReader equations_, initial_;
    int given_;  // the variables of a particle, which come first
    std::unordered_map<const Scenario::Entry*, LeftSide> left_sides_;
    std::unordered_map<std::string, int> positions_;
    std::string time_name_ = "t";
    const std::string* start_key_ = nullptr;
};

}  // namespace

bool read_equations(const Scenario& scenario, Names& names, std::set<std::string>& complex, Job& job,
                    const std::function<void()>& define_names) {
    return EquationReader(scenario, names, complex, job).read(define_names);
}

}  // namespace ulpine::detail::inline of_scenario
