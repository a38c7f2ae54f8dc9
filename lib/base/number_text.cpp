#include "lib/base/number_text.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace ulpine {
namespace {

// "2 min 5 s", from a count of the smaller unit.
std::string in_two_units(double count, double ratio, const char* large, const char* small) {
    const double rest = std::fmod(count, ratio);
    const std::string text = fixed_text(std::floor(count / ratio), 0) + large;
    return rest == 0 ? text : text + " " + fixed_text(rest, 0) + small;
}

}  // namespace

std::string decimal(long double value, std::chars_format format, int precision) {
    std::string text(32, '\0');
    while (true) {
        const auto [end, error] =
            std::to_chars(text.data(), text.data() + text.size(), value, format, precision);
        if (error == std::errc()) return text.substr(0, static_cast<std::size_t>(end - text.data()));
        text.resize(4 * text.size());
    }
}

std::string format_magnitude(double log10_value, int digits) {
    if (std::isnan(log10_value)) return "nan";
    if (std::isinf(log10_value)) return log10_value < 0 ? "0" : "inf";
    const int decimals = std::max(digits, 1) - 1;
    double exponent = std::floor(log10_value);
    std::string mantissa = fixed_text(std::pow(10.0, log10_value - exponent), decimals);
    if (mantissa.starts_with("10")) {
        mantissa = fixed_text(1, decimals);
        ++exponent;
    }
    return mantissa + (exponent < 0 ? "e-" : "e+") + fixed_text(std::abs(exponent), 0);
}

std::string size_text(const Mpfr& error) {
    return mpfr_number_p(raw(error)) != 0 ? format_magnitude(log10_of(error)) : to_decimal(error);
}

std::string format_duration(double seconds) {
    if (!std::isfinite(seconds)) return "unknown";
    if (seconds <= 0) return "0 s";
    // Each threshold is where rounding would reach the next unit.
    if (seconds >= 86400 - 30) return in_two_units(std::round(seconds / 3600), 24, " d", " h");
    if (seconds >= 3599.5) return in_two_units(std::round(seconds / 60), 60, " h", " min");
    if (seconds >= 59.5) return in_two_units(std::round(seconds), 60, " min", " s");
    constexpr std::array units{" s", " ms", " µs", " ns"};
    std::size_t unit = 0;
    for (; unit + 1 < units.size() && seconds < 0.9995; ++unit) seconds *= 1000;
    return fixed_text(seconds, seconds < 9.95 ? 1 : 0) + units[unit];
}

std::string counted(long count, const std::string& one, const std::string& many) {
    return std::to_string(count) + " " + (count == 1 ? one : many.empty() ? one + "s" : many);
}

}  // namespace ulpine
