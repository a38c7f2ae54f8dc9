#pragma once

#include "precision/log_size.hpp"
#include "precision/operation.hpp"
#include "precision/scalar.hpp"

namespace ulpine {

template <class T>
T square_root(const T& value) {
    using std::sqrt;
    return sqrt(value);
}
inline Float128 square_root(const Float128& value) { return {binary128_root(value.backend().value())}; }

namespace detail {

// 1 - tanh^2 cancels for large arguments and 1 / cosh^2 overflows; this form does neither.
template <class T>
T sech_squared(const T& argument, const T& its_tanh) {
    using std::exp;
    const T square = its_tanh * its_tanh;
    if (2 * square < 1) return 1 - square;
    const T decay = exp(T(-2 * magnitude(argument)));
    return 4 * decay / ((1 + decay) * (1 + decay));
}

template <class T>
T apply_function(Op op, const T& a, const T& b) {
    using std::acos, std::acosh, std::asin, std::asinh, std::atan, std::atan2, std::atanh, std::cbrt,
        std::cos, std::cosh, std::erf, std::exp, std::log, std::pow, std::sin, std::sinh, std::tan, std::tanh;
    // Reducing the argument of a run that has blown up would take MPFR hours.
    const bool periodic = op == Op::sin || op == Op::cos || op == Op::tan;
    if (periodic && log_size(a) > 1 << 20) return T(std::numeric_limits<double>::quiet_NaN());
    switch (op) {
        case Op::power: return pow(a, b);
        case Op::angle: return atan2(magnitude(a), b);
        case Op::sech_squared: return sech_squared(a, b);
        case Op::cbrt: return cbrt(a);
        case Op::exp: return exp(a);
        case Op::log: return log(a);
        case Op::sin: return sin(a);
        case Op::cos: return cos(a);
        case Op::tan: return tan(a);
        case Op::asin: return asin(a);
        case Op::acos: return acos(a);
        case Op::atan: return atan(a);
        case Op::sinh: return sinh(a);
        case Op::cosh: return cosh(a);
        case Op::tanh: return tanh(a);
        case Op::asinh: return asinh(a);
        case Op::acosh: return acosh(a);
        case Op::atanh: return atanh(a);
        default: return erf(a);
    }
}
DoubleDouble apply_function(Op op, const DoubleDouble& a, const DoubleDouble& b);
Float128 apply_function(Op op, const Float128& a, const Float128& b);
extern template Mpfr apply_function(Op op, const Mpfr& a, const Mpfr& b);

// Returns MPFR's sign of the rounding error.
int apply_special(Op op, Mpfr& result, const Mpfr& a, const Mpfr& b, mpfr_rnd_t mode);

template <class T>
T apply_special(Op op, const T& a, const T& b) {
    if constexpr (EmulatedScalar<T>) {
        return op == Op::floor ? floor(a) : T::computed(op, a, b);
    } else if constexpr (std::same_as<T, double>) {
        if (op == Op::bessel) return jn(static_cast<int>(b), a);
        return op == Op::floor ? std::floor(a) : op == Op::erfc ? std::erfc(a) : std::tgamma(a);
    } else {
        Mpfr result = to_mpfr(a);
        apply_special(op, result, to_mpfr(a), to_mpfr(b), MPFR_RNDN);
        if constexpr (std::same_as<T, Mpfr>) return result;
        return from_mpfr<T>(result);
    }
}

// Boost's functions do not compile for a type that is too narrow to take their constants.
template <class T>
requires(!std::convertible_to<long double, T>) T apply_function(Op op, const T& a, const T& b) {
    return from_mpfr<T>(apply_function(op, rounded(to_mpfr(a), 128), rounded(to_mpfr(b), 128)));
}

}  // namespace detail

// op(a, b) in T. A unary operation ignores b.
template <class T>
inline T apply(Op op, const T& a, const T& b) {
    switch (op) {
        case Op::add: return a + b;
        case Op::subtract: return a - b;
        case Op::multiply: return a * b;
        case Op::divide: return a / b;
        case Op::negate: return -a;
        case Op::sign: return T(a < 0 ? -1 : 1);
        case Op::signum: return T(sign_of(a));
        case Op::sqrt: return square_root(a);
        default: return is_special(op) ? detail::apply_special(op, a, b) : detail::apply_function(op, a, b);
    }
}

}  // namespace ulpine
