// The plan splits each recurrence for speed, which makes it unreadable. This file names the same
// subexpressions and states each one's rule whole; a test evaluates the printed rules against the plan.

#include "studies/series/recurrences.hpp"

#include <map>
#include <unordered_set>

#include "lib/expr/constant.hpp"
#include "lib/expr/latex.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/transform.hpp"

namespace ulpine {
namespace {

// Gives the coefficient k >= 1 of c, from its operands a and b, and from g and s, which the rule defines.
struct Rule {
    std::string_view text;
    std::string_view latex;
};
constexpr Rule linear_rule{"$e", "$e"};
constexpr Rule product_rule{"sum($j=0..$k, $a[$j]*$b[$k-$j])", R"(\sum_{$j=0}^{$k} $a_{$j}\,$b_{$k-$j})"};
constexpr Rule quotient_rule{
    "($a[$k] - sum($j=1..$k, $b[$j]*$c[$k-$j]))/$b[0]",
    R"(\frac{1}{$b_{0}}\left($a_{$k} - \sum_{$j=1}^{$k} $b_{$j}\,$c_{$k-$j}\right))"};
constexpr Rule reciprocal_rule{"sum($j=1..$k, $b[$j]*$c[$k-$j])/$b[0]",
                               R"(\frac{1}{$b_{0}}\sum_{$j=1}^{$k} $b_{$j}\,$c_{$k-$j})"};
constexpr Rule root_rule{
    "($a[$k] - sum($j=1..$k-1, $c[$j]*$c[$k-$j]))/(2*$c[0])",
    R"(\frac{1}{2\,$c_{0}}\left($a_{$k} - \sum_{$j=1}^{$k-1} $c_{$j}\,$c_{$k-$j}\right))"};
// a c' = p c a', with e = (p + 1) j - k.
constexpr Rule power_rule{"sum($j=1..$k, ($e)*$a[$j]*$c[$k-$j])/($k*$a[0])",
                          R"(\frac{1}{$k\,$a_{0}}\sum_{$j=1}^{$k} \left($e\right)$a_{$j}\,$c_{$k-$j})"};
// c' = g a'.
constexpr Rule chain_times_rule{"sum($j=1..$k, $j*$a[$j]*$g[$k-$j])/$k",
                                R"(\frac{1}{$k}\sum_{$j=1}^{$k} $j\,$a_{$j}\,$g_{$k-$j})"};
// g c' = a'.
constexpr Rule chain_over_rule{
    "($a[$k] - sum($j=1..$k-1, $j*$c[$j]*$g[$k-$j])/$k)/$g[0]",
    R"(\frac{1}{$g_{0}}\left($a_{$k} - \frac{1}{$k}\sum_{$j=1}^{$k-1} $j\,$c_{$j}\,$g_{$k-$j}\right))"};
// g c' = s (b a' - a b'), with g = a^2 + b^2 and s = sign(a).
constexpr Rule angle_rule{
    "($s[0]*sum($j=1..$k, $j*($a[$j]*$b[$k-$j] - $b[$j]*$a[$k-$j])) - "
    "sum($j=1..$k-1, $j*$c[$j]*$g[$k-$j]))/($k*$g[0])",
    R"(\frac{1}{$k\,$g_{0}}\left($s_{0}\sum_{$j=1}^{$k} $j\,($a_{$j}\,$b_{$k-$j} - $b_{$j}\,$a_{$k-$j}) - )"
    R"(\sum_{$j=1}^{$k-1} $j\,$c_{$j}\,$g_{$k-$j}\right))"};

// Rewrites the equations over numbered symbols: the variables, t, then each new one.
class FormWriter {
public:
    FormWriter(const System& system, const SeriesPlan& plan) : system_(system), tape_(plan.tape) {
        for (int i = 0; i <= system.size(); ++i) symbol_of_slot_[i] = i;
        for (std::size_t i = 0; i < plan.auxiliaries.size(); ++i)
            in_plan_[plan.auxiliaries[i].slot] = static_cast<int>(i);
    }

