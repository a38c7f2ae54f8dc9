#pragma once

#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include "lib/expr/expr.hpp"

namespace ulpine {

// Rebuilds expressions with their non-constant leaves replaced. Nodes that several expressions share
// stay shared, so use one object for a whole system. The results hold the parameters' present values.
class Substitution {
public:
    using Rule = std::function<Expr(const Expr& leaf)>;

    explicit Substitution(Rule rule) : rule_(std::move(rule)) {}
    // Replaces variable i by values[i], where there is one, and the time by `time`.
    explicit Substitution(std::vector<Expr> values, const Expr& time = Expr::time());
    // Replaces operations instead, where the rule gives a result. It gets their rebuilt operands too.
    using OperationRule =
        std::function<std::optional<Expr>(const Expr& operation, const Expr& left, const Expr& right)>;
    static Substitution of_operations(OperationRule rule);

    Expr operator()(const Expr& expression);

private:
    Rule rule_;
    OperationRule operation_rule_;
    std::unordered_map<const void*, std::pair<Expr, Expr>> done_;  // the original keeps its address taken
};

// The partial derivative by `leaf`, which is a variable or the time.
Expr derivative(const Expr& expression, const Expr& leaf);

// The derivatives of the functions, such as System::derivatives, by the variables, at the parameters' present
// values: those that do not fold to zero, by row and then by column. Shared parts are differentiated once.
struct JacobianEntry {
    int row;
    int column;
    Expr value;
};
std::vector<JacobianEntry> jacobian(std::span<const Expr> functions,
                                    std::optional<int> only_column = std::nullopt);

// The time derivatives of the functions along solutions of y' = derivatives.
std::vector<Expr> rates_along(std::span<const Expr> functions, std::span<const Expr> derivatives);

// For a function f(a) of one argument: f'(a) is `factor`, or 1 / factor if `divides`.
struct ChainRule {
    Expr factor;
    bool divides;
};
ChainRule chain_rule(const Expr& function);

bool has_part(const Expr& expression, const std::function<bool(const Expr&)>& test);
// Whether the expression has a leaf of this kind.
bool depends_on(const Expr& expression, Expr::Kind kind);

// A power with a whole or half-integer exponent as products, a quotient and a square root, which are
// defined at zero and below and round alike in every type. Anything else is returned as it is.
Expr expand_power(const Expr& expression);

}  // namespace ulpine
