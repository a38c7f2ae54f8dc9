#pragma once

#include <charconv>
#include <string>

#include "precision/mpfr.hpp"

// Estimates and times as text for people. None depends on the locale.

namespace ulpine {

// printf's %.*f, %.*e or %.*g, whatever the locale.
std::string decimal(long double value, std::chars_format format, int precision);

inline std::string fixed_text(double value, int decimals) {
    return decimal(value, std::chars_format::fixed, decimals);
}

// 10^log10_value to `digits` significant digits: "3.2e-1000", "1.0e-3", "4.5e+2". -infinity gives "0".
std::string format_magnitude(double log10_value, int digits = 2);

// The same for |error|, or "nan" or "inf".
std::string size_text(const Mpfr& error);

// "420 ns", "3.1 ms", "12 s", "2 min 5 s", "3 h 20 min", "2 d 4 h".
std::string format_duration(double seconds);

// "1 row", "3 rows". `many` is for a plural that takes more than an s.
std::string counted(long count, const std::string& one, const std::string& many = {});

}  // namespace ulpine