    WrittenForm write(const Scope& taken, int bits) {
        std::vector<std::pair<Expr, Expr>> slopes;
        for (const Expr& slope : system_.derivatives) {
            const Expr value = linear(slope, Part::value);
            slopes.emplace_back(value, linear(slope, Part::any_order));
        }
        if (uses_time_) slopes.emplace_back(1, Expr::variable(at_zero_));
        choose_names(taken);

        WrittenForm form;
        form.index = whole_.text[order_];
        for (int i = 0; i < std::min(system_.size(), 12); ++i) {
            form.typed_equations.push_back(
                formula({"$c'", "{$c}'"}, linear_rule, {{'c', i}}, system_.derivatives[i], whole_));
        }
        for (std::size_t i = 0; i < slopes.size(); ++i) {
            form.equations.push_back(
                formula({"$c'", "{$c}'"}, linear_rule, {{'c', i}}, slopes[i].first, whole_));
            const Expr& slope = slopes[i].second;
            const Expr next = Expr::variable(order_) + 1;
            const Expr quotient = slope / next;
            form.recurrences.push_back(
                formula({"$c[$k+1]", "$c_{$k+1}"}, linear_rule, {{'c', i}}, quotient, at_order_));
        }
        for (const Named& named : auxiliaries_) {
            const auto position = in_plan_.find(named.slot);
            Formula recurrence =
                formula({"$c[$k]", "$c_{$k}"}, named.rule, named.symbols, named.inner, at_order_);
            if (named.negative) {
                recurrence.text.right.insert(0, 1, '-');
                recurrence.latex.right.insert(0, 1, '-');
            }
            form.auxiliaries.push_back(
                {formula({"$c", "$c"}, linear_rule, named.symbols, named.definition, whole_),
                 std::move(recurrence), position == in_plan_.end() ? -1 : position->second});
        }
        ConstantEvaluator round;
        for (const auto& [slot, symbol] : constants_) {
            const std::string decimal = to_decimal(round(tape_.content(slot), bits));
            form.constants.push_back(
                {{whole_.text[symbol], decimal}, {whole_.latex[symbol], number_to_latex(decimal)}});
        }
        return form;
    }

private:
    enum class Part { value, any_order, later_order };
    using Symbols = std::map<char, int>;
    struct Named {
        int slot;
        Expr definition{};
        Rule rule = linear_rule;
        Symbols symbols{};
        Expr inner{};  // $e of the rule
        bool negative = false;
    };
    struct Names {
        std::vector<std::string> text;
        std::vector<std::string> latex;
    };

    static bool is_linear(const Expr& e) {
        return e.is_constant() || e.is(Op::add) || e.is(Op::subtract) || e.is(Op::negate) ||
               (e.is(Op::multiply) && e.left().is_constant());
    }

    // Constant between kinks. Such a term needs no slope, and may have none: asin(sign(x)).
    bool is_flat(const Expr& e) {
        if (e.is_constant() || (e.kind() == Expr::Kind::operation && is_switch(e.op()))) return true;
        if (e.kind() != Expr::Kind::operation) return false;
        const int slot = tape_.add(e);
        if (const auto found = flat_.find(slot); found != flat_.end()) return found->second;
        const bool flat = is_flat(e.left()) && is_flat(e.right());
        return flat_[slot] = flat;
    }

    Expr constant(const Expr& value) {
        if (to_text(value, {}, 40).size() <= 40) return value;
        const auto [entry, added] = constants_.try_emplace(tape_.add(value), symbol_count_);
        symbol_count_ += static_cast<int>(added);
        return Expr::variable(entry->second);
    }

    // The expression, or one of its coefficients, as a weighted sum of symbols.
    Expr linear(const Expr& e, Part part) {
        if (e.is_constant()) {
            if (part == Part::later_order) return 0;
            return part == Part::value ? constant(e) : constant(e) * Expr::variable(at_zero_);
        }
        if (!is_linear(e)) return Expr::variable(symbol(e));
        const std::pair key(tape_.add(e), part);
        if (const auto found = linear_.find(key); found != linear_.end()) return found->second;
        const Expr left = e.is(Op::multiply) ? constant(e.left()) : linear(e.left(), part);
        const Expr result = combine(e.op(), left, linear(e.right(), part));
        return linear_[key] = result;
    }

    // The symbol of the expression's series, which is named if it is new.
    int symbol(const Expr& e) {
        const int slot = tape_.add(e);
        uses_time_ = uses_time_ || slot == tape_.time_slot();
        if (const auto found = symbol_of_slot_.find(slot); found != symbol_of_slot_.end())
            return found->second;
        // As in the plan, a negative half-integer power stays one recurrence.
        const Expr expanded = expand_power(e);
        if (expanded.identity() != e.identity() &&
            (e.right().value() > 0 || e.right().value().get_den() == 1))
            return symbol(expanded);

        Named named = is_linear(e) ? Named{slot, linear(e, Part::value)} : with_operands(e, slot);
        if (is_linear(e)) named.inner = linear(e, Part::later_order);
        // An operand's chain rule can lead back here, as sin does to cos.
        const auto [entry, added] = symbol_of_slot_.try_emplace(slot, symbol_count_);
        const int own = entry->second;
        if (!added) return own;
        named.symbols['c'] = symbol_count_++;
        auxiliaries_.push_back(std::move(named));
        if (!is_linear(e) && !is_flat(e)) add_rule(e, auxiliaries_.size() - 1);
        return own;
    }

    Named with_operands(const Expr& e, int slot) {
        Named named{slot};
        const auto operand = [&](char role, const Expr& part) {
            if (part.is_constant() && !e.is(Op::angle)) return constant(part);
            return Expr::variable(named.symbols[role] = symbol(part));
        };
        if (is_switch(e.op())) {
            const Expr argument = linear(e.left(), Part::value);
            named.definition = combine(e.op(), argument, argument);
            return named;
        }
        const Expr a = operand('a', e.left());
        const Expr b = e.is(Op::bessel) ? e.right() : is_binary(e.op()) ? operand('b', e.right()) : a;
        named.definition = Expr::unsimplified(e.op(), a, b);
        if (e.is(Op::multiply) && named.symbols['a'] == named.symbols['b']) named.definition = pow(a, 2);
        if (e.is(Op::sech_squared)) named.definition = 1 - pow(b, 2);
        return named;
    }

