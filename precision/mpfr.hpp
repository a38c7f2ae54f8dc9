#pragma once

#include <climits>
#include <limits>
#include <string>
#include <string_view>

#include "precision/detail/mpfr_backend.hpp"

namespace ulpine {

// An MPFR number of an exact bit count. Each value carries its width: a copy keeps it, and a result is
// as wide as its widest operand. A value made from a built-in number or text takes the WorkingBits.
// Results of every precision are reported as Mpfr values, which hold them exactly.
using Mpfr = boost::multiprecision::number<detail::MpfrBackend, boost::multiprecision::et_off>;

}  // namespace ulpine

// At the WorkingBits. The counts of digits cannot vary, so they are the largest int, as in Boost's own types
// of variable width.
template <>
struct std::numeric_limits<ulpine::Mpfr> : std::numeric_limits<double> {
    using Mpfr = ulpine::Mpfr;
    static constexpr bool is_iec559 = false;
    static constexpr bool has_signaling_NaN = false;
    static constexpr std::float_denorm_style has_denorm = std::denorm_absent;
    static constexpr int digits = INT_MAX, digits10 = INT_MAX, max_digits10 = INT_MAX;
    static constexpr long min_exponent = MPFR_EMIN_DEFAULT, max_exponent = MPFR_EMAX_DEFAULT;
    static constexpr long min_exponent10 = min_exponent * 30102 / 100000,
                          max_exponent10 = max_exponent * 30102 / 100000;

    static Mpfr epsilon();
    static Mpfr round_error();
    static Mpfr min();
    static Mpfr max();
    static Mpfr lowest();
    static Mpfr denorm_min();
    static Mpfr infinity();
    static Mpfr quiet_NaN();
    static Mpfr signaling_NaN();
};

namespace ulpine {

// Sets, for this thread and this scope, the width of new Mpfr values. Outside any scope it is 128.
class WorkingBits {
public:
    explicit WorkingBits(long bits) : outer_(detail::working_bits) { detail::working_bits = bits; }
    ~WorkingBits() { detail::working_bits = outer_; }
    WorkingBits(const WorkingBits&) = delete;
    WorkingBits& operator=(const WorkingBits&) = delete;

    static int current() { return static_cast<int>(detail::working_bits); }

private:
    mpfr_prec_t outer_;
};

inline mpfr_ptr raw(Mpfr& value) { return value.backend().data(); }
inline mpfr_srcptr raw(const Mpfr& value) { return value.backend().data(); }
inline int bits_of(const Mpfr& value) { return static_cast<int>(value.backend().bits()); }

inline Mpfr mpfr_zero(long bits) {
    const WorkingBits width(bits);
    return {};
}

// The value rounded to nearest, or padded, to the given width.
inline Mpfr rounded(const Mpfr& value, long bits) {
    Mpfr result = mpfr_zero(bits);
    mpfr_set(raw(result), raw(value), MPFR_RNDN);
    return result;
}

Mpfr pi(long bits);

// log10 |value| for any exponent, so that 1e-1000 can be plotted. Zero gives -infinity, NaN stays NaN.
double log10_of(const Mpfr& value);

// Decimal text that from_decimal reads back to the same bits at the value's width. No locale applies.
std::string to_decimal(const Mpfr& value);
// The value rounded to `digits` significant digits, trailing zeros kept.
std::string to_decimal(const Mpfr& value, int digits);
// Rounds decimal text (or nan, inf) once, to `bits`. Throws InputError for anything else.
Mpfr from_decimal(std::string_view text, long bits);

namespace detail {

// Boost.Multiprecision would take these from Boost.Math, which needs a width known at compile time.
Mpfr cbrt(const Mpfr& value);
Mpfr asinh(const Mpfr& value);
Mpfr acosh(const Mpfr& value);
Mpfr atanh(const Mpfr& value);
Mpfr erf(const Mpfr& value);

}  // namespace detail
}  // namespace ulpine
