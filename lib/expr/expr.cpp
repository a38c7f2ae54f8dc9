#include "lib/expr/expr.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "lib/expr/parser.hpp"
#include "precision/errors.hpp"

namespace ulpine {

struct Expr::Node {
    Kind kind = Kind::number;
    Op op = Op::add;
    bool constant = true;
    int index = 0;
    int depth = 1;
    std::optional<Rational> value;
    std::optional<Expr> left;
    std::optional<Expr> right;
};

Expr::Expr(const Rational& value) {
    auto node = std::make_shared<Node>();
    node->value = value;
    node_ = std::move(node);
}

// Small whole numbers are most of those that setting up a run makes, so their nodes are shared, and not
// counted.
Expr Expr::of_whole(long value) {
    constexpr long least = -4, count = 32;
    static const auto* const nodes = [] {
        auto* all = new std::array<Node, count>();
        for (long i = 0; i < count; ++i) (*all)[i].value = least + i;
        return all;
    }();
    if (value < least || value >= least + count) return Rational(value);
    return Expr(std::shared_ptr<const Node>(std::shared_ptr<void>(), &(*nodes)[value - least]));
}

Expr::Expr(const char* text) : Expr(parse_constant(text)) {}

Expr Expr::leaf(Kind kind, int index) {
    auto node = std::make_shared<Node>();
    node->kind = kind;
    node->index = index;
    node->constant = kind == Kind::pi;
    return Expr(std::move(node));
}

Expr Expr::unsimplified(Op op, const Expr& left, const Expr& right) {
    auto node = std::make_shared<Node>();
    node->kind = Kind::operation;
    node->op = op;
    node->left = left.folded();
    node->right = right.folded();
    node->constant = left.is_constant() && right.is_constant();
    node->depth = 1 + std::max(left.node_->depth, right.node_->depth);
    if (node->depth > max_depth) {
        throw InputError("the expression is more than " + std::to_string(max_depth) + " operations deep");
    }
    return Expr(std::move(node));
}

Expr::Kind Expr::kind() const { return node_->kind; }
int Expr::index() const { return node_->index; }
const Rational& Expr::value() const { return node_->value.value(); }
Op Expr::op() const { return node_->op; }
const Expr& Expr::left() const { return node_->left.value(); }
const Expr& Expr::right() const { return node_->right.value(); }
bool Expr::is_constant() const { return node_->constant; }

// Fingerprints hash these names, so both signs keep the one that stored problems know.
std::string_view name_of(Op op) {
    constexpr std::array<std::string_view, 31> names{
        "+",     "-",     "*",    "/",    "^",    "angle", "besselj", "sech2", "-",   "sign", "sign",
        "floor", "gamma", "erfc", "sqrt", "cbrt", "exp",   "log",     "sin",   "cos", "tan",  "asin",
        "acos",  "atan",  "sinh", "cosh", "tanh", "asinh", "acosh",   "atanh", "erf"};
    static_assert(names.size() == static_cast<std::size_t>(Op::erf) + 1);
    return names[static_cast<std::size_t>(op)];
}

}  // namespace ulpine
