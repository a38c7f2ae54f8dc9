// Butcher's conditions: for each rooted tree, the weighted sum of its elementary weights is one over its
// density. A splitting has two kinds of node, which alternate; a drift is linear in the velocity, so it has
// at most one child. See Hairer, Lubich and Wanner, Geometric Numerical Integration, chapter III.

#include "lib/integrate/order_conditions.hpp"

#include <deque>

#include "lib/expr/constant.hpp"

namespace ulpine {
namespace {

constexpr int irrational_bits = 400;
// The search ends after about so many products.
constexpr double most_products = 1e7;

// A numerator over a power of the common denominator, and bounds on the value's size and rounding.
struct Weight {
    mpz_class numerator = 0;
    long double size = 0, doubt = 0;

    void add_product(const Weight& a, const Weight& b) {
        numerator += a.numerator * b.numerator;
        doubt += a.size * b.doubt + a.doubt * (b.size + b.doubt);
        size += a.size * b.size;
    }
};
using Weights = std::vector<Weight>;

long double size_of(const Rational& value) { return static_cast<long double>(abs(Interval::of(value).high)); }

struct NodeKind {
    std::vector<std::vector<Expr>> matrix;  // with which such a node enters its parent
    std::vector<Expr> weights;
    std::string matrix_name, weights_name;
    std::size_t child;  // the kind of its children
    bool is_linear;
};

struct Tree {
    std::size_t kind;
    int order = 1;
    long density = 1;
    long last_child = -1;
    std::string text{};  // the product of its children
    Weights values{};    // of each stage; empty for the time, which is only a child
    Weights as_child{};
};

class OrderChecker {
public:
    OrderChecker(const MethodInfo& method, std::vector<NodeKind> kinds, const std::vector<Expr>& nodes)
        : roundings_(method.roundings), kinds_(std::move(kinds)) {
        const auto note = [&](const std::vector<Expr>& row) {
            for (const Expr& value : row) denominator_ = lcm(denominator_, rational(value).get_den());
        };
        note(nodes);
        for (const NodeKind& kind : kinds_) {
            note(kind.weights);
            std::ranges::for_each(kind.matrix, note);
        }
        for (const NodeKind& kind : kinds_) {
            std::vector<Weights>& rows = matrices_.emplace_back();
            for (const std::vector<Expr>& row : kind.matrix) rows.push_back(weights_of(row));
            weights_.push_back(weights_of(kind.weights));
            trees_.push_back({.kind = weights_.size() - 1, .values = Weights(rows.size(), {1, 1})});
        }
        // Nodes that are not the row sums have conditions of their own.
        const Weights given = weights_of(nodes), &sums = as_child(trees_[0]);
        for (std::size_t i = 0; i < given.size(); ++i) {
            const Rational gap(given[i].numerator - sums[i].numerator, denominator_);
            if (size_of(gap) <= given[i].doubt + sums[i].doubt) continue;
            trees_.push_back({.kind = 0, .text = "c", .as_child = given});
            has_own_nodes_ = true;
            break;
        }
    }

    OrderCheck check() {
        OrderCheck result{.defect = mpfr_zero(64)};
        for (std::size_t next = 0; result.order < OrderCheck::highest; ++result.order) {
            if (result.order > 0 && !grow(result.order + 1)) break;
            Mpfr defect = result.defect;
            for (; next < trees_.size(); ++next) {
                result.first_failure = failure_of(trees_[next], defect);
                if (!result.first_failure.empty()) return result;
            }
            result.defect = defect;
        }
        return result;
    }

private:
    Rational rational(const Expr& value) {
        return value.is_number() ? value.value() : exactly(constants_(value, irrational_bits)).value();
    }

    Weights weights_of(const std::vector<Expr>& row) {
        Weights weights;
        for (const Expr& constant : row) {
            const Rational value = rational(constant);
            const auto rounding = roundings_.find(value);
            const long double size = size_of(value);
            weights.push_back({value.get_num() * (denominator_ / value.get_den()), size,
                               rounding != roundings_.end() ? size_of(rounding->second)
                               : constant.is_number()       ? 0
                                                            : std::ldexp(size, 1 - irrational_bits)});
        }
        return weights;
    }

    Weight dot(const Weights& a, const Weights& b) {
        Weight sum;
        for (std::size_t j = 0; j < a.size(); ++j) sum.add_product(a[j], b[j]);
        products_ += static_cast<double>(a.size());
        return sum;
    }

