#pragma once

// float128 and the x87 format for processors that have no libquadmath and no such format. Both are held in a
// binary128, which has the same exponent range as x87, and so overflows and underflows where that does.

#include <cstdint>

#include "precision/binary128.hpp"
#include "precision/mpfr.hpp"
#include "precision/operation.hpp"

namespace ulpine::detail {

using QuadPattern = unsigned __int128;

// The exact value, at a width that holds it.
Mpfr mpfr_of_binary128(Binary128 value, int bits);
// The nearest number with a significand of 64 or 113 bits.
Binary128 nearest_binary128(const Mpfr& value, int bits);
// op(a, b) in 64 bits, where its binary128 result lies halfway between two such numbers.
Binary128 extended_at_tie(Op op, Binary128 a, Binary128 b);

template <int Bits>
class QuadBackend {
public:
    using signed_types = TypeList<long>;
    using unsigned_types = TypeList<unsigned long>;
    using float_types = TypeList<double, long double>;
    using exponent_type = int;

    constexpr QuadBackend() = default;
    template <std::convertible_to<Binary128> Number>
    constexpr QuadBackend(Number number) : value_(fitted(static_cast<Binary128>(number))) {}
    QuadBackend& operator=(const char* text) {
        return *this = nearest_binary128(from_decimal(text, Bits), Bits);
    }

    constexpr Binary128 value() const { return value_; }
    void swap(QuadBackend& other) noexcept { std::swap(value_, other.value_); }
    std::string str(std::streamsize digits, std::ios_base::fmtflags flags) const {
        return mpfr_of_binary128(value_, Bits).str(digits, flags);
    }
    constexpr void negate() { value_ = -value_; }
    constexpr int compare(const QuadBackend& other) const { return compare(other.value_); }
    template <std::convertible_to<Binary128> Number>
    constexpr int compare(Number number) const {
        const auto other = static_cast<Binary128>(number);
        return value_ == other ? 0 : value_ < other ? -1 : 1;
    }

    // Rounding `near`, which is op(a, b) in binary128, a second time can be wrong only if it is a tie.
    void set_result(Op op, Binary128 a, Binary128 b, Binary128 near) {
        const bool is_tie = Bits < 113 && std::bit_cast<QuadPattern>(near) % unit == unit / 2;
        value_ = is_tie ? extended_at_tie(op, a, b) : fitted(near);
    }

private:
    static constexpr QuadPattern unit = QuadPattern{1} << (113 - Bits);

    // To nearest, with ties to even. A carry goes on into the exponent, and from the largest to infinity.
    static constexpr Binary128 fitted(Binary128 value) {
        if (Bits == 113 || __builtin_isnan(value)) return value;
        const auto pattern = std::bit_cast<QuadPattern>(value);
        return std::bit_cast<Binary128>((pattern + (unit / 2 - 1) + pattern / unit % 2) / unit * unit);
    }

    Binary128 value_ = 0;
};

template <int Bits>
using QuadFloat = boost::multiprecision::number<QuadBackend<Bits>, boost::multiprecision::et_off>;

// The eval_ functions are the interface that Boost.Multiprecision asks of a backend.
#define ULPINE_QUAD_ARITHMETIC(name, sign)                                                                \
    template <int Bits>                                                                                   \
    void eval_##name(QuadBackend<Bits>& result, const QuadBackend<Bits>& a, const QuadBackend<Bits>& b) { \
        result.set_result(Op::name, a.value(), b.value(), a.value() sign b.value());                      \
    }                                                                                                     \
    template <int Bits>                                                                                   \
    void eval_##name(QuadBackend<Bits>& result, const QuadBackend<Bits>& b) {                             \
        eval_##name(result, result, b);                                                                   \
    }
#define ULPINE_QUAD_BINARY(name)                                                                          \
    template <int Bits>                                                                                   \
    void eval_##name(QuadBackend<Bits>& result, const QuadBackend<Bits>& a, const QuadBackend<Bits>& b) { \
        result = ULPINE_QUAD(name)(a.value(), b.value());                                                 \
    }
#define ULPINE_QUAD_UNARY(name)                                               \
    template <int Bits>                                                       \
    void eval_##name(QuadBackend<Bits>& result, const QuadBackend<Bits>& a) { \
        result = ULPINE_QUAD(name)(a.value());                                \
    }
// Boost.Multiprecision would take these from Boost.Math.
#define ULPINE_QUAD_FUNCTION(name)                                        \
    template <int Bits>                                                   \
    QuadFloat<Bits> name(const QuadFloat<Bits>& a) {                      \
        return QuadBackend<Bits>(ULPINE_QUAD(name)(a.backend().value())); \
    }

