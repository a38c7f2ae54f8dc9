#include "precision/interval.hpp"

#include "precision/apply.hpp"
#include "precision/arb.hpp"

namespace ulpine {
namespace {

using UnaryFunction = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
using BinaryFunction = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);

Interval no_values() {
    Interval result;
    mpfr_set_nan(raw(result.low));
    mpfr_set_nan(raw(result.high));
    return result;
}

Interval between(double low, double high) { return {Mpfr(low), Mpfr(high)}; }

// For a function that is monotone in each operand when the other is fixed. A corner with no value, as 0 *
// inf, is a limit of values that other corners cover, or of zeros.
Interval over_corners(BinaryFunction function, const Interval& a, const Interval& b) {
    Interval result = no_values();
    Mpfr value;
    for (int corner = 0; corner < 4; ++corner) {
        if ((corner % 2 == 1 && a.is_point()) || (corner >= 2 && b.is_point())) continue;
        const int inexact = function(raw(value), raw(corner % 2 == 0 ? a.low : a.high),
                                     raw(corner < 2 ? b.low : b.high), MPFR_RNDD);
        if (mpfr_nan_p(raw(value))) value = 0;
        mpfr_min(raw(result.low), raw(result.low), raw(value), MPFR_RNDD);
        if (inexact != 0) mpfr_nextabove(raw(value));
        mpfr_max(raw(result.high), raw(result.high), raw(value), MPFR_RNDU);
    }
    return result;
}

// For a function that is monotone on its domain [from, to].
Interval over_ends(UnaryFunction function, Interval a, double from = -HUGE_VAL, double to = HUGE_VAL) {
    if (a.high < from || a.low > to) return no_values();
    const bool doubtful = a.low < from || a.high > to;
    if (doubtful) a = intersection(a, between(from, to));
    const auto at = [&](const Mpfr& x) {
        Interval value;
        const int inexact = function(raw(value.low), raw(x), MPFR_RNDD);
        value.high = value.low;
        if (inexact != 0) mpfr_nextabove(raw(value.high));
        return value;
    };
    Interval result = a.is_point() ? at(a.low) : hull(at(a.low), at(a.high));
    result.doubtful = doubtful;
    return result;
}

Interval reciprocal(const Interval& a) {
    if (a.sign() != 0) return over_corners(mpfr_div, between(1, 1), a);
    if (a.is_zero()) return no_values();
    Interval result = between(-HUGE_VAL, HUGE_VAL);
    if (a.low == 0) mpfr_ui_div(raw(result.low), 1, raw(a.high), MPFR_RNDD);
    if (a.high == 0) mpfr_ui_div(raw(result.high), 1, raw(a.low), MPFR_RNDU);
    return result;
}

Interval power_of(const Interval& base, const Interval& exponent) {
    if (exponent.sign() < 0) return reciprocal(power_of(base, -exponent));
    if (exponent.is_point() && mpfr_integer_p(raw(exponent.low)) != 0) {
        const bool even = mpfr_integer_p(raw(ldexp(exponent.low, -1))) != 0;
        return over_corners(mpfr_pow, even ? magnitudes(base) : base, exponent);
    }
    if (base.high < 0) return no_values();
    Interval result = over_corners(mpfr_pow, magnitudes(intersection(base, between(0, HUGE_VAL))), exponent);
    result.doubtful = base.low < 0;
    return result;
}

// Whether the interval may hold (offset + period k) pi / 2 for a whole k. True if it is too far out to tell.
bool may_hold_quarter_turns(const Interval& a, int offset, int period) {
    if (!a.is_bounded()) return true;
    const Mpfr largest = magnitudes(a).high;
    const long size = largest > 1 ? mpfr_get_exp(raw(largest)) : 0;
    if (size > 1 << 20) return true;
    const WorkingBits width(WorkingBits::current() + size);
    const Interval k = ((a + a) / Interval::pi() - between(offset, offset)) / between(period, period);
    return floor(k.high) >= k.low;
}

// `peak` is where it is 1, in quarter turns.
Interval wave(UnaryFunction function, int peak, const Interval& a) {
    const bool rises_to_one = may_hold_quarter_turns(a, peak, 4);
    const bool falls_to_minus_one = may_hold_quarter_turns(a, peak + 2, 4);
    if (rises_to_one && falls_to_minus_one) return between(-1, 1);
    Interval result = over_ends(function, a);
    if (rises_to_one) result.high = 1;
    if (falls_to_minus_one) result.low = -1;
    return result;
}

// MPFR's own takes seconds for a large argument at many bits.
Interval error_function(const Interval& a, bool complement) {
    Interval range = complement ? between(0, 2) : between(-1, 1);
    const auto at = [&](const Mpfr& x) {
        if (mpfr_inf_p(raw(x))) return range;
        Ball value = to_ball(Interval::of(x));
        (complement ? arb_hypgeom_erfc : arb_hypgeom_erf)(value, value, WorkingBits::current() + 8);
        return intersection(to_interval(value), range);
    };
    return a.is_point() ? at(a.low) : hull(at(a.low), at(a.high));
}

// No J of whole order, and no slope of one, exceeds 1 in size.
Interval bessel_function(const Interval& a, const Mpfr& order) {
    if (!a.is_bounded()) return between(-1, 1);
    const Mpfr middle = a.middle();
    Interval result;
    detail::apply_special(Op::bessel, result.low, middle, order, MPFR_RNDD);
    detail::apply_special(Op::bessel, result.high, middle, order, MPFR_RNDU);
    return intersection(result + Interval::around(Mpfr(0), a.radius(middle)), between(-1, 1));
}

Interval gamma_function(const Interval& a) {
    Ball value = to_ball(a);
    arb_gamma(value, value, WorkingBits::current() + 8);
    return to_interval(value);
}

Interval of_operation(Op op, const Interval& a, const Interval& b) {
    if (is_switch(op)) return {Mpfr(apply(op, a.low, a.low)), Mpfr(apply(op, a.high, a.high))};
    Interval result;
    switch (op) {
        case Op::add:
            mpfr_add(raw(result.low), raw(a.low), raw(b.low), MPFR_RNDD);
            mpfr_add(raw(result.high), raw(a.high), raw(b.high), MPFR_RNDU);
            return result;
        case Op::subtract: return &a == &b && a.is_bounded() ? result : a + -b;
        case Op::negate: return {-a.high, -a.low};
        case Op::multiply:
            return &a == &b ? over_ends(mpfr_sqr, magnitudes(a)) : over_corners(mpfr_mul, a, b);
        case Op::divide: return b.sign() != 0 ? over_corners(mpfr_div, a, b) : a * reciprocal(b);
        case Op::power: return power_of(a, b);
        case Op::angle:
            return over_corners(mpfr_atan2, magnitudes(a),
                                {b.low == 0 ? result.low : b.low, b.high == 0 ? result.high : b.high});
        case Op::sech_squared: return over_ends(mpfr_sqr, reciprocal(over_ends(mpfr_cosh, magnitudes(a))));
        case Op::sqrt: return over_ends(mpfr_sqrt, a, 0);
        case Op::cbrt: return over_ends(mpfr_cbrt, a);
        case Op::exp: return over_ends(mpfr_exp, a);
        case Op::log: return over_ends(mpfr_log, a, 0);
        case Op::sin: return wave(mpfr_sin, 1, a);
        case Op::cos: return wave(mpfr_cos, 0, a);
        case Op::tan:
            return may_hold_quarter_turns(a, 1, 2) ? between(-HUGE_VAL, HUGE_VAL) : over_ends(mpfr_tan, a);
        case Op::asin: return over_ends(mpfr_asin, a, -1, 1);
        case Op::acos: return over_ends(mpfr_acos, a, -1, 1);
        case Op::atan: return over_ends(mpfr_atan, a);
        case Op::sinh: return over_ends(mpfr_sinh, a);
        case Op::cosh: return over_ends(mpfr_cosh, magnitudes(a));
        case Op::tanh: return over_ends(mpfr_tanh, a);
        case Op::asinh: return over_ends(mpfr_asinh, a);
        case Op::acosh: return over_ends(mpfr_acosh, a, 1);
        case Op::atanh: return over_ends(mpfr_atanh, a, -1, 1);
        case Op::erf:
        case Op::erfc: return error_function(a, op == Op::erfc);
        case Op::bessel: return bessel_function(a, b.low);
        case Op::gamma: return gamma_function(a);
        default: return no_values();
    }
}

}  // namespace