    const Weights& as_child(Tree& tree) {
        if (!tree.as_child.empty()) return tree.as_child;
        for (const Weights& row : matrices_[tree.kind]) tree.as_child.push_back(dot(row, tree.values));
        return tree.as_child;
    }

    std::string child_text(const Tree& tree) const {
        const bool is_node =
            tree.values.empty() || (tree.order == 1 && kinds_.size() == 1 && !has_own_nodes_);
        return is_node ? "c"
                       : kinds_[tree.kind].matrix_name + "(" + (tree.order == 1 ? "1" : tree.text) + ")";
    }

    // Adds the trees of this order: each smaller one with one more child, no earlier than its last.
    bool grow(int order) {
        const long known = std::ssize(trees_);
        for (long p = 0; p < known; ++p) {
            const Tree& parent = trees_[p];
            if (parent.values.empty() || (kinds_[parent.kind].is_linear && parent.order > 1)) continue;
            for (long c = std::max(parent.last_child, 0L);
                 c < known && parent.order + trees_[c].order <= order; ++c) {
                Tree& child = trees_[c];
                if (parent.order + child.order < order || child.kind != kinds_[parent.kind].child) continue;
                Tree tree{parent.kind,
                          order,
                          parent.density / parent.order * child.density * order,
                          c,
                          parent.text + (parent.order > 1 ? "*" : "") + child_text(child),
                          Weights(parent.values.size())};
                for (std::size_t i = 0; i < tree.values.size(); ++i)
                    tree.values[i].add_product(parent.values[i], as_child(child)[i]);
                trees_.push_back(std::move(tree));
                if (products_ > most_products || trees_.size() > 50'000) return false;
            }
        }
        return true;
    }

    std::string failure_of(const Tree& tree, Mpfr& defect) {
        if (tree.values.empty()) return {};
        const Weight sum = dot(weights_[tree.kind], tree.values);
        mpz_class power;
        mpz_pow_ui(power.get_mpz_t(), denominator_.get_mpz_t(), tree.order);
        Rational value(sum.numerator, power);
        value.canonicalize();
        const Rational wanted(1, tree.density), residual = abs(value - wanted);
        if (size_of(residual) <= sum.doubt) {
            // What is left of an irrational constant's own rounding is no defect.
            if (size_of(residual) > std::ldexp(sum.size, 8 - irrational_bits))
                defect = std::max(defect, Interval::of(residual).high);
            return {};
        }
        const std::string fraction = value.get_str();
        return "sum(" + kinds_[tree.kind].weights_name + (tree.order > 1 ? "*" : "") + tree.text + ") is " +
               (fraction.size() <= 16 ? fraction : to_decimal(Interval::of(value).high, 6)) + ", not " +
               wanted.get_str() + ": off by " + to_decimal(Interval::of(residual).high, 2);
    }

    const std::map<Rational, Rational>& roundings_;
    std::vector<NodeKind> kinds_;
    ConstantEvaluator constants_;
    mpz_class denominator_ = 1;
    std::vector<std::vector<Weights>> matrices_;
    std::vector<Weights> weights_;
    std::deque<Tree> trees_;  // by rising order
    bool has_own_nodes_ = false;
    double products_ = 0;
};

}  // namespace

OrderCheck check_order(const MethodInfo& method, bool embedded) {
    const WorkingBits width(64);
    if (method.splitting) {
        const auto& [drift, kick] = *method.splitting;
        NodeKind drifts{{}, drift, "D", "drift", 1, true}, kicks{{}, kick, "K", "kick", 0, false};
        for (long i = 0; i < std::ssize(drift); ++i) {
            drifts.matrix.emplace_back(drift.begin(), drift.begin() + i + 1);
            kicks.matrix.emplace_back(kick.begin(), kick.begin() + i);
        }
        return OrderChecker(method, {drifts, kicks}, {}).check();
    }
    Tableau tableau = method.tableau.value();
    if (embedded && tableau.b_embedded.size() > tableau.b.size()) tableau.a.push_back(tableau.b);
    const NodeKind stages{
        tableau.a, embedded ? tableau.b_embedded : tableau.b, "A", embedded ? "b_embedded" : "b", 0, false};
    return OrderChecker(method, {stages}, tableau.nodes()).check();
}

}  // namespace ulpine
