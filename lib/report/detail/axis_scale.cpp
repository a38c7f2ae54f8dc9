#include "lib/report/detail/axis_scale.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/base/number_text.hpp"

namespace ulpine::detail::inline of_report {
namespace {

using Ticks = std::vector<Tick>;

std::string tick_number(long double value, long double decimals) {
    const std::string digits =
        decimal(std::abs(value), std::chars_format::fixed, static_cast<int>(std::max(decimals, 0.0L)));
    return value < 0 ? "−" + digits : digits;
}

// Labels value × 10^shift, whose last digit stands for 10^(place + shift) and whose first for at most
// 10^(top + shift).
CanvasText scaled_label(long double value, long double place, long double top, long double shift) {
    if (value == 0) return {"0"};
    if (top + shift >= -3 && top + shift <= 4)
        return {tick_number(value * std::pow(10.0L, shift), -place - shift)};
    return {tick_number(value / std::pow(10.0L, top), top - place) + "×10", tick_number(top + shift, 0)};
}

// The steps 1, 2, 5, 10, 20, … by index; index 0 is 1.
struct RoundStep {
    long double place, size;

    explicit RoundStep(int index) : place(std::floor(index / 3.0L)) {
        constexpr std::array multiples{1, 2, 5};
        size = multiples[(index % 3 + 3) % 3] * std::pow(10.0L, place);
    }
};

std::vector<long double> multiples_within(long double step, long double low, long double high) {
    constexpr long double slack = 1e-6;  // keeps a tick at a limit such as 0.3
    const long double first = std::ceil(low / step - slack);
    std::vector<long double> values;
    for (int i = 0; i <= std::floor(high / step + slack) - first; ++i) values.push_back((first + i) * step);
    return values;
}

bool labels_have_room(const Ticks& ticks, const AxisScale& scale) {
    for (std::size_t i = 1; i < ticks.size(); ++i) {
        const double width = (text_width(ticks[i].label) + text_width(ticks[i - 1].label)) / 2;
        const double needed = scale.vertical ? 28 : std::max(42.0, width + 14);
        if (std::abs(scale.pixel(ticks[i].value) - scale.pixel(ticks[i - 1].value)) < needed) return false;
    }
    return true;
}

int densest_step_index(long double span) { return 3 * static_cast<int>(std::floor(std::log10(span / 20))); }

// Tries ever longer round steps, but never goes below two ticks.
template <class Make>
Ticks densest_that_fit(const AxisScale& scale, int first_index, Make ticks_at) {
    Ticks ticks = ticks_at(RoundStep(first_index));
    for (int index = first_index + 1; !labels_have_room(ticks, scale); ++index) {
        Ticks sparser = ticks_at(RoundStep(index));
        if (sparser.size() < 2) break;
        ticks = std::move(sparser);
    }
    return ticks;
}

// Evenly spaced values: for a linear axis, and for a log axis of less than a decade.
Ticks even_ticks(const AxisScale& scale) {
    const long double shift = scale.log ? std::floor(scale.low) : 0;
    const long double low = scale.log ? std::pow(10.0L, scale.low - shift) : scale.low;
    const long double high = scale.log ? std::pow(10.0L, scale.high - shift) : scale.high;
    int first_index = densest_step_index(high - low);
    if (scale.whole && !scale.log && high - low >= 2) first_index = std::max(first_index, 0);
    return densest_that_fit(scale, first_index, [&](const RoundStep& step) {
        const std::vector<long double> values = multiples_within(step.size, low, high);
        long double largest = step.size;
        for (const long double value : values) largest = std::max(largest, std::abs(value));
        const long double top = std::floor(std::log10(largest) + 1e-12L);
        Ticks ticks;
        for (const long double value : values) {
            ticks.push_back(
                {scale.log ? std::log10(value) + shift : value, scaled_label(value, step.place, top, shift)});
        }
        return ticks;
    });
}

Ticks ticks_in_each_decade(const AxisScale& scale, std::initializer_list<int> digits) {
    const bool plain = scale.low > -3.5 && scale.high < 4.5;
    Ticks ticks;
    for (const long double decade : multiples_within(1, scale.low - 1, scale.high)) {
        for (const int digit : digits) {
            const long double value = decade + std::log10(static_cast<long double>(digit));
            if (value < scale.low - 1e-9 || value > scale.high + 1e-9) continue;
            const CanvasText power{digit == 1 ? "10" : std::to_string(digit) + "×10", tick_number(decade, 0)};
            ticks.push_back(
                {value, plain ? CanvasText{tick_number(digit * std::pow(10.0L, decade), -decade)} : power});
        }
    }
    return ticks;
}

Ticks named_ticks(const AxisScale& scale) {
    for (std::size_t stride = 1;; ++stride) {
        Ticks ticks;
        for (std::size_t i = 0; i < scale.names.size(); i += stride)
            ticks.push_back({static_cast<long double>(i), {scale.names[i]}});
        if (labels_have_room(ticks, scale)) return ticks;
    }
}

Ticks decade_ticks(const AxisScale& scale) {
    return densest_that_fit(scale, std::max(0, densest_step_index(scale.span())), [&](const RoundStep& step) {
        Ticks ticks;
        for (const long double decade : multiples_within(step.size, scale.low, scale.high)) {
            ticks.push_back({decade, {"10", tick_number(decade, 0)}});
        }
        return ticks;
    });
}

}  // namespace

void AxisScale::include(double value) {
    if (!std::isfinite(value)) return;
    whole = whole && value == std::floor(value);
    low = std::min<long double>(low, value);
    high = std::max<long double>(high, value);
}

void AxisScale::settle(const PlotAxis& axis) {
    log = axis.log;
    names = axis.names;
    if (!names.empty()) {
        low = -0.5;
        high = static_cast<long double>(names.size()) - 0.5;
        return;
    }
    constexpr double absent = std::numeric_limits<double>::quiet_NaN();
    const double min = axis.min.value_or(absent), max = axis.max.value_or(absent);
    include(min);
    include(max);
    if (low > high) low = 0, high = 1;
    if (std::isfinite(min)) low = min;
    if (std::isfinite(max)) high = max;
    if (low > high) std::swap(low, high);

    const long double magnitude = std::max(std::abs(low), std::abs(high));
    if (span() <= 1e-15L * magnitude + (log ? 1e-13L : 0)) {
        const long double reach = log || magnitude == 0 ? std::max(1.0L, 1e-9L * magnitude) : magnitude / 10;
        if (!std::isfinite(min)) low -= reach;
        if (!std::isfinite(max) || std::isfinite(min)) high += reach;
        return;
    }
    const long double margin = 0.04L * span();
    if (!std::isfinite(min)) low -= margin;
    if (!std::isfinite(max)) high += margin;
}

double AxisScale::pixel(long double value) const {
    constexpr long double far = 1e12;  // keeps what lies far outside finite
    return static_cast<double>(
        std::clamp((vertical ? high - value : value - low) / span() * length, -far, far));
}

std::vector<Tick> major_ticks(const AxisScale& scale) {
    if (!scale.names.empty()) return named_ticks(scale);
    if (!scale.log || scale.span() < 1) return even_ticks(scale);
    if (scale.span() < 2.5) {
        Ticks ticks = ticks_in_each_decade(scale, {1, 2, 5});
        return labels_have_room(ticks, scale) ? ticks : ticks_in_each_decade(scale, {1, 3});
    }
    return decade_ticks(scale);
}

std::vector<long double> minor_ticks(const AxisScale& scale) {
    const long double decade_pixels = scale.length / scale.span();
    if (!scale.log || scale.span() < 1 || decade_pixels < 5) return {};
    if (decade_pixels < 42) return multiples_within(1, scale.low, scale.high);
    std::vector<long double> values;
    for (const Tick& tick : ticks_in_each_decade(scale, {1, 2, 3, 4, 5, 6, 7, 8, 9}))
        values.push_back(tick.value);
    return values;
}

}  // namespace ulpine::detail::inline of_report
