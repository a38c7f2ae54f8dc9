#include "lib/expr/transform.hpp"

#include <map>
#include <stdexcept>
#include <unordered_set>

#include "lib/expr/complex.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

int order_of(const Expr& bessel) { return static_cast<int>(bessel.right().value().get_num().get_si()); }

// Forward differentiation by several leaves at once. A node keeps only its derivatives that are not zero.
class Differentiator {
public:
    using Gradient = std::map<int, Expr>;

    // By the leaves of one kind: the one with this index, or else all.
    Differentiator(Expr::Kind kind, std::optional<int> index) : kind_(kind), index_(index) {}

    const Gradient& operator()(const Expr& e) {
        const auto [entry, is_new] = done_.try_emplace(e.identity());
        Gradient& gradient = entry->second;
        if (!is_new || e.is_constant()) return gradient;
        if (e.kind() != Expr::Kind::operation) {
            if (e.kind() == kind_ && e.index() == index_.value_or(e.index())) gradient.emplace(e.index(), 1);
            return gradient;
        }
        const Gradient& left = (*this)(e.left());
        const Gradient& right = (*this)(e.right());
        for (const auto& [i, da] : left)
            gradient.emplace(i, of_operation(e, da, right.contains(i) ? right.at(i) : 0));
        for (const auto& [i, db] : right) {
            if (!left.contains(i)) gradient.emplace(i, of_operation(e, 0, db));
        }
        std::erase_if(gradient, [](const auto& part) { return part.second.is_number(0); });
        return gradient;
    }

private:
    static Expr of_operation(const Expr& e, const Expr& da, const Expr& db) {
        const Expr& a = e.left();
        const Expr& b = e.right();
        switch (e.op()) {
            case Op::add:
            case Op::subtract:
            case Op::negate: return combine(e.op(), da, db);
            case Op::multiply: return da * b + a * db;
            case Op::divide: return (da - e * db) / b;
            case Op::power: return b * pow(a, b - 1) * da;
            case Op::angle: return side_of(a) * (b * da - a * db) / (a * a + b * b);
            case Op::sech_squared: return -2 * b * db;
            case Op::bessel: return da * (bessel_j(order_of(e) - 1, a) - bessel_j(order_of(e) + 1, a)) / 2;
            case Op::floor:
            case Op::sign:
            case Op::signum: return 0;
            default: {
                const ChainRule rule = chain_rule(e);
                return rule.divides ? da / rule.factor : da * rule.factor;
            }
        }
    }

    Expr::Kind kind_;
    std::optional<int> index_;
    std::unordered_map<const void*, Gradient> done_;
};

}  // namespace

Substitution::Substitution(std::vector<Expr> values, const Expr& time)
    : rule_([values = std::move(values), time](const Expr& leaf) {
          if (leaf.kind() == Expr::Kind::variable && leaf.index() < std::ssize(values))
              return values.at(leaf.index());
          return leaf.kind() == Expr::Kind::time ? time : leaf;
      }) {}

Expr Substitution::operator()(const Expr& expression) {
    if (expression.has_parameters()) return (*this)(expression.folded());
    if (expression.is_constant()) return expression;
    if (expression.kind() != Expr::Kind::operation) return rule_(expression).folded();
    if (const auto found = done_.find(expression.identity()); found != done_.end())
        return found->second.second;
    const Expr left = (*this)(expression.left());
    const Expr right = is_binary(expression.op()) ? (*this)(expression.right()) : left;
    const bool same =
        left.identity() == expression.left().identity() && right.identity() == expression.right().identity();
    std::optional<Expr> result = operation_rule_ ? operation_rule_(expression, left, right) : std::nullopt;
    if (!result) result = same ? expression : combine(expression.op(), left, right);
    done_.emplace(expression.identity(), std::pair(expression, *result));
    return *result;
}

Substitution Substitution::of_operations(OperationRule rule) {
    Substitution substitution(std::identity{});
    substitution.operation_rule_ = std::move(rule);
    return substitution;
}

