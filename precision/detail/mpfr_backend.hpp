#pragma once

#include <gmp.h>
#include <mpfr.h>

#include <algorithm>
#include <array>
#include <boost/multiprecision/number.hpp>
#include <boost/version.hpp>
#include <cmath>
#include <ios>
#include <string>
#include <tuple>

#if BOOST_VERSION < 107600
#include <boost/mpl/list.hpp>
#endif

namespace ulpine::detail {

inline thread_local mpfr_prec_t working_bits = 128;

// Boost.Multiprecision's backends list their types with MPL before Boost 1.76.
template <class... Types>
#if BOOST_VERSION < 107600
using TypeList = boost::mpl::list<Types...>;
#else
using TypeList = std::tuple<Types...>;
#endif

// A Boost.Multiprecision backend whose width is an exact bit count; Boost's own counts decimal digits.
// Narrow values keep their limbs inline, so that temporaries do not allocate.
class MpfrBackend {
public:
    using signed_types = TypeList<long>;
    using unsigned_types = TypeList<unsigned long>;
    using float_types = TypeList<double, long double>;
    using exponent_type = long;

    MpfrBackend() { reset(working_bits); }
    MpfrBackend(const MpfrBackend& other) { *this = other; }
    MpfrBackend(MpfrBackend&& other) noexcept { *this = std::move(other); }
    ~MpfrBackend() { delete[] heap_; }

    MpfrBackend& operator=(const MpfrBackend& other) {
        if (this != &other) {
            reset(other.bits());
            mpfr_set(value_, other.value_, MPFR_RNDN);
        }
        return *this;
    }
    MpfrBackend& operator=(MpfrBackend&& other) noexcept {
        if (this == &other) return *this;
        if (other.bits() <= inline_bits) return *this = other;
        std::swap(heap_, other.heap_);
        std::swap(heap_limbs_, other.heap_limbs_);
        value_[0] = other.value_[0];
        other.reset(MPFR_PREC_MIN);
        return *this;
    }
    MpfrBackend& operator=(long number) { return assign(mpfr_set_si, number); }
    MpfrBackend& operator=(unsigned long number) { return assign(mpfr_set_ui, number); }
    MpfrBackend& operator=(double number) { return assign(mpfr_set_d, number); }
    MpfrBackend& operator=(long double number) { return assign(mpfr_set_ld, number); }
    MpfrBackend& operator=(const char* text);

    void swap(MpfrBackend& other) noexcept { std::swap(*this, other); }
    std::string str(std::streamsize digits, std::ios_base::fmtflags flags) const;
    void negate() { mpfr_neg(value_, value_, MPFR_RNDN); }
    int compare(const MpfrBackend& other) const { return mpfr_cmp(value_, other.value_); }
    int compare(long number) const { return mpfr_cmp_si(value_, number); }
    int compare(unsigned long number) const { return mpfr_cmp_ui(value_, number); }
    int compare(double number) const { return mpfr_cmp_d(value_, number); }
    int compare(long double number) const { return mpfr_cmp_ld(value_, number); }

    mpfr_ptr data() { return value_; }
    mpfr_srcptr data() const { return value_; }
    mpfr_prec_t bits() const { return mpfr_get_prec(value_); }

    // Becomes zero at the given width.
    void reset(mpfr_prec_t width) {
        mp_limb_t* limbs = inline_.data();
        if (width > inline_bits) {
            const std::size_t count = mpfr_custom_get_size(width) / sizeof(mp_limb_t);
            if (count > heap_limbs_) {
                auto* larger = new mp_limb_t[count];
                delete[] heap_;
                heap_ = larger;
                heap_limbs_ = count;
            }
            limbs = heap_;
        }
        mpfr_custom_init_set(value_, MPFR_ZERO_KIND, 0, width, limbs);
    }

    // Calls operation(result) on a result of the given width. The operands may alias *this.
    template <class Operation>
    void compute(mpfr_prec_t width, Operation operation) {
        if (bits() == width) {
            operation(value_);
            return;
        }
        MpfrBackend result(Width{width});
        operation(result.value_);
        *this = std::move(result);
    }

private:
    static constexpr mpfr_prec_t inline_bits = 5 * GMP_NUMB_BITS;
    struct Width {
        mpfr_prec_t bits;
    };
    explicit MpfrBackend(Width width) { reset(width.bits); }

    template <class Setter, class Number>
    MpfrBackend& assign(Setter set, Number number) {
        reset(working_bits);
        set(value_, number, MPFR_RNDN);
        return *this;
    }