Interval Interval::of(const Rational& value) {
    Interval result;
    mpfr_set_q(raw(result.low), value.get_mpq_t(), MPFR_RNDD);
    mpfr_set_q(raw(result.high), value.get_mpq_t(), MPFR_RNDU);
    return result;
}

Interval Interval::around(const Mpfr& middle, const Mpfr& radius) {
    return of(middle) + Interval{-radius, radius};
}

Interval Interval::pi() {
    Interval result;
    mpfr_const_pi(raw(result.low), MPFR_RNDD);
    mpfr_const_pi(raw(result.high), MPFR_RNDU);
    return result;
}

int Interval::sign() const { return is_empty() ? 0 : low > 0 ? 1 : high < 0 ? -1 : 0; }

Mpfr Interval::middle() const {
    return rounded(is_point() ? low : ldexp(low, -1) + ldexp(high, -1), WorkingBits::current());
}

Mpfr Interval::radius(const Mpfr& centre) const {
    const WorkingBits width(32);
    return magnitudes(*this - of(centre)).high;
}

Interval enclose(Op op, const Interval& a, const Interval& b) {
    const bool binary = is_binary(op);
    if (a.is_empty() || (binary && b.is_empty())) return no_values();
    Interval result = of_operation(op, a, b);
    // A value such as log 0, whose ends are both the same infinity, is none.
    if (result.is_point() && !result.is_bounded()) return no_values();
    result.doubtful = result.doubtful || a.doubtful || (binary && b.doubtful);
    return result;
}

Interval magnitudes(const Interval& a) {
    if (a.is_empty()) return a;
    const Mpfr low = abs(a.low), high = abs(a.high);
    return {a.sign() == 0 ? Mpfr(0) : std::min(low, high), std::max(low, high), a.doubtful};
}

Interval hull(const Interval& a, const Interval& b) {
    if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
    return {std::min(a.low, b.low), std::max(a.high, b.high), a.doubtful || b.doubtful};
}

Interval intersection(const Interval& a, const Interval& b) {
    if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
    if (a.low > b.high || b.low > a.high) return no_values();
    return {std::max(a.low, b.low), std::min(a.high, b.high), a.doubtful || b.doubtful};
}

Ball to_ball(const Interval& interval) {
    use_flint_on_this_thread();
    Ball ball;
    if (!interval.is_bounded()) {
        arb_zero_pm_inf(ball);
    } else if (interval.is_point()) {
        arf_set_mpfr(arb_midref(ball), raw(interval.low));
    } else {
        arb_set_interval_mpfr(ball, raw(interval.low), raw(interval.high), WorkingBits::current() + 8);
    }
    return ball;
}

Interval to_interval(const Ball& ball) {
    Interval result = between(-HUGE_VAL, HUGE_VAL);
    if (arb_is_finite(ball) != 0) arb_get_interval_mpfr(raw(result.low), raw(result.high), ball);
    return result;
}

}  // namespace ulpine