std::vector<Expr> rates_along(std::span<const Expr> functions, std::span<const Expr> derivatives) {
    std::vector<Expr> rates;
    for (const Expr& function : functions) rates.push_back(derivative(function.folded(), Expr::time()));
    for (const auto& [row, column, value] : jacobian(functions))
        rates[row] += value * derivatives[column].folded();
    return rates;
}

Expr derivative(const Expr& expression, const Expr& leaf) {
    const auto step = [leaf](const std::vector<Expr>& values) {
        auto gradient = Differentiator(leaf.kind(), leaf.index())(values[0]);
        return std::vector{gradient[leaf.index()]};
    };
    return Expr::deferred(step, {expression})[0];
}

std::vector<JacobianEntry> jacobian(std::span<const Expr> functions, std::optional<int> only_column) {
    Differentiator gradient(Expr::Kind::variable, only_column);
    std::vector<JacobianEntry> entries;
    for (int row = 0; row < std::ssize(functions); ++row) {
        for (const auto& [column, value] : gradient(functions[row].folded()))
            entries.push_back({row, column, value});
    }
    return entries;
}

ChainRule chain_rule(const Expr& function) {
    const Expr& a = function.left();
    switch (function.op()) {
        case Op::sqrt: return {2 * function, true};
        case Op::cbrt: return {3 * function * function, true};
        case Op::exp: return {function, false};
        case Op::log: return {a, true};
        case Op::sin: return {cos(a), false};
        case Op::cos: return {-sin(a), false};
        case Op::tan: return {1 + function * function, false};
        case Op::asin: return {sqrt((1 - a) * (1 + a)), true};
        case Op::acos: return {-sqrt((1 - a) * (1 + a)), true};
        case Op::atan: return {1 + a * a, true};
        case Op::sinh: return {cosh(a), false};
        case Op::cosh: return {sinh(a), false};
        case Op::tanh: return {combine(Op::sech_squared, a, function), false};
        case Op::asinh: return {sqrt(1 + a * a), true};
        case Op::acosh: return {sqrt((a - 1) * (a + 1)), true};
        case Op::atanh: return {(1 - a) * (1 + a), true};
        case Op::erf: return {2 / sqrt(Expr::pi()) * exp(-(a * a)), false};
        case Op::erfc: return {-(2 / sqrt(Expr::pi()) * exp(-(a * a))), false};
        case Op::gamma:
            throw InputError("gamma and factorial have no derivative here: they are for constants");
        // This form needs only the orders down to 0.
        case Op::bessel:
            return {bessel_j(order_of(function) - 1, a) - function.right() * function / a, false};
        default: throw std::logic_error("chain_rule needs a function of one argument");
    }
}

bool has_part(const Expr& expression, const std::function<bool(const Expr&)>& test) {
    std::unordered_set<const void*> seen;
    std::vector<const Expr*> pending{&expression};
    while (!pending.empty()) {
        const Expr& next = *pending.back();
        pending.pop_back();
        if (!seen.insert(next.identity()).second) continue;
        if (test(next)) return true;
        if (next.kind() == Expr::Kind::operation)
            pending.insert(pending.end(), {&next.left(), &next.right()});
    }
    return false;
}

bool depends_on(const Expr& expression, Expr::Kind kind) {
    return has_part(expression, [kind](const Expr& part) { return part.kind() == kind; });
}

Expr expand_power(const Expr& expression) {
    if (!expression.is(Op::power) || expression.is_constant() || !expression.right().is_number())
        return expression;
    const Rational halves = 2 * abs(expression.right().value());
    if (halves.get_den() != 1 || halves > 1 << 21) return expression;
    const long count = halves.get_num().get_si();
    Expr result = whole_power(expression.left(), count / 2).re;
    if (count % 2 == 1) result *= sqrt(expression.left());
    return expression.right().value() < 0 ? 1 / result : result;
}

}  // namespace ulpine
