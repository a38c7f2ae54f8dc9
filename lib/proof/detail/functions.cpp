#include "lib/proof/detail/functions.hpp"

#include "lib/proof/detail/guesses.hpp"

namespace ulpine::detail::proof {
namespace {

// No member of the interval is nearer to zero than this ball is.
Ball least_size(const Interval& range) { return to_ball(Interval::of(magnitudes(range).low)); }

// op(U(0)), for the polynomial U of u.
Ball first_value(Op op, const Model& u) {
    const Interval first = to_interval(u.coefficient(0));
    const Interval value = enclose(op, first, first);
    return to_ball(value.doubtful ? Interval::of(Mpfr(HUGE_VAL)) : value);
}

// Of the guess W from op(U) at s = 0.
Bound first_error(Op op, const Model& u, const Model& guess) {
    Ball error;
    arb_sub(error, guess.coefficient(0), first_value(op, u), WorkingBits::current());
    return Bound(error);
}

}  // namespace

// With r = 1 - u W, 1/u = W + W r + r^2 / u.
Model ModelFunctions::reciprocal(const Model& u, const Interval& range) const {
    if (range.sign() == 0 || !u.remainder.is_finite()) return Model::unknown();
    const Model w = guess_reciprocal(for_guesses(), u), r = difference(number(1), product(u, w));
    Model result = sum(w, for_corrections().product(w, r));
    result.remainder += r.size() * r.size() / least_size(range);
    return result;
}

// With r = u - W^2 and e = sqrt u - W, e = (r - e^2) / 2W, and e^2 <= r^2 / u if W is positive.
Model ModelFunctions::square_root(const Model& u, const Interval& range) const {
    if (range.sign() <= 0 || !u.remainder.is_finite()) return Model::unknown();
    const Model w = guess_square_root(for_guesses(), u);
    Model r = difference(u, product(w, w));
    if (arb_is_positive(w.coefficient(0)) == 0) return Model::unknown();
    // If |r| < u then W has no zero, so it stays positive. If not, `values` holds zero and has no reciprocal.
    const Bound share = r.size() / least_size(range);
    const Interval values = enclose(Op::sqrt, range, range) * Interval::around(Mpfr(1), share.to_mpfr());
    r.remainder += r.size() * share;
    const ModelFunctions rough{for_corrections()};
    return sum(w, rough.product(r, rough.reciprocal(sum(w, w), values + values)));
}

// The error e = W - exp U obeys e' = U' e + r, with r = W' - U' W. U varies by at most V.
Model ModelFunctions::exponential(const Model& u) const {
    Model w = guess_exponential(*this, u);
    const Bound residual = difference(w.slope(), product(u.slope(), w)).size();
    w.remainder = (first_error(Op::exp, u, w) + residual) * (Bound(1.0) + u.norm(1).expm1());
    w.remainder += w.size() * u.remainder.expm1();
    return w;
}

// The errors obey e_s' = U' e_c + r_s and e_c' = -+U' e_s + r_c: a rotation, or growth by at most e^V.
std::pair<Model, Model> ModelFunctions::sine_and_cosine(const Model& u, bool hyperbolic) const {
    auto [s, c] = guess_sine_and_cosine(*this, u, hyperbolic);
    const Model rate = u.slope(), turn = product(rate, s);
    const Bound sine_error =
        first_error(hyperbolic ? Op::sinh : Op::sin, u, s) + difference(s.slope(), product(rate, c)).size();
    Bound both = sine_error + first_error(hyperbolic ? Op::cosh : Op::cos, u, c) +
                 sum(c.slope(), hyperbolic ? negated(turn) : turn).size();
    if (hyperbolic) both += both * u.norm(1).expm1();
    const Bound shift = hyperbolic ? (c.norm() + both) * u.remainder.expm1() : u.remainder;
    // A small sine takes only its share of the cosine's error.
    s.remainder = sine_error + u.norm(1) * both;
    if (both <= s.remainder) s.remainder = both;
    s.remainder += shift;
    c.remainder = both + shift;
    return {s, c};
}

// g(u) = g(U(0)) + the integral of g'(U) U' + (g(u) - g(U)). `slope` holds g' of every member of u, so also
// of U and of all that lies between.
Model ModelFunctions::from_slope(Op op, const Model& u, const Model& slope) const {
    if (!slope.remainder.is_finite()) return Model::unknown();
    Model w = sum(constant(first_value(op, u)), integral(product(slope, u.slope())));
    w.remainder += slope.size() * u.remainder;
    return w;
}

// Taylor's formula about U(0). Each derivative is half the difference of two of the order before, so none
// exceeds 1.
Model ModelFunctions::bessel(const Model& u, const Ball& index) const {
    const Interval first = to_interval(u.coefficient(0));
    const Model change = difference(u, constant(u.coefficient(0)));
    Bound rest(1.0);
    long count = 0;
    for (; count <= order + 16 && rest.log_size() > -2.0 * bits;
         rest = rest * change.size() / to_ball(Interval::of(Rational(count))))
        ++count;
    std::vector<Interval> slopes;
    const long n = static_cast<long>(to_interval(index).low);
    for (long k = n - count; k <= n + count; ++k)
        slopes.push_back(enclose(Op::bessel, first, Interval::of(Rational(k))));
    Model result, power = number(1);
    for (long k = 1; k <= count; ++k) {
        result = sum(result, product(constant(to_ball(slopes[slopes.size() / 2])), power));
        power = product(power, change);
        for (std::size_t j = 0; j + 2 < slopes.size(); ++j)
            slopes[j] = (slopes[j] - slopes[j + 2]) / Interval::of(Rational(2 * k));
        slopes.resize(slopes.size() - 2);
    }
    result.remainder += rest;
    return result;
}

Model ModelFunctions::apply(Op op, const Model& u, const Interval& range, const Model& exponent) const {
    if (!u.remainder.is_finite()) return Model::unknown();
    const Model one = number(1);
    const auto ratio = [&](const std::pair<Model, Model>& parts) {
        return quotient(parts.first, parts.second);
    };
    const auto over_root = [&](const Model& a) { return quotient(one, square_root(a, a.range())); };
    const Interval members = range + Interval::around(Mpfr(0), (u.remainder + u.remainder).to_mpfr());
    switch (op) {
        case Op::sqrt: return square_root(u, range);
        case Op::exp: return exponential(u);
        case Op::sin:
        case Op::sinh: return sine_and_cosine(u, op == Op::sinh).first;
        case Op::cos:
        case Op::cosh: return sine_and_cosine(u, op == Op::cosh).second;
        case Op::tan: return ratio(sine_and_cosine(u, false));
        case Op::log: return from_slope(op, u, reciprocal(u, members));
        case Op::atan: return from_slope(op, u, quotient(one, sum(one, product(u, u))));
        case Op::atanh: return from_slope(op, u, quotient(one, difference(one, product(u, u))));
        case Op::asin: return from_slope(op, u, over_root(difference(one, product(u, u))));
        case Op::acos: return from_slope(op, u, negated(over_root(difference(one, product(u, u)))));
        case Op::asinh: return from_slope(op, u, over_root(sum(one, product(u, u))));
        case Op::acosh: return from_slope(op, u, over_root(difference(product(u, u), one)));
        case Op::bessel: return bessel(u, exponent.coefficient(0));
        case Op::erfc:
        case Op::erf: {
            const Interval pi = Interval::pi(), factor = Interval::of(Rational(op == Op::erf ? 2 : -2)) /
                                                         enclose(Op::sqrt, pi, pi);
            return from_slope(op, u, product(constant(to_ball(factor)), exponential(negated(product(u, u)))));
        }
        case Op::cbrt:
        case Op::power: {
            const Model power = op == Op::power ? exponent : constant(to_ball(Interval::of(Rational(1, 3))));
            const Model logarithm = apply(Op::log, range.sign() < 0 ? negated(u) : u, magnitudes(range), one);
            return apply(Op::exp, product(power, logarithm), range, one);
        }
        case Op::tanh:
        case Op::sech_squared: {
            if (op == Op::tanh && u.size() <= Bound(0.5)) return ratio(sine_and_cosine(u, true));
            // Either sign is right. The one that makes exp small keeps the digits.
            const long side = arb_is_negative(u.coefficient(0)) != 0 ? -1 : 1;
            const Model decay = exponential(product(number(-2 * side), u));
            const Model share = quotient(one, sum(one, decay));
            if (op == Op::tanh) return product(number(side), difference(product(number(2), share), one));
            return product(product(number(4), decay), product(share, share));
        }
        default: return Model::unknown();
    }
}

}  // namespace ulpine::detail::proof
