#include "precision/mpfr.hpp"

#include <cstring>
#include <numbers>

#include "precision/errors.hpp"

namespace ulpine {
namespace {

struct Digits {
    std::string text;
    long exponent;  // of the first digit
};

Digits digits_of(const Mpfr& value, std::size_t count) {
    std::string text(std::max<std::size_t>(count + 2, 7), '\0');
    mpfr_exp_t exponent = 0;
    mpfr_get_str(text.data(), &exponent, 10, count, raw(value), MPFR_RNDN);
    text.resize(std::strlen(text.c_str()));
    if (text[0] == '-') text.erase(0, 1);
    return {std::move(text), exponent - 1};
}

// Positional notation where it needs no more than `positional_limit` digits before the point.
std::string lay_out(bool negative, Digits digits, long positional_limit) {
    std::string& text = digits.text;
    const long count = static_cast<long>(text.size());
    if (digits.exponent < -4 || digits.exponent >= positional_limit) {
        if (count > 1) text.insert(1, ".");
        text += "e" + std::to_string(digits.exponent);
    } else if (digits.exponent < 0) {
        text.insert(0, "0." + std::string(-digits.exponent - 1, '0'));
    } else if (digits.exponent + 1 < count) {
        text.insert(digits.exponent + 1, ".");
    } else {
        text.append(digits.exponent + 1 - count, '0');
    }
    return negative ? "-" + text : text;
}

std::string special_text(const Mpfr& value) {
    if (mpfr_nan_p(raw(value))) return "nan";
    return std::string(mpfr_signbit(raw(value)) ? "-" : "") + (mpfr_inf_p(raw(value)) ? "inf" : "0");
}

bool reads_back(const Digits& digits, const Mpfr& value) {
    const long shift = digits.exponent + 1 - static_cast<long>(digits.text.size());
    const Mpfr read = from_decimal(digits.text + "e" + std::to_string(shift), bits_of(value));
    return mpfr_cmpabs(raw(read), raw(value)) == 0;
}

Mpfr through(void (*evaluate)(detail::MpfrBackend&, const detail::MpfrBackend&), const Mpfr& value) {
    Mpfr result = mpfr_zero(bits_of(value));
    evaluate(result.backend(), value.backend());
    return result;
}

}  // namespace

Mpfr pi(long bits) {
    Mpfr result = mpfr_zero(bits);
    mpfr_const_pi(raw(result), MPFR_RNDN);
    return result;
}

double log10_of(const Mpfr& value) {
    long exponent = 0;
    const double fraction = std::fabs(mpfr_get_d_2exp(&exponent, raw(value), MPFR_RNDN));
    if (!mpfr_regular_p(raw(value))) return std::log10(fraction);
    return std::log10(fraction) + static_cast<double>(exponent) * (std::numbers::ln2 / std::numbers::ln10);
}

std::string to_decimal(const Mpfr& value) {
    if (!mpfr_regular_p(raw(value))) return special_text(value);
    const std::size_t enough = mpfr_get_str_ndigits(10, bits_of(value));
    Digits digits = digits_of(value, enough);
    // A value read from short text, such as 0.1, shows as a run of zeros or nines before the last digits.
    if (enough > 6 && std::strchr("09", digits.text[enough - 4]) != nullptr) {
        Digits shorter = digits_of(value, enough - 3);
        if (reads_back(shorter, value)) digits = std::move(shorter);
    }
    digits.text.erase(digits.text.find_last_not_of('0') + 1);
    return lay_out(mpfr_signbit(raw(value)), std::move(digits), 15);
}

std::string to_decimal(const Mpfr& value, int digits) {
    if (!mpfr_regular_p(raw(value))) return special_text(value);
    return lay_out(mpfr_signbit(raw(value)), digits_of(value, std::max(digits, 1)), digits);
}

Mpfr from_decimal(std::string_view text, long bits) {
    const std::string terminated(text);
    Mpfr result = mpfr_zero(bits);
    char* end = nullptr;
    mpfr_strtofr(raw(result), terminated.c_str(), &end, 10, MPFR_RNDN);
    // MPFR also takes the locale's decimal mark, an @ for the exponent and leading space.
    if (text.empty() || end != terminated.c_str() + text.size() ||
        text.find_first_of(",@ \t\n") != std::string_view::npos) {
        throw InputError("'" + terminated + "' is not a decimal number");
    }
    return result;
}

namespace detail {

MpfrBackend& MpfrBackend::operator=(const char* text) {
    return *this = from_decimal(text, working_bits).backend();
}

std::string MpfrBackend::str(std::streamsize digits, std::ios_base::fmtflags flags) const {
    using Base = std::ios_base;
    Mpfr value;
    value.backend() = *this;
    if (digits == std::numeric_limits<Mpfr>::max_digits10)
        digits = static_cast<long>(mpfr_get_str_ndigits(10, bits()));
    const Base::fmtflags field = flags & Base::floatfield;
    const bool shaped = field != 0 || (flags & (Base::showpos | Base::showpoint | Base::uppercase)) != 0;
    if (!shaped || (digits == 0 && field == 0))
        return digits > 0 ? to_decimal(value, static_cast<int>(digits)) : to_decimal(value);
    std::string pattern = (flags & Base::showpos) != 0 ? "%+" : "%";
    pattern += (flags & Base::showpoint) != 0 ? "#.*R" : ".*R";
    const int letter = field == Base::fixed ? 0 : field == Base::scientific ? 1 : field == 0 ? 2 : 3;
    pattern += ((flags & Base::uppercase) != 0 ? "FEGA" : "fega")[letter];
    char* written = nullptr;
    if (mpfr_asprintf(&written, pattern.c_str(), letter == 3 ? -1 : static_cast<int>(digits), data()) < 0)
        throw OutputError("the number is too long to print in this form");
    std::string text = written;
    mpfr_free_str(written);
    std::ranges::replace(text, ',', '.');  // MPFR follows the C locale
    return text;
}

Mpfr cbrt(const Mpfr& value) { return through(eval_cbrt, value); }
Mpfr asinh(const Mpfr& value) { return through(eval_asinh, value); }
Mpfr acosh(const Mpfr& value) { return through(eval_acosh, value); }
Mpfr atanh(const Mpfr& value) { return through(eval_atanh, value); }
Mpfr erf(const Mpfr& value) { return through(eval_erf, value); }

}  // namespace detail
}  // namespace ulpine

ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::epsilon() {
    return ldexp(Mpfr(1), 1 - ulpine::WorkingBits::current());
}
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::round_error() { return {0.5}; }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::min() { return ldexp(Mpfr(1), mpfr_get_emin() - 1); }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::max() { return ldexp(1 - epsilon() / 2, mpfr_get_emax()); }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::lowest() { return -max(); }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::denorm_min() { return min(); }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::infinity() { return {HUGE_VAL}; }
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::quiet_NaN() {
    return {std::numeric_limits<double>::quiet_NaN()};
}
ulpine::Mpfr std::numeric_limits<ulpine::Mpfr>::signaling_NaN() { return quiet_NaN(); }
