#pragma once

#include <cmath>
#include <compare>
#include <concepts>

#include "precision/error_free.hpp"

namespace ulpine {

// An unevaluated sum of two doubles: 106 bits, with double's exponent range. The operations are those
// of Joldes, Muller and Popescu (ACM TOMS 44, 2017), each within a few units of 2^-106.
struct DoubleDouble {
    double high = 0;
    double low = 0;

    DoubleDouble() = default;
    explicit DoubleDouble(Split<double> parts) : high(parts.high), low(parts.low) {}
    explicit DoubleDouble(double value) : high(value) {}
    template <std::integral Integer>
    DoubleDouble(Integer value)
        : high(static_cast<double>(value)),
          low(sizeof value < 8 ? 0 : static_cast<double>(static_cast<long double>(value) - high)) {}

    explicit operator double() const { return high; }

    friend DoubleDouble operator-(DoubleDouble a) { return DoubleDouble(Split<double>{-a.high, -a.low}); }
    friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
        const auto highs = two_sum(a.high, b.high);
        const auto lows = two_sum(a.low, b.low);
        const auto partial = ordered_two_sum(highs.high, highs.low + lows.high);
        return DoubleDouble(ordered_two_sum(partial.high, partial.low + lows.low));
    }
    friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
    friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
        const double product = a.high * b.high;
        const double rest = std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high);
        return DoubleDouble(ordered_two_sum(product, rest));
    }
    friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
        const double first = a.high / b.high;
        if (!std::isfinite(first) || first == 0) return DoubleDouble(first);
        const DoubleDouble rest = a - b * DoubleDouble(first);
        const double second = rest.high / b.high;
        const double third = (rest - b * DoubleDouble(second)).high / b.high;
        return DoubleDouble(ordered_two_sum(first, second)) + DoubleDouble(third);
    }
    DoubleDouble& operator+=(DoubleDouble b) { return *this = *this + b; }
    DoubleDouble& operator-=(DoubleDouble b) { return *this = *this - b; }
    DoubleDouble& operator*=(DoubleDouble b) { return *this = *this * b; }
    DoubleDouble& operator/=(DoubleDouble b) { return *this = *this / b; }

    friend bool operator==(const DoubleDouble&, const DoubleDouble&) = default;
    friend std::partial_ordering operator<=>(const DoubleDouble&, const DoubleDouble&) = default;

    friend DoubleDouble abs(DoubleDouble a) { return a.high < 0 ? -a : a; }
    friend DoubleDouble ldexp(DoubleDouble a, int exponent) {
        return DoubleDouble(Split<double>{std::ldexp(a.high, exponent), std::ldexp(a.low, exponent)});
    }
    friend DoubleDouble sqrt(DoubleDouble a) {
        const DoubleDouble root(std::sqrt(a.high));
        if (!(root.high > 0) || std::isinf(root.high)) return root;
        return root + DoubleDouble((a - root * root).high / (2 * root.high));
    }
};

}  // namespace ulpine
