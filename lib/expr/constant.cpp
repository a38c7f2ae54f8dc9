#include "lib/expr/constant.hpp"

#include "lib/expr/print.hpp"
#include "precision/apply.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

constexpr long spare_bits = 16'384;

Mpfr rounding_radius(const Mpfr& middle) { return ldexp(rounded(abs(middle), 32), 2 - bits_of(middle)); }

Mpfr fraction_to_mpfr(const Rational& value, long bits) {
    Mpfr result = mpfr_zero(bits);
    mpfr_set_q(raw(result), value.get_mpq_t(), MPFR_RNDN);
    return result;
}

}  // namespace

// The radius is the operation's change when an operand moves to either end of its own ball, doubled.
ConstantEvaluator::Ball ConstantEvaluator::of_operation(Op op, const Ball& a, const Ball& b) {
    Ball result{ulpine::apply(op, a.middle, b.middle), mpfr_zero(32)};
    const auto widen = [&](const Mpfr& left, const Mpfr& right) {
        result.radius += 2 * rounded(abs(ulpine::apply(op, left, right) - result.middle), 32);
    };
    for (const int side : {-1, 1}) {
        if (a.radius != 0) widen(a.middle + side * a.radius, b.middle);
        if (b.radius != 0 && is_binary(op)) widen(a.middle, b.middle + side * b.radius);
    }
    if (op == Op::multiply) result.radius += a.radius * b.radius;
    if (!is_switch(op)) result.radius += rounding_radius(result.middle);
    // A function can swing anywhere within a wide ball, whatever its values at the ends.
    const bool periodic = op == Op::sin || op == Op::cos || op == Op::tan;
    if (periodic && !(a.radius * 16 < 1)) mpfr_set_inf(raw(result.radius), 1);
    return result;
}

const ConstantEvaluator::Ball& ConstantEvaluator::enclose(const Expr& constant, Level level) {
    auto& known = known_[level];
    if (const auto found = known.find(constant.identity()); found != known.end()) return found->second.second;
    Ball ball{mpfr_zero(level.bits), mpfr_zero(32)};
    if (constant.is_number()) {
        const int rounding = mpfr_set_q(raw(ball.middle), constant.value().get_mpq_t(), MPFR_RNDN);
        if (rounding != 0) ball.radius = rounding_radius(ball.middle);
    } else if (constant.kind() == Expr::Kind::pi) {
        ball.middle = pi(level.bits);
        ball.radius = rounding_radius(ball.middle);
    } else {
        const Ball& left = enclose(constant.left(), level);
        ball = of_operation(constant.op(), left, enclose(constant.right(), level));
        if (level.last && is_finite(ball.radius) && abs(ball.middle) <= ball.radius &&
            log_size(ball.radius) < -0.5 * level.bits) {
            ball = {mpfr_zero(level.bits), mpfr_zero(32)};
        }
    }
    return known.emplace(constant.identity(), std::pair(constant, std::move(ball))).first->second.second;
}

Mpfr ConstantEvaluator::operator()(const Expr& constant, long bits) {
    if (constant.is_number()) return fraction_to_mpfr(constant.value(), bits);
    if (!constant.is_constant()) throw InputError("'" + to_text(constant) + "' is not a constant");
    for (const long extra : {64L, 512L, spare_bits}) {
        const WorkingBits width(bits + extra);
        const auto& [middle, radius] = enclose(constant, {bits + extra, extra == spare_bits});
        if (!is_finite(middle) || !is_finite(radius)) continue;
        // At the last level a value that lies on a tie may round either way.
        const bool on_tie = extra == spare_bits && ldexp(radius, bits + 64) < abs(middle);
        if (on_tie || rounded(middle - radius, bits) == rounded(middle + radius, bits)) {
            return middle == 0 ? mpfr_zero(bits) : rounded(middle, bits);
        }
    }
    throw InputError("'" + to_text(constant) + "' has no finite value");
}

int constant_sign(const Expr& constant) {
    return constant.is_number() ? sgn(constant.value()) : sign_of(evaluate(constant, 16));
}

Expr exact_sign(const Expr& value) {
    const auto step = [](const std::vector<Expr>& values) {
        return std::vector{values[0].is_constant() ? Expr(constant_sign(values[0])) : sign(values[0])};
    };
    return Expr::deferred(step, {value})[0];
}

double approximate(const Expr& constant) { return static_cast<double>(evaluate(constant, 53)); }

Expr exactly(const Mpfr& value) {
    if (!is_finite(value)) throw InputError("expected a finite number, not " + to_decimal(value));
    Rational fraction;
    mpfr_get_q(fraction.get_mpq_t(), raw(value));
    return fraction;
}

}  // namespace ulpine
