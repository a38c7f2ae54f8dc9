// The operators of Expr: exact folding of constants, and the identities that shorten a tape.

#include <optional>

#include "lib/expr/expr.hpp"
#include "precision/errors.hpp"

namespace ulpine {
namespace {

// Larger fractions stay unevaluated, so that no input can make folding slow.
constexpr std::size_t max_folded_bits = 40'000;

std::size_t bit_size(const Rational& value) {
    return mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2);
}

bool foldable(const Expr& a, const Expr& b) {
    return a.is_number() && b.is_number() && bit_size(a.value()) + bit_size(b.value()) < max_folded_bits;
}

std::optional<Rational> exact_root(const Rational& value, unsigned long degree) {
    if (value < 0 && degree % 2 == 0) return std::nullopt;
    Rational root;
    if (mpz_root(root.get_num_mpz_t(), value.get_num_mpz_t(), degree) == 0 ||
        mpz_root(root.get_den_mpz_t(), value.get_den_mpz_t(), degree) == 0) {
        return std::nullopt;
    }
    return root;
}

std::optional<Rational> exact_power(const Rational& base, const Rational& exponent) {
    const mpz_class count = abs(exponent.get_num());
    if (count * bit_size(base) > max_folded_bits || exponent.get_den() > 64) return std::nullopt;
    if (base < 0 && exponent.get_den() != 1) return std::nullopt;
    std::optional<Rational> result = exact_root(base, exponent.get_den().get_ui());
    if (!result) return std::nullopt;
    mpz_pow_ui(result->get_num_mpz_t(), result->get_num_mpz_t(), count.get_ui());
    mpz_pow_ui(result->get_den_mpz_t(), result->get_den_mpz_t(), count.get_ui());
    if (exponent < 0) *result = 1 / *result;
    return result;
}

// q where the expression is q * pi. Products keep their number on the left.
std::optional<Rational> multiple_of_pi(const Expr& a) {
    if (a.kind() == Expr::Kind::pi) return Rational(1);
    if (a.is_number(0)) return Rational(0);
    if (a.is(Op::multiply) && a.left().is_number() && a.right().kind() == Expr::Kind::pi)
        return a.left().value();
    if (!a.is(Op::negate)) return std::nullopt;
    const auto inner = multiple_of_pi(a.left());
    return inner ? std::optional<Rational>(-*inner) : std::nullopt;
}

// sin(turns * pi) where it is rational, so that cos(90 deg) is an exact zero.
std::optional<Rational> rational_sine(const Rational& turns) {
    const Rational sixths = turns * 6;
    if (sixths.get_den() != 1) return std::nullopt;
    const unsigned long position = mpz_fdiv_ui(sixths.get_num_mpz_t(), 12);
    const int side = position < 6 ? 1 : -1;
    switch (position % 6) {
        case 0: return Rational(0);
        case 3: return Rational(side);
        case 1:
        case 5: return Rational(side, 2);
        default: return std::nullopt;
    }
}

std::optional<Rational> exact_function(Op op, const Expr& a) {
    if (op == Op::sin || op == Op::cos) {
        const auto turns = multiple_of_pi(a);
        if (!turns) return std::nullopt;
        return rational_sine(op == Op::sin ? *turns : Rational(*turns + Rational(1, 2)));
    }
    if (!a.is_number()) return std::nullopt;
    const Rational& value = a.value();
    const auto if_at = [&](int argument, int result) {
        return value == argument ? std::optional<Rational>(result) : std::nullopt;
    };
    switch (op) {
        case Op::sign: return Rational(value < 0 ? -1 : 1);
        case Op::signum: return Rational(sgn(value));
        case Op::floor:
            return Rational(mpz_class((value.get_num() - (value < 0 ? value.get_den() - 1 : mpz_class(0))) /
                                      value.get_den()));
        case Op::gamma:
            if (value.get_den() != 1 || value > 2000) return std::nullopt;
            if (value < 1) throw InputError("gamma has a pole at " + value.get_str());
            return Rational(mpz_class(factorial(mpz_class(value.get_num() - 1))));
        case Op::sqrt: return exact_root(value, 2);
        case Op::cbrt: return exact_root(value, 3);
        case Op::erfc:
        case Op::exp:
        case Op::cosh:
        case Op::sech_squared: return if_at(0, 1);
        case Op::log:
        case Op::acos:
        case Op::acosh: return if_at(1, 0);
        default: return if_at(0, 0);
    }
}

// x/49 as a quotient, which is exact where it is whole. (1/49)*49 is not 1.
Expr with_true_division(const Expr& a) {
    if (a.is(Op::negate)) return -with_true_division(a.left());
    if (a.is_constant() || !a.is(Op::multiply) || !a.left().is_number() || a.left().value().get_den() == 1)
        return a;
    const Rational& factor = a.left().value();
    return Expr::unsimplified(Op::divide, Expr(Rational(factor.get_num())) * a.right(),
                              Rational(factor.get_den()));
}

}  // namespace

