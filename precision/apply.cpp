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
    const Binary128 x = a.backend().value();
    switch (op) {
        case Op::power: return {ULPINE_QUAD(pow)(x, b.backend().value())};
        case Op::angle: return {ULPINE_QUAD(atan2)(ULPINE_QUAD(fabs)(x), b.backend().value())};
        case Op::sech_squared: return sech_squared(a, b);
        case Op::cbrt: return {ULPINE_QUAD(cbrt)(x)};
        case Op::exp: return {ULPINE_QUAD(exp)(x)};
        case Op::log: return {ULPINE_QUAD(log)(x)};
        case Op::sin: return {ULPINE_QUAD(sin)(x)};
        case Op::cos: return {ULPINE_QUAD(cos)(x)};
        case Op::tan: return {ULPINE_QUAD(tan)(x)};
        case Op::asin: return {ULPINE_QUAD(asin)(x)};
        case Op::acos: return {ULPINE_QUAD(acos)(x)};
        case Op::atan: return {ULPINE_QUAD(atan)(x)};
        case Op::sinh: return {ULPINE_QUAD(sinh)(x)};
        case Op::cosh: return {ULPINE_QUAD(cosh)(x)};
        case Op::tanh: return {ULPINE_QUAD(tanh)(x)};
        case Op::asinh: return {ULPINE_QUAD(asinh)(x)};
        case Op::acosh: return {ULPINE_QUAD(acosh)(x)};
        case Op::atanh: return {ULPINE_QUAD(atanh)(x)};
        default: return {ULPINE_QUAD(erf)(x)};
    }
}

// Through float128, whose seven further bits cover its functions' errors.
DoubleDouble apply_function(Op op, const DoubleDouble& a, const DoubleDouble& b) {
    const auto widen = [](const DoubleDouble& x) { return Float128(static_cast<Binary128>(x.high) + x.low); };
    const Binary128 result = apply_function(op, widen(a), widen(b)).backend().value();
    const auto high = static_cast<double>(result);
    if (!std::isfinite(high)) return DoubleDouble(high);
    return DoubleDouble(Split<double>{high, static_cast<double>(result - high)});
}

}  // namespace ulpine::detail
