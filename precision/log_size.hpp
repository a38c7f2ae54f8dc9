#pragma once

// Step control works on log2 of magnitudes, which fit a double at any precision. These are exact at
// powers of two and linear between them (off by under 0.09). They use no libm function, whose last bit
// differs between machines, and read 20 bits of the significand, so equal values give equal sizes in
// every type.

#include "precision/scalar.hpp"

namespace ulpine {

// The size of zero, and minus that of an infinity or NaN. Finite, so that differences stay defined.
inline constexpr double zero_log_size = -1e30;
inline bool is_zero_size(double size) { return size < zero_log_size / 1e10; }
inline bool is_infinite_size(double size) { return size > -zero_log_size / 1e10; }

inline double log_size(const Mpfr& value) {
    if (!mpfr_regular_p(raw(value))) return mpfr_zero_p(raw(value)) ? zero_log_size : -zero_log_size;
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    const mp_limb_t top = limbs[(bits_of(value) - 1) / GMP_NUMB_BITS];
    return static_cast<double>(mpfr_get_exp(raw(value)) - 2) + static_cast<double>(top >> 43) * 0x1p-20;
}

[[gnu::always_inline]] inline double log_size(double value) {
    const auto top_of = [](double x) {
        return static_cast<std::int32_t>(std::bit_cast<std::uint64_t>(x) << 1 >> 33);
    };
    const std::int32_t top = top_of(value);
    if (top >= 0x7ff00000) return -zero_log_size;
    if (top >= 0x100000) return top * 0x1p-20 - 1023;
    return value == 0 ? zero_log_size : top_of(value * 0x1p100) * 0x1p-20 - 1123;
}

namespace detail {

// For the two formats with a 15-bit exponent.
inline double wide_log_size(std::uint64_t sign_and_exponent, std::uint64_t fraction, bool zero) {
    const auto exponent = static_cast<int>(sign_and_exponent & 0x7fff);
    if (zero) return zero_log_size;
    if (exponent == 0x7fff) return -zero_log_size;
    return exponent - 16383 + static_cast<int>(fraction & 0xfffff) * 0x1p-20;
}

inline double binary128_log_size(Binary128 value) {
    const auto words = std::bit_cast<std::array<std::uint64_t, 2>>(value);
    return wide_log_size(words[1] >> 48, words[1] >> 28, (words[1] << 1 | words[0]) == 0);
}

}  // namespace detail

#if LDBL_MANT_DIG == 64
inline double log_size(const long double& value) {
    std::array<std::uint64_t, 2> words{};
    std::memcpy(words.data(), &value, 10);
    return detail::wide_log_size(words[1], words[0] >> 43, words[0] == 0);
}
#else
inline double log_size(long double value) { return detail::binary128_log_size(value); }
inline double log_size(const LongDouble& value) { return log_size(value.backend().value()); }
#endif

inline double log_size(const Float128& value) { return detail::binary128_log_size(value.backend().value()); }
inline double log_size(float value) { return log_size(static_cast<double>(value)); }
inline double log_size(const DoubleDouble& value) { return log_size(value.high); }

template <class T>
double log_size(const T& value) {
    return log_size(to_mpfr(value));
}

// Below this size a T no longer has all its bits.
template <class T>
double underflow_log_size() {
    if constexpr (EmulatedScalar<T>) {
        return T::underflow_log_size();
    } else if constexpr (std::same_as<T, Mpfr>) {
        return static_cast<double>(mpfr_get_emin());
    } else if constexpr (std::same_as<T, DoubleDouble>) {
        return std::numeric_limits<double>::min_exponent + 53;
    } else {
        return std::numeric_limits<T>::min_exponent;
    }
}

inline int floor_to_int(double size) {
    const auto truncated = static_cast<int>(size);
    return truncated - static_cast<int>(size < truncated);
}

// The inverse of log_size, cut to `bits` significant bits so that every type can hold it.
template <class T>
T from_log_size(double size, int bits = 8) {
    const int exponent = floor_to_int(size);
    const auto significand = static_cast<int>((1 + (size - exponent)) * (1 << (bits - 1)));
    return times_power_of_two(T(significand), exponent - (bits - 1));
}

}  // namespace ulpine
