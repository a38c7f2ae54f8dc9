#include "precision/scalar.hpp"

#include <array>
#include <bit>

#include "precision/detail/quad_backend.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// Nearly always the exact sum of the two parts fits in two limbs, and that is far quicker than mpfr_add_d.
Mpfr to_mpfr(const DoubleDouble& value) {
    using Wide = unsigned __int128;
    Mpfr result = mpfr_zero(106);
    const auto high = std::bit_cast<std::uint64_t>(value.high), low = std::bit_cast<std::uint64_t>(value.low);
    const auto exponent_of = [](std::uint64_t bits) { return static_cast<long>(bits >> 52 & 0x7ff); };
    const auto significand_of = [](std::uint64_t bits) { return Wide(bits % (1UL << 52) + (1UL << 52)); };
    const long gap = exponent_of(high) - exponent_of(low);
    if (std::isnormal(value.high) && std::isnormal(value.low) && gap >= 53 && gap <= 74) {
        const Wide upper = significand_of(high) << 74, lower = significand_of(low) << (74 - gap);
        Wide sum = (high ^ low) >> 63 != 0 ? upper - lower : upper + lower;
        const int zeros = std::countl_zero(static_cast<std::uint64_t>(sum >> 64));
        sum <<= zeros;
        std::array<mp_limb_t, 2> limbs{static_cast<mp_limb_t>(sum), static_cast<mp_limb_t>(sum >> 64)};
        mpfr_t exact;
        (mpfr_custom_init_set)(exact, value.high < 0 ? -MPFR_REGULAR_KIND : MPFR_REGULAR_KIND,
                               exponent_of(high) - 1021 - zeros, 128, limbs.data());
        mpfr_set(raw(result), exact, MPFR_RNDN);
        return result;
    }
    mpfr_set_d(raw(result), value.high, MPFR_RNDN);
    if (value.low != 0) mpfr_add_d(raw(result), raw(result), value.low, MPFR_RNDN);
    return result;
}

template <>
DoubleDouble from_mpfr(const Mpfr& value) {
    Mpfr rest = rounded(value, 106);
    const double high = mpfr_get_d(raw(rest), MPFR_RNDN);
    if (!std::isfinite(high) || high == 0) return DoubleDouble(high);
    mpfr_sub_d(raw(rest), raw(rest), high, MPFR_RNDN);
    return DoubleDouble(Split<double>{high, mpfr_get_d(raw(rest), MPFR_RNDN)});
}

Mpfr to_mpfr(const Float128& value) { return detail::mpfr_of_binary128(value.backend().value(), 113); }

template <>
Float128 from_mpfr(const Mpfr& value) {
    return {detail::nearest_binary128(value, 113)};
}

std::string to_exact_text(const Mpfr& value) {
    if (!mpfr_regular_p(raw(value))) return to_decimal(value);
    mpz_t significand;
    mpz_init(significand);
    const long exponent = mpfr_get_z_2exp(significand, raw(value));
    std::string text(mpz_sizeinbase(significand, 16) + 2, '\0');
    mpz_get_str(text.data(), 16, significand);
    mpz_clear(significand);
    text.resize(std::strlen(text.c_str()));
    return text + "p" + std::to_string(exponent);
}

std::string to_exact_text(const DoubleDouble& value) {
    return to_exact_text(value.high) + ":" + to_exact_text(value.low);
}

Mpfr detail::parse_exact_text(const std::string& text, long bits) {
    Mpfr result = mpfr_zero(bits);
    char* end = nullptr;
    const int rounding = mpfr_strtofr(raw(result), text.c_str(), &end, 16, MPFR_RNDN);
    if (text.empty() || end != text.c_str() + text.size() || rounding != 0) {
        throw InputError("'" + text.substr(0, 40) + "' is not a stored " + std::to_string(bits) +
                         "-bit number");
    }
    return result;
}

template <>
DoubleDouble from_exact_text(const std::string& text) {
    const std::size_t colon = text.find(':');
    const std::string low = colon == std::string::npos ? "" : text.substr(colon + 1);
    return DoubleDouble(
        Split<double>{from_exact_text<double>(text.substr(0, colon)), from_exact_text<double>(low)});
}

}  // namespace ulpine
