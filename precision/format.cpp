#include "precision/format.hpp"

#include "precision/apply.hpp"

namespace ulpine::detail::inline of_precision {
namespace {

constexpr long unlimited_exponent = 1L << 40;
// Doubles within this many binades of 1 have error terms that do not underflow.
constexpr int tame_binades = 400;

// A size between two neighbours of a format has covered the share `share` + `rest` of their gap. The rest is
// far the smaller, and is zero only if the share is exact.
bool goes_away(const RoundingRule& rule, bool negative, bool odd, double share, double rest) {
    if (share == 0 && rest == 0) return false;
    switch (rule.rounding) {
        case Rounding::nearest: return share > 0.5 || (share == 0.5 && (rest > 0 || (rest == 0 && odd)));
        case Rounding::stochastic: return rule.draw - share < rest;
        default: return rule.rounding == (negative ? Rounding::down : Rounding::up);
    }
}

// Notes an overflow. True if it gives an infinity, and not the largest number.
bool overflows_to_infinity(const RoundingRule& rule, bool negative) {
    if (rule.overflowed != nullptr) *rule.overflowed = true;
    return goes_away(rule, negative, true, 1, 0);
}

long last_place(const Format& format, long exponent) {
    return (format.subnormals ? std::max(exponent, format.min_exponent) : exponent) + 1 - format.bits;
}

int exponent_of(double value) {
    return static_cast<int>(std::bit_cast<std::uint64_t>(value) << 1 >> 53) - 1023;
}
bool is_tame(double value) { return std::abs(exponent_of(value)) < tame_binades; }

// near + error, where `near` is the nearest double and is tame.
double from_parts(double near, double error, const RoundingRule& rule) {
    const Format& format = rule.format;
    const bool negative = near < 0;
    const double size = std::abs(near), beyond = negative ? -error : error;
    const bool below_binade = beyond < 0 && std::bit_cast<std::uint64_t>(size) << 12 == 0;
    const auto place = static_cast<int>(last_place(format, exponent_of(size) - (below_binade ? 1 : 0)));
    const double units = times_power_of_two(size, -place);
    auto whole = static_cast<long>(units);
    if (static_cast<double>(whole) == units && beyond < 0) --whole;
    if (goes_away(rule, negative, whole % 2 != 0, units - static_cast<double>(whole),
                  times_power_of_two(beyond, -place)))
        ++whole;
    double result = times_power_of_two(static_cast<double>(whole), place);
    if (exponent_of(result) > format.max_exponent) {
        const double largest =
            std::ldexp(2 - std::ldexp(2.0, -format.bits), static_cast<int>(format.max_exponent));
        result = overflows_to_infinity(rule, negative) ? HUGE_VAL : largest;
    }
    if (!format.subnormals && exponent_of(result) < format.min_exponent) result = 0;
    return negative ? -result : result;
}

// `cut` has lost a part beyond its last bit if `inexact`, and then has far more bits than the format.
Mpfr from_cut(const Mpfr& cut, bool inexact, const RoundingRule& rule) {
    const Format& format = rule.format;
    const bool is_zero = mpfr_zero_p(raw(cut)) != 0, negative = mpfr_signbit(raw(cut)) != 0;
    if (!is_finite(cut) || (is_zero && (!inexact || format.min_exponent == -unlimited_exponent)))
        return rounded(cut, format.bits);
    const long place = last_place(format, is_zero ? -unlimited_exponent : mpfr_get_exp(raw(cut)) - 1);
    Mpfr share = abs(cut), result = mpfr_zero(format.bits);
    mpfr_mul_2si(raw(share), raw(share), -place, MPFR_RNDA);
    mpfr_trunc(raw(result), raw(share));
    mpfr_frac(raw(share), raw(share), MPFR_RNDN);
    const double leading = mpfr_get_d(raw(share), MPFR_RNDZ);
    const bool odd = mpfr_integer_p(raw(ldexp(result, -1))) == 0;
    if (goes_away(rule, negative, odd, leading, inexact || share != leading ? 0x1p-1000 : 0)) result += 1;
    mpfr_mul_2si(raw(result), raw(result), place, MPFR_RNDN);
    const auto exponent = [&] { return mpfr_get_exp(raw(result)) - 1; };
    if (result != 0 && (!is_finite(result) || exponent() > format.max_exponent)) {
        if (overflows_to_infinity(rule, negative)) {
            mpfr_set_inf(raw(result), 1);
        } else {
            mpfr_set_ui_2exp(raw(result), 1, format.max_exponent + 1, MPFR_RNDN);
            mpfr_nextbelow(raw(result));
        }
    }
    if (!format.subnormals && mpfr_regular_p(raw(result)) != 0 && exponent() < format.min_exponent)
        mpfr_set_zero(raw(result), 1);
    return negative ? Mpfr(-result) : result;
}

// Returns MPFR's sign of the rounding error.
int apply_mpfr(Op op, Mpfr& result, const Mpfr& left, const Mpfr& right, mpfr_rnd_t mode) {
    if (is_special(op)) return apply_special(op, result, left, right, mode);
    mpfr_ptr out = raw(result);
    mpfr_srcptr a = raw(left), b = raw(right);
    if ((op == Op::sin || op == Op::cos || op == Op::tan) && log_size(left) > 1 << 20) {
        mpfr_set_nan(out);  // as apply() does
        return 0;
    }
    switch (op) {
        case Op::add: return mpfr_add(out, a, b, mode);
        case Op::subtract: return mpfr_sub(out, a, b, mode);
        case Op::multiply: return mpfr_mul(out, a, b, mode);
        case Op::divide: return mpfr_div(out, a, b, mode);
        case Op::power: return mpfr_pow(out, a, b, mode);
        case Op::angle: return mpfr_atan2(out, a, b, mode);
        default: break;
    }
    constexpr std::array functions{mpfr_sqrt, mpfr_cbrt,  mpfr_exp,   mpfr_log,   mpfr_sin,  mpfr_cos,
                                   mpfr_tan,  mpfr_asin,  mpfr_acos,  mpfr_atan,  mpfr_sinh, mpfr_cosh,
                                   mpfr_tanh, mpfr_asinh, mpfr_acosh, mpfr_atanh, mpfr_erf};
    static_assert(functions.size() == static_cast<int>(Op::erf) - static_cast<int>(Op::sqrt) + 1);
    return functions.at(static_cast<int>(op) - static_cast<int>(Op::sqrt))(out, a, mode);
}

}  // namespace

Format::Format(const Precision& precision, bool keeps_subnormals)
    : bits(precision.bits),
      min_exponent(-unlimited_exponent),
      max_exponent(unlimited_exponent),
      subnormals(keeps_subnormals) {
    if (precision.exponent_width() == 0) return;
    max_exponent = (1L << (precision.exponent_width() - 1)) - 1;
    min_exponent = 1 - max_exponent;
}

Mpfr rounded_into(const Mpfr& value, const RoundingRule& rule) { return from_cut(value, false, rule); }

double rounded_into(double value, const RoundingRule& rule) {
    if (value == 0) return value;
    return is_tame(value) ? from_parts(value, 0, rule)
                          : static_cast<double>(rounded_into(to_mpfr(value), rule));
}

Mpfr rounded_result(Op op, const Mpfr& a, const Mpfr& b, const RoundingRule& rule) {
    const Format& format = rule.format;
    if (rule.rounding != Rounding::stochastic) {
        constexpr std::array modes{MPFR_RNDN, MPFR_RNDZ, MPFR_RNDU, MPFR_RNDD};
        Mpfr result = mpfr_zero(format.bits);
        const int error = apply_mpfr(op, result, a, b, modes.at(static_cast<int>(rule.rounding)));
        if (mpfr_regular_p(raw(result)) == 0 ? error == 0
                                             : mpfr_get_exp(raw(result)) - 1 > format.min_exponent &&
                                                   mpfr_get_exp(raw(result)) - 1 <= format.max_exponent)
            return result;
    }
    Mpfr cut = mpfr_zero(format.bits + 64);
    const bool inexact = apply_mpfr(op, cut, a, b, MPFR_RNDZ) != 0;
    return from_cut(cut, inexact, rule);
}

double rounded_result(Op op, double a, double b, const RoundingRule& rule) {
    if (op == Op::subtract) return rounded_result(Op::add, a, -b, rule);
    const double near = op == Op::angle ? std::atan2(a, b) : ulpine::apply(op, a, b);
    if (near == 0 && op == Op::add) return rule.rounding == Rounding::down ? -(-a - b) : near;
    if (near == 0 && (a == 0 || (op == Op::multiply && b == 0))) return near;
    if (!is_special(op) && is_tame(near) && (a == 0 || is_tame(a)) && (b == 0 || is_tame(b))) {
        if (op == Op::add) return from_parts(near, two_sum(a, b).low, rule);
        if (op == Op::multiply) return from_parts(near, std::fma(a, b, -near), rule);
        if (op == Op::divide) return from_parts(near, std::fma(-near, b, a) / b, rule);
        if (op == Op::sqrt) return from_parts(near, std::fma(-near, near, a) / (2 * near), rule);
        // The C library's functions err by a few units at most. That is enough unless it could change the
        // answer.
        const RoundingRule quiet{rule.format, rule.rounding, rule.draw};
        const double low = from_parts(near * (1 - 0x1p-47), 0, quiet);
        if (low == from_parts(near * (1 + 0x1p-47), 0, quiet)) return from_parts(near, 0, rule);
    }
    return static_cast<double>(rounded_result(op, to_mpfr(a), to_mpfr(b), rule));
}

}  // namespace ulpine::detail::inline of_precision