Expr operator-(const Expr& a) {
    if (a.has_parameters()) return combine(Op::negate, a, a);
    if (a.is_number()) return Rational(-a.value());
    if (a.is(Op::negate)) return a.left();
    return Expr::unsimplified(Op::negate, a, a);
}

Expr operator+(const Expr& a, const Expr& b) {
    if (a.has_parameters() || b.has_parameters()) return combine(Op::add, a, b);
    if (foldable(a, b)) return Rational(a.value() + b.value());
    if (a.is_number(0)) return b;
    if (b.is_number(0)) return a;
    if (b.is(Op::negate) || (b.is_number() && b.value() < 0)) return a - -b;
    return Expr::unsimplified(Op::add, a, b);
}

Expr operator-(const Expr& a, const Expr& b) {
    if (a.has_parameters() || b.has_parameters()) return combine(Op::subtract, a, b);
    if (foldable(a, b)) return Rational(a.value() - b.value());
    if (a.is_number(0)) return -b;
    if (b.is_number(0)) return a;
    if (b.is(Op::negate) || (b.is_number() && b.value() < 0)) return a + -b;
    return Expr::unsimplified(Op::subtract, a, b);
}

Expr operator*(const Expr& a, const Expr& b) {
    if (a.has_parameters() || b.has_parameters()) return combine(Op::multiply, a, b);
    if (foldable(a, b)) return Rational(a.value() * b.value());
    if ((b.is_constant() && !a.is_constant()) || (b.is_number() && !a.is_number())) return b * a;
    if (a.is_number(0) || b.is_number(0)) return 0;
    if (a.is_number(1)) return b;
    if (a.is(Op::negate) || (a.is_number() && a.value() < 0)) return -(-a * b);
    if (b.is(Op::negate)) return -(a * b.left());
    if (b.is(Op::multiply) && b.left().is_constant()) {
        const bool merges = b.is_constant() ? foldable(a, b.left()) : a.is_constant();
        if (merges) return (a * b.left()) * b.right();
    }
    return Expr::unsimplified(Op::multiply, a, b);
}

Expr operator/(const Expr& a, const Expr& b) {
    if (a.has_parameters() || b.has_parameters()) return combine(Op::divide, a, b);
    if (b.is_number(0)) throw InputError("division by zero");
    if (b.is_number()) return Expr(Rational(1 / b.value())) * a;
    if (b.is_constant() && !a.is_constant()) return (1 / b) * a;
    if (a.is_number(0) && !b.is_constant()) return 0;
    if (a.is(Op::negate)) return -(a.left() / b);
    if (b.is(Op::negate)) return -(a / b.left());
    return Expr::unsimplified(Op::divide, a, b);
}

Expr sum(std::span<const Expr> terms) {
    if (terms.size() > 32) return sum(terms.first(terms.size() / 2)) + sum(terms.subspan(terms.size() / 2));
    Expr total;
    for (const Expr& term : terms) total += term;
    return total;
}

Expr pow(const Expr& base, const Expr& exponent) {
    if (base.has_parameters() || exponent.has_parameters()) return combine(Op::power, base, exponent);
    if (!exponent.is_constant()) return exp(exponent * log(base));
    if (exponent.is_number(0)) return 1;
    if (exponent.is_number(1)) return base;
    if (base.is_number() && exponent.is_number()) {
        if (base.is_number(0)) return exponent.value() > 0 ? base : 1 / base;
        if (const auto power = exact_power(base.value(), exponent.value())) return *power;
    }
    return Expr::unsimplified(Op::power, base, exponent);
}

Expr bessel_j(int order, const Expr& a) {
    return order < 0 && order % 2 != 0 ? -bessel_j(-order, a) : combine(Op::bessel, a, std::abs(order));
}

Expr combine(Op op, const Expr& left, const Expr& right) {
    if (left.has_parameters() || right.has_parameters()) {
        return Expr::deferred(
            [op](const auto& values) { return std::vector{combine(op, values[0], values[1])}; },
            {left, right})[0];
    }
    switch (op) {
        case Op::add: return left + right;
        case Op::subtract: return left - right;
        case Op::multiply: return left * right;
        case Op::divide: return left / right;
        case Op::power: return pow(left, right);
        case Op::negate: return -left;
        case Op::bessel:
            return left.is_number(0) ? Expr(right.is_number(0) ? 1 : 0) : Expr::unsimplified(op, left, right);
        case Op::angle:
            if (left.is_number(0) && right.is_number() && right.value() > 0) return 0;
            return Expr::unsimplified(op, left, right);
        default:
            if (const auto value = exact_function(op, left)) return *value;
            const Expr a = op == Op::floor ? with_true_division(left) : left;
            return Expr::unsimplified(op, a, is_binary(op) ? right : a);
    }
}

}  // namespace ulpine
