#include "lib/models/cylindrical.hpp"

#include <optional>
#include <unordered_map>

#include "lib/expr/transform.hpp"

namespace ulpine {
namespace {

bool is_radius(const Expr& e) { return e.identity() == cylindrical_coordinates()[0].identity(); }

// Divides by R, where that is a factor.
class RadiusCanceller {
public:
    std::optional<Expr> operator()(const Expr& e) {
        if (is_radius(e)) return 1;
        if (e.is_number(0)) return 0;
        if (e.is_constant() || e.kind() != Expr::Kind::operation) return std::nullopt;
        if (const auto found = done_.find(e.identity()); found != done_.end()) return found->second;
        std::optional<Expr> result = of_operation(e.op(), e.left(), e.right());
        return done_[e.identity()] = std::move(result);
    }

private:
    std::optional<Expr> of_operation(Op op, const Expr& a, const Expr& b) {
        if (op == Op::power && is_radius(a)) return pow(a, b - 1);
        const std::optional<Expr> left = (*this)(a), right = (*this)(b);
        if (left && (op == Op::multiply || op == Op::divide || op == Op::negate))
            return combine(op, *left, b);
        if (right && op == Op::multiply) return a * *right;
        if (left && right && (op == Op::add || op == Op::subtract)) return combine(op, *left, *right);
        return std::nullopt;
    }

    std::unordered_map<const void*, std::optional<Expr>> done_;
};

std::vector<Expr> cartesian_components(const std::vector<Expr>& given) {
    const Expr& radius = cylindrical_coordinates()[0];
    Substitution without_roots = Substitution::of_operations(
        [&](const Expr& operation, const Expr& a, const Expr& b) -> std::optional<Expr> {
            if (operation.is(Op::power) && is_radius(a)) return pow(radius.left(), b / 2);
            if (operation.is(Op::multiply) && is_radius(a) && is_radius(b)) return radius.left();
            return std::nullopt;
        });
    RadiusCanceller cancel;
    const auto over_radius = [&](const Expr& e) { return without_roots(cancel(e).value_or(e / radius)); };
    const Expr outward = over_radius(given[0]), around = over_radius(given[1]);
    const Vector r = position_variables();
    return {outward * r[0] - around * r[1], outward * r[1] + around * r[0], without_roots(given[2])};
}

}  // namespace

const Vector& cylindrical_coordinates() {
    static const Vector r = position_variables();
    static const Vector coordinates{sqrt(r[0] * r[0] + r[1] * r[1]), atan2(r[1], r[0]), r[2]};
    return coordinates;
}

Vector from_cylindrical(const Vector& components) {
    const std::vector<Expr> parts =
        Expr::deferred(cartesian_components, {components.begin(), components.end()});
    return {parts[0], parts[1], parts[2]};
}

}  // namespace ulpine