    // Naming g moves the list, so the entry is changed in a copy.
    void add_rule(const Expr& e, std::size_t position) {
        Named named = auxiliaries_[position];
        switch (e.op()) {
            case Op::multiply: named.rule = product_rule; break;
            case Op::sqrt: named.rule = root_rule; break;
            case Op::divide:
                named.negative = e.left().is_constant();
                named.rule = named.negative ? reciprocal_rule : quotient_rule;
                break;
            case Op::cbrt:
            case Op::power:
                named.rule = power_rule;
                named.inner =
                    constant((e.is(Op::cbrt) ? Expr(1) / 3 : e.right()) + 1) * Expr::variable(term_) -
                    Expr::variable(order_);
                break;
            case Op::sech_squared:
                named.rule = product_rule;
                named.symbols['a'] = named.symbols['b'];
                named.negative = true;
                break;
            case Op::angle:
                named.rule = angle_rule;
                named.symbols['s'] = symbol(sign(e.left()));
                named.symbols['g'] = symbol(e.left() * e.left() + e.right() * e.right());
                break;
            default: {
                const auto [factor, divides] = chain_rule(e);
                named.rule = divides ? chain_over_rule : chain_times_rule;
                named.negative = !divides && factor.is(Op::negate);
                named.symbols['g'] = symbol(named.negative ? factor.left() : factor);
            }
        }
        auxiliaries_[position] = std::move(named);
    }

    void choose_names(const Scope& taken) {
        std::unordered_set<std::string> used(system_.names.begin(), system_.names.end());
        std::map<char, long> counts;
        const auto fresh = [&](std::string_view letters, char stem, const Scope& avoided) {
            for (std::size_t i = 0;; ++i) {
                std::string name(1, i < letters.size() ? letters[i] : stem);
                if (i >= letters.size()) name += std::to_string(++counts[stem]);
                if (!avoided.contains(name) && used.insert(name).second) return name;
            }
        };
        std::vector<std::string>& names = whole_.text = system_.names;
        names.emplace_back("t");
        names.resize(symbol_count_);
        names[order_] = fresh("kn", 'k', {});
        names[term_] = fresh("ji", 'j', {});
        const std::string_view letters = auxiliaries_.size() <= 8 ? "uwpqrsabdfg" : "";
        for (const Named& named : auxiliaries_) names[named.symbols.at('c')] = fresh(letters, 'u', taken);
        for (const auto& [slot, symbol] : constants_) names[symbol] = fresh("", 'c', taken);
        for (const std::string& name : names) whole_.latex.push_back(latex_name(name));

        at_order_ = whole_;
        at_order_.text[at_zero_] = '[' + names[order_] + "=0]";
        at_order_.latex[at_zero_] = "\\delta_{" + whole_.latex[order_] + ",0}";
        const auto index = [&](int symbol) {
            at_order_.text[symbol].append("[").append(names[order_]).append("]");
            at_order_.latex[symbol].append("_{").append(whole_.latex[order_]).append("}");
        };
        for (int i = 0; i <= system_.size(); ++i) index(i);
        for (const Named& named : auxiliaries_) index(named.symbols.at('c'));
    }

    Formula formula(const Rule& left, const Rule& right, Symbols symbols, const Expr& inner,
                    const Names& inner_names) const {
        symbols['k'] = order_;
        symbols['j'] = term_;
        const auto fill = [&](std::string_view pattern, bool latex) {
            std::string result;
            for (std::size_t i = 0; i < pattern.size(); ++i) {
                if (pattern[i] != '$') {
                    result += pattern[i];
                } else if (pattern[++i] == 'e') {
                    result +=
                        latex ? to_latex(inner, inner_names.latex) : to_text(inner, inner_names.text, 2000);
                } else {
                    result += (latex ? whole_.latex : whole_.text)[symbols.at(pattern[i])];
                }
            }
            return result;
        };
        return {{fill(left.text, false), fill(right.text, false)},
                {fill(left.latex, true), fill(right.latex, true)}};
    }

    const System& system_;
    Tape tape_;
    int order_ = system_.size() + 1;    // k
    int term_ = system_.size() + 2;     // j
    int at_zero_ = system_.size() + 3;  // [k=0]
    int symbol_count_ = system_.size() + 4;
    bool uses_time_ = false;
    std::unordered_map<int, int> symbol_of_slot_;
    std::unordered_map<int, int> in_plan_;  // by slot
    std::unordered_map<int, bool> flat_;    // by slot
    std::map<int, int> constants_;          // symbols, by slot
    std::map<std::pair<int, Part>, Expr> linear_;
    std::vector<Named> auxiliaries_;
    Names whole_;
    Names at_order_;
};

}  // namespace

WrittenForm write_recurrences(const System& system, const SeriesPlan& plan, const Scope& taken, int bits) {
    return FormWriter(system, plan).write(taken, bits);
}

}  // namespace ulpine
