#include "precision/apply.hpp"

namespace ulpine::detail {

template Mpfr apply_function(Op op, const Mpfr& a, const Mpfr& b);

int apply_special(Op op, Mpfr& result, const Mpfr& a, const Mpfr& b, mpfr_rnd_t mode) {
    if (op == Op::bessel) return mpfr_jn(raw(result), static_cast<long>(b), raw(a), mode);
    return (op == Op::floor  ? mpfr_rint_floor
            : op == Op::erfc ? mpfr_erfc
                             : mpfr_gamma)(raw(result), raw(a), mode);
}

Float128 apply_function(Op op, const Float128& a, const Float128& b) {
    const __float128 x = a.backend().value();
    switch (op) {
        case Op::power: return {powq(x, b.backend().value())};
        case Op::angle: return {atan2q(fabsq(x), b.backend().value())};
        case Op::sech_squared: return sech_squared(a, b);
        case Op::cbrt: return {cbrtq(x)};
        case Op::exp: return {expq(x)};
        case Op::log: return {logq(x)};
        case Op::sin: return {sinq(x)};
        case Op::cos: return {cosq(x)};
        case Op::tan: return {tanq(x)};
        case Op::asin: return {asinq(x)};
        case Op::acos: return {acosq(x)};
        case Op::atan: return {atanq(x)};
        case Op::sinh: return {sinhq(x)};
        case Op::cosh: return {coshq(x)};
        case Op::tanh: return {tanhq(x)};
        case Op::asinh: return {asinhq(x)};
        case Op::acosh: return {acoshq(x)};
        case Op::atanh: return {atanhq(x)};
        default: return {erfq(x)};
    }
}

// Through float128, whose seven further bits cover its functions' errors.
DoubleDouble apply_function(Op op, const DoubleDouble& a, const DoubleDouble& b) {
    const auto widen = [](const DoubleDouble& x) {
        return Float128(static_cast<__float128>(x.high) + x.low);
    };
    const __float128 result = apply_function(op, widen(a), widen(b)).backend().value();
    const auto high = static_cast<double>(result);
    if (!std::isfinite(high)) return DoubleDouble(high);
    return DoubleDouble(Split<double>{high, static_cast<double>(result - high)});
}

}  // namespace ulpine::detail