ULPINE_QUAD_ARITHMETIC(add, +)
ULPINE_QUAD_ARITHMETIC(subtract, -)
ULPINE_QUAD_ARITHMETIC(multiply, *)
ULPINE_QUAD_ARITHMETIC(divide, /)
ULPINE_QUAD_BINARY(pow)
ULPINE_QUAD_BINARY(atan2)
ULPINE_QUAD_BINARY(fmod)
ULPINE_QUAD_UNARY(fabs)
ULPINE_QUAD_UNARY(floor)
ULPINE_QUAD_UNARY(ceil)
ULPINE_QUAD_UNARY(trunc)
ULPINE_QUAD_UNARY(round)
ULPINE_QUAD_UNARY(exp)
ULPINE_QUAD_UNARY(log)
ULPINE_QUAD_UNARY(log2)
ULPINE_QUAD_UNARY(log10)
ULPINE_QUAD_UNARY(sin)
ULPINE_QUAD_UNARY(cos)
ULPINE_QUAD_UNARY(tan)
ULPINE_QUAD_UNARY(asin)
ULPINE_QUAD_UNARY(acos)
ULPINE_QUAD_UNARY(atan)
ULPINE_QUAD_UNARY(sinh)
ULPINE_QUAD_UNARY(cosh)
ULPINE_QUAD_UNARY(tanh)
ULPINE_QUAD_FUNCTION(cbrt)
ULPINE_QUAD_FUNCTION(asinh)
ULPINE_QUAD_FUNCTION(acosh)
ULPINE_QUAD_FUNCTION(atanh)
ULPINE_QUAD_FUNCTION(erf)
#undef ULPINE_QUAD_FUNCTION
#undef ULPINE_QUAD_UNARY
#undef ULPINE_QUAD_BINARY
#undef ULPINE_QUAD_ARITHMETIC

template <int Bits>
void eval_sqrt(QuadBackend<Bits>& result, const QuadBackend<Bits>& a) {
    result.set_result(Op::sqrt, a.value(), a.value(), binary128_root(a.value()));
}
template <int Bits>
void eval_abs(QuadBackend<Bits>& result, const QuadBackend<Bits>& a) {
    eval_fabs(result, a);
}
// A subnormal result would be rounded twice.
template <int Bits>
void eval_ldexp(QuadBackend<Bits>& result, const QuadBackend<Bits>& a, int exponent) {
    const Binary128 near = ULPINE_QUAD(ldexp)(a.value(), exponent);
    const bool is_subnormal = Bits < 113 && !__builtin_isnormal(near);
    result =
        is_subnormal ? nearest_binary128(ldexp(mpfr_of_binary128(a.value(), Bits), exponent), Bits) : near;
}
template <int Bits>
void eval_frexp(QuadBackend<Bits>& result, const QuadBackend<Bits>& a, int* exponent) {
    result = ULPINE_QUAD(frexp)(a.value(), exponent);
}
template <int Bits>
int eval_fpclassify(const QuadBackend<Bits>& a) {
    return __builtin_fpclassify(FP_NAN, FP_INFINITE, FP_NORMAL, FP_SUBNORMAL, FP_ZERO, a.value());
}
template <int Bits>
int eval_signbit(const QuadBackend<Bits>& a) {
    return static_cast<int>(std::bit_cast<QuadPattern>(a.value()) >> 127);
}
template <class Number, int Bits>
requires std::is_arithmetic_v<Number>
void eval_convert_to(Number* out, const QuadBackend<Bits>& a) { *out = static_cast<Number>(a.value()); }

}  // namespace ulpine::detail

template <int Bits>
struct boost::multiprecision::number_category<ulpine::detail::QuadBackend<Bits>>
    : boost::multiprecision::number_category<double> {};

// long double has the same range on every processor that ulpine runs on.
template <int Bits>
// NOLINTNEXTLINE(bugprone-std-namespace-modification): allowed, since the backend is our own type
struct std::numeric_limits<ulpine::detail::QuadFloat<Bits>> : std::numeric_limits<long double> {
    using Number = ulpine::detail::QuadFloat<Bits>;
    using Pattern = ulpine::detail::QuadPattern;
    static constexpr int digits = Bits, digits10 = (Bits - 1) * 30103 / 100000,
                         max_digits10 = Bits * 30103 / 100000 + 2;
    static constexpr bool has_signaling_NaN = false;

    static Number epsilon() { return with_fields(16384 - Bits, 0); }
    static Number round_error() { return 0.5; }
    static Number min() { return with_fields(1, 0); }
    static Number max() { return with_fields(0x7ffe, (Pattern{1} << (Bits - 1)) - 1); }
    static Number lowest() { return -max(); }
    static Number denorm_min() { return with_fields(0, 1); }
    static Number infinity() { return HUGE_VAL; }
    static Number quiet_NaN() { return std::numeric_limits<double>::quiet_NaN(); }
    static Number signaling_NaN() { return quiet_NaN(); }

private:
    static Number with_fields(Pattern exponent, Pattern fraction) {
        return ulpine::detail::QuadBackend<Bits>(
            std::bit_cast<ulpine::Binary128>(exponent << 112 | fraction << (113 - Bits)));
    }
};