    mpfr_t value_;
    std::array<mp_limb_t, inline_bits / GMP_NUMB_BITS> inline_;
    mp_limb_t* heap_ = nullptr;
    std::size_t heap_limbs_ = 0;
};

// The eval_ functions are the interface that Boost.Multiprecision asks of a backend.
#define ULPINE_MPFR_BINARY(name, function)                                                     \
    inline void name(MpfrBackend& result, const MpfrBackend& a, const MpfrBackend& b) {        \
        result.compute(std::max(a.bits(), b.bits()),                                           \
                       [&](mpfr_ptr out) { (function)(out, a.data(), b.data(), MPFR_RNDN); }); \
    }
#define ULPINE_MPFR_ARITHMETIC(name, function, with_integer)                                          \
    ULPINE_MPFR_BINARY(name, function)                                                                \
    inline void name(MpfrBackend& result, const MpfrBackend& b) { name(result, result, b); }          \
    template <std::same_as<long> Integer>                                                             \
    void name(MpfrBackend& result, const MpfrBackend& a, Integer b) {                                 \
        result.compute(a.bits(), [&](mpfr_ptr out) { (with_integer)(out, a.data(), b, MPFR_RNDN); }); \
    }                                                                                                 \
    template <std::same_as<long> Integer>                                                             \
    void name(MpfrBackend& result, Integer b) {                                                       \
        name(result, result, b);                                                                      \
    }
#define ULPINE_MPFR_UNARY(name, function)                                                      \
    inline void name(MpfrBackend& result, const MpfrBackend& a) {                              \
        result.compute(a.bits(), [&](mpfr_ptr out) { (function)(out, a.data(), MPFR_RNDN); }); \
    }

ULPINE_MPFR_ARITHMETIC(eval_add, mpfr_add, mpfr_add_si)
ULPINE_MPFR_ARITHMETIC(eval_subtract, mpfr_sub, mpfr_sub_si)
ULPINE_MPFR_ARITHMETIC(eval_multiply, mpfr_mul, mpfr_mul_si)
ULPINE_MPFR_ARITHMETIC(eval_divide, mpfr_div, mpfr_div_si)
ULPINE_MPFR_BINARY(eval_pow, mpfr_pow)
ULPINE_MPFR_BINARY(eval_atan2, mpfr_atan2)
ULPINE_MPFR_BINARY(eval_fmod, mpfr_fmod)
ULPINE_MPFR_UNARY(eval_abs, mpfr_abs)
ULPINE_MPFR_UNARY(eval_fabs, mpfr_abs)
ULPINE_MPFR_UNARY(eval_floor, mpfr_rint_floor)
ULPINE_MPFR_UNARY(eval_ceil, mpfr_rint_ceil)
ULPINE_MPFR_UNARY(eval_trunc, mpfr_rint_trunc)
ULPINE_MPFR_UNARY(eval_round, mpfr_rint_round)
ULPINE_MPFR_UNARY(eval_sqrt, mpfr_sqrt)
ULPINE_MPFR_UNARY(eval_cbrt, mpfr_cbrt)
ULPINE_MPFR_UNARY(eval_exp, mpfr_exp)
ULPINE_MPFR_UNARY(eval_log, mpfr_log)
ULPINE_MPFR_UNARY(eval_log2, mpfr_log2)
ULPINE_MPFR_UNARY(eval_log10, mpfr_log10)
ULPINE_MPFR_UNARY(eval_sin, mpfr_sin)
ULPINE_MPFR_UNARY(eval_cos, mpfr_cos)
ULPINE_MPFR_UNARY(eval_tan, mpfr_tan)
ULPINE_MPFR_UNARY(eval_asin, mpfr_asin)
ULPINE_MPFR_UNARY(eval_acos, mpfr_acos)
ULPINE_MPFR_UNARY(eval_atan, mpfr_atan)
ULPINE_MPFR_UNARY(eval_sinh, mpfr_sinh)
ULPINE_MPFR_UNARY(eval_cosh, mpfr_cosh)
ULPINE_MPFR_UNARY(eval_tanh, mpfr_tanh)
ULPINE_MPFR_UNARY(eval_asinh, mpfr_asinh)
ULPINE_MPFR_UNARY(eval_acosh, mpfr_acosh)
ULPINE_MPFR_UNARY(eval_atanh, mpfr_atanh)
ULPINE_MPFR_UNARY(eval_erf, mpfr_erf)
#undef ULPINE_MPFR_UNARY
#undef ULPINE_MPFR_ARITHMETIC
#undef ULPINE_MPFR_BINARY

inline void eval_ldexp(MpfrBackend& result, const MpfrBackend& a, long exponent) {
    result.compute(a.bits(), [&](mpfr_ptr out) { mpfr_mul_2si(out, a.data(), exponent, MPFR_RNDN); });
}
template <std::signed_integral Exponent>
void eval_frexp(MpfrBackend& result, const MpfrBackend& a, Exponent* exponent) {
    mpfr_exp_t found = 0;
    result.compute(a.bits(), [&](mpfr_ptr out) { mpfr_frexp(&found, out, a.data(), MPFR_RNDN); });
    *exponent = static_cast<Exponent>(found);
}
inline bool eval_is_zero(const MpfrBackend& a) { return mpfr_zero_p(a.data()); }
inline int eval_get_sign(const MpfrBackend& a) { return mpfr_sgn(a.data()); }
inline int eval_fpclassify(const MpfrBackend& a) {
    if (mpfr_nan_p(a.data())) return FP_NAN;
    if (mpfr_inf_p(a.data())) return FP_INFINITE;
    return mpfr_zero_p(a.data()) ? FP_ZERO : FP_NORMAL;
}
inline void eval_convert_to(long* out, const MpfrBackend& a) { *out = mpfr_get_si(a.data(), MPFR_RNDZ); }
inline void eval_convert_to(unsigned long* out, const MpfrBackend& a) {
    *out = mpfr_get_ui(a.data(), MPFR_RNDZ);
}
inline void eval_convert_to(double* out, const MpfrBackend& a) { *out = mpfr_get_d(a.data(), MPFR_RNDN); }
inline void eval_convert_to(long double* out, const MpfrBackend& a) {
    *out = mpfr_get_ld(a.data(), MPFR_RNDN);
}

}  // namespace ulpine::detail

template <>
struct boost::multiprecision::number_category<ulpine::detail::MpfrBackend>
    : boost::multiprecision::number_category<double> {};
