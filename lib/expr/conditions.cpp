#include "lib/expr/conditions.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"

namespace ulpine {
namespace {

// An argument at which the function is smooth, if there are others at which it is not, or overflows.
std::optional<int> harmless_argument(const Expr& operation) {
    switch (operation.op()) {
        case Op::power:
            if (const Expr& p = operation.right(); p.is_number() && p.value() > 0 && p.value().get_den() == 1)
                break;
            return 1;
        case Op::bessel:
        case Op::sqrt:
        case Op::cbrt:
        case Op::log: return 1;
        case Op::acosh: return 2;
        case Op::exp:
        case Op::sinh:
        case Op::cosh:
        case Op::tan:
        case Op::asin:
        case Op::acos:
        case Op::atanh: return 0;
        default: break;
    }
    return std::nullopt;
}

Expr only_where(const Expr& condition, const Expr& branch) {
    const auto rule = [&](const Expr& operation, const Expr& left, const Expr& right) -> std::optional<Expr> {
        if ((operation.is(Op::divide) && !right.is_constant()) || operation.is(Op::angle))
            return combine(operation.op(), left, either(condition, right, 1));
        const std::optional<int> harmless = harmless_argument(operation);
        if (!harmless) return std::nullopt;
        return combine(operation.op(), either(condition, left, *harmless), right);
    };
    return condition * Substitution::of_operations(rule)(branch);
}

}  // namespace

Expr is_less(const Expr& a, const Expr& b) {
    const Expr side = exact_sign(a - b);
    return side * (side - 1) / 2;
}

Expr is_greater(const Expr& a, const Expr& b) {
    const Expr side = exact_sign(a - b);
    return side * (side + 1) / 2;
}

Expr is_unequal(const Expr& a, const Expr& b) {
    const Expr side = exact_sign(a - b);
    return side * side;
}

Expr choose(const Expr& condition, const Expr& a, const Expr& b) {
    const auto step = [](const std::vector<Expr>& values) {
        const Expr& holds = values[0];
        if (holds.is_constant()) return std::vector{values[constant_sign(holds) != 0 ? 1 : 2]};
        return std::vector{only_where(holds, values[1]) + only_where(1 - holds, values[2])};
    };
    return Expr::deferred(step, {condition, a, b})[0];
}

}  // namespace ulpine
