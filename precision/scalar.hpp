#pragma once

// What generic code may ask of a scalar T beyond arithmetic. The templates serve any binary
// Boost.Multiprecision type; the overloads are shortcuts for the built-in ones.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

#include "precision/binary128.hpp"
#include "precision/double_double.hpp"
#include "precision/mpfr.hpp"

#if ULPINE_X86
#include <boost/multiprecision/float128.hpp>
#else
#include "precision/detail/quad_backend.hpp"
#endif

namespace ulpine {

#if ULPINE_X86
using Float128 = boost::multiprecision::float128;
#else
using Float128 = detail::QuadFloat<113>;
#endif

// The type of the precision long-double, which has 64 bits on every processor.
#if LDBL_MANT_DIG == 64
using LongDouble = long double;
#else
using LongDouble = detail::QuadFloat<64>;
#endif

// An emulated scalar (emulated.hpp) has a format for each of these. Any other has one for all.
enum class NumberRole { equations, state, clock };

template <class T>
concept EmulatedScalar = requires {
    typename T::Carrier;
};

// The value in the format of that role, rounded as the result of an operation is.
template <class T>
decltype(auto) recast(const T& value, [[maybe_unused]] NumberRole role) {
    if constexpr (EmulatedScalar<T>) {
        return value.in_role(role);
    } else {
        return (value);
    }
}

// A step on the clock as the state's arithmetic has it, rounded as a problem's numbers are.
template <class T>
decltype(auto) working_step(const T& step) {
    if constexpr (EmulatedScalar<T>) {
        return step.as_input();
    } else {
        return (step);
    }
}

// Bits in the significand of a new T.
template <class T>
int scalar_bits([[maybe_unused]] NumberRole role = NumberRole::equations) {
    if constexpr (EmulatedScalar<T>) {
        return T::bits(role);
    } else if constexpr (std::same_as<T, Mpfr>) {
        return WorkingBits::current();
    } else if constexpr (std::same_as<T, DoubleDouble>) {
        return 106;
    } else {
        static_assert(std::numeric_limits<T>::radix == 2, "ulpine needs a binary floating-point type");
        return std::numeric_limits<T>::digits;
    }
}

template <class T>
T magnitude(const T& value) {
    using std::abs;
    return abs(value);
}

template <class T>
int sign_of(const T& value) {
    return static_cast<int>(value > 0) - static_cast<int>(value < 0);
}

template <class T>
bool is_finite(const T& value) {
    using std::isfinite;
    return isfinite(value);
}
inline bool is_finite(const DoubleDouble& value) { return std::isfinite(value.high + value.low); }
inline bool is_finite(const Mpfr& value) { return mpfr_number_p(raw(value)) != 0; }

template <class T>
T times_power_of_two(const T& value, int exponent) {
    using std::ldexp;
    return ldexp(value, exponent);
}
inline double times_power_of_two(double value, int exponent) {
    if (exponent < -1022 || exponent > 1023) return std::ldexp(value, exponent);
    return value * std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

// The gap between 1 and the next larger T.
template <class T>
T epsilon() {
    return times_power_of_two(T(1), 1 - scalar_bits<T>());
}

namespace detail {

// A user's type is converted in pieces that are short enough for its range.
template <class T>
inline constexpr int piece_bits = std::min<long>(32, std::numeric_limits<T>::max_exponent - 1);

}  // namespace detail

// The exact value, at T's width. A double-double is rounded to 106 bits.
template <class T>
Mpfr to_mpfr(const T& value) {
    const WorkingBits width(scalar_bits<T>());
    if constexpr (std::floating_point<T>) {
        return Mpfr(value);
    } else {
        if (!is_finite(value) || value == 0) return Mpfr(static_cast<double>(value));
        int exponent = 0;
        T rest = frexp(value, &exponent);
        Mpfr result;
        for (constexpr int piece = detail::piece_bits<T>; rest != 0; exponent -= piece) {
            rest = ldexp(rest, piece);
            const auto digit = static_cast<long>(rest);
            rest -= T(digit);
            result += ldexp(Mpfr(digit), exponent - piece);
        }
        return result;
    }
}
inline Mpfr to_mpfr(const Mpfr& value) { return value; }
Mpfr to_mpfr(const DoubleDouble& value);
Mpfr to_mpfr(const Float128& value);
#if LDBL_MANT_DIG != 64
inline Mpfr to_mpfr(const LongDouble& value) {
    return detail::mpfr_of_binary128(value.backend().value(), 64);
}
#endif

// The nearest T.
template <class T>
T from_mpfr(const Mpfr& value) {
    if constexpr (EmulatedScalar<T>) {
        return T::nearest(value, NumberRole::equations);
    } else {
        if (!mpfr_regular_p(raw(value))) return T(static_cast<double>(value));
        int exponent = 0;
        Mpfr rest = frexp(rounded(value, scalar_bits<T>()), &exponent);
        T result(0);
        for (constexpr int piece = detail::piece_bits<T>; rest != 0; exponent -= piece) {
            rest = ldexp(rest, piece);
            const long digit = static_cast<long>(rest);
            rest -= digit;
            result += ldexp(T(digit), exponent - piece);
        }
        return result;
    }
}
template <>
inline float from_mpfr(const Mpfr& value) {
    return mpfr_get_flt(raw(value), MPFR_RNDN);
}
template <>
inline double from_mpfr(const Mpfr& value) {
    return mpfr_get_d(raw(value), MPFR_RNDN);
}
template <>
inline long double from_mpfr(const Mpfr& value) {
    return mpfr_get_ld(raw(value), MPFR_RNDN);
}
template <>
inline Mpfr from_mpfr(const Mpfr& value) {
    return rounded(value, WorkingBits::current());
}
template <>
DoubleDouble from_mpfr(const Mpfr& value);
template <>
Float128 from_mpfr(const Mpfr& value);
#if LDBL_MANT_DIG != 64
template <>
inline LongDouble from_mpfr(const Mpfr& value) {
    return detail::nearest_binary128(value, 64);
}
#endif

template <class T>
T from_mpfr(const Mpfr& value, [[maybe_unused]] NumberRole role) {
    if constexpr (EmulatedScalar<T>) {
        return T::nearest(value, role);
    } else {
        return from_mpfr<T>(value);
    }
}

// Hexadecimal text that restores every bit on any machine, for checkpoints.
std::string to_exact_text(const Mpfr& value);
std::string to_exact_text(const DoubleDouble& value);
template <class T>
std::string to_exact_text(const T& value) {
    return to_exact_text(to_mpfr(value));
}

namespace detail {
Mpfr parse_exact_text(const std::string& text, long bits);
}

template <class T>
T from_exact_text(const std::string& text) {
    if constexpr (EmulatedScalar<T>) {
        return T::from_text(text);
    } else {
        return from_mpfr<T>(detail::parse_exact_text(text, scalar_bits<T>()));
    }
}
template <>
DoubleDouble from_exact_text(const std::string& text);

}  // namespace ulpine
