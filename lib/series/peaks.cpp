#include "lib/series/peaks.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>

#include "lib/expr/constant.hpp"
#include "lib/series/roots.hpp"
#include "precision/apply.hpp"

namespace ulpine {
namespace {

// Rounded to nearest: it only suggests where to look.
struct Range {
    double low;
    double high;

    double size() const { return std::max(-low, high); }
    bool has_zero() const { return low <= 0 && high >= 0; }
};

constexpr Range whole_line{-HUGE_VAL, HUGE_VAL};

Range hull(double a, double b) { return {std::fmin(a, b), std::fmax(a, b)}; }
Range magnitudes(Range a) {
    return {a.has_zero() ? 0 : std::min(std::abs(a.low), std::abs(a.high)), a.size()};
}

Range product(Range a, Range b) {
    const auto times = [](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; };
    const auto [low, high] =
        std::minmax({times(a.low, b.low), times(a.low, b.high), times(a.high, b.low), times(a.high, b.high)});
    return {low, high};
}

// Whether the range holds phase + k * period for a whole k.
bool holds_phase(Range a, double phase, double period) {
    return std::floor((a.high - phase) / period) >= std::ceil((a.low - phase) / period);
}

Range range_of(Op op, Range a, Range b, bool same_operands) {
    constexpr double pi = std::numbers::pi;
    const auto monotonic = [&](Range x) { return hull(apply(op, x.low, b.low), apply(op, x.high, b.low)); };
    const auto within = [&](double low, double high) {
        return monotonic({std::clamp(a.low, low, high), std::clamp(a.high, low, high)});
    };
    switch (op) {
        case Op::add: return {a.low + b.low, a.high + b.high};
        case Op::subtract: return {a.low - b.high, a.high - b.low};
        case Op::multiply: return same_operands ? product(magnitudes(a), magnitudes(a)) : product(a, b);
        case Op::divide: return b.has_zero() ? whole_line : product(a, hull(1 / b.low, 1 / b.high));
        case Op::angle: return {0, std::atan2(b.low < 0 ? magnitudes(a).low : a.size(), b.low)};
        case Op::sech_squared: return {0, apply(op, magnitudes(a).low, magnitudes(b).low)};
        case Op::bessel: return {-1, 1};
        case Op::cosh: return monotonic(magnitudes(a));
        case Op::tan: return holds_phase(a, pi / 2, pi) ? whole_line : monotonic(a);
        case Op::sin:
        case Op::cos: {
            const double top = op == Op::sin ? pi / 2 : 0;
            const Range ends = monotonic(a);
            return {holds_phase(a, top + pi, 2 * pi) ? -1 : ends.low,
                    holds_phase(a, top, 2 * pi) ? 1 : ends.high};
        }
        case Op::power:
        case Op::sqrt:
        case Op::log: return within(0, HUGE_VAL);
        case Op::asin:
        case Op::acos:
        case Op::atanh: return within(-1, 1);
        case Op::acosh: return within(1, HUGE_VAL);
        default: return monotonic(a);
    }
}

struct Probe {
    double fraction;
    std::vector<double> slots;
};

}  // namespace

std::vector<int> steep_slots(const Tape& tape) {
    std::vector<int> steep;
    std::vector<double> degree(tape.slot_count());
    std::fill_n(degree.begin(), tape.time_slot() + 1, 1);
    for (const auto& [op, result, left, right] : tape.instructions()) {
        const Expr& exponent = tape.content(right);
        if (op == Op::multiply) {
            degree[result] = degree[left] + degree[right];
        } else if (op == Op::power) {
            degree[result] = degree[left] * std::abs(static_cast<double>(evaluate(exponent, 24)));
        } else if (op <= Op::divide || op == Op::negate) {
            degree[result] = std::max(degree[left], op == Op::divide ? 1 : degree[right]);
        } else {
            degree[result] = is_switch(op) ? 0 : 1;
        }
        if (degree[result] >= 32 && degree[result] > std::max(degree[left], degree[right]))
            steep.push_back(result);
    }
    return steep;
}

std::vector<double> find_peaks(std::span<const Instruction> instructions, std::span<const double> slots,
                               std::span<const std::vector<double>> paths) {
    const auto probe = [&](double fraction) {
        Probe point{fraction, {slots.begin(), slots.end()}};
        for (std::size_t i = 0; i < paths.size(); ++i) point.slots[i] = polynomial_value(paths[i], fraction);
        for (const auto& [op, result, left, right] : instructions)
            point.slots[result] = apply(op, point.slots[left], point.slots[right]);
        return point;
    };
    std::vector<Range> ranges;
    for (const double value : slots) ranges.push_back({value, value});
    std::deque<Probe> probes{probe(0), probe(1)};
    std::deque<std::pair<const Probe*, const Probe*>> pending{{&probes[0], &probes[1]}};
    std::vector<double> peaks;
    for (; !pending.empty() && probes.size() < 512; pending.pop_front()) {
        const Probe& from = *pending.front().first;
        const Probe& to = *pending.front().second;
        const double width = to.fraction - from.fraction;
        for (std::size_t i = 0; i < paths.size(); ++i) {
            double bend = 0;  // bounds the second derivative, and so the distance from the chord
            for (auto k = paths[i].size() - 1; k >= 2; --k)
                bend = bend * to.fraction + static_cast<double>(k * (k - 1)) * std::abs(paths[i][k]);
            const Range chord = hull(from.slots[i], to.slots[i]);
            ranges[i] = {chord.low - bend * width * width / 8, chord.high + bend * width * width / 8};
        }
        const auto at_ends = [&](int slot) {
            return std::max(std::abs(from.slots[slot]), std::abs(to.slots[slot]));
        };
        std::vector<int> suspects;
        for (const auto& [op, result, left, right] : instructions) {
            ranges[result] = range_of(op, ranges[left], ranges[right], left == right);
            const bool is_linear = op == Op::add || op == Op::subtract || op == Op::negate;
            if (!is_linear && ranges[result].size() > 16 * at_ends(result)) suspects.push_back(result);
        }
        if (suspects.empty() || width < 0x1p-52) continue;
        const Probe& middle = probes.emplace_back(probe(from.fraction + width / 2));
        if (std::ranges::any_of(suspects,
                                [&](int slot) { return std::abs(middle.slots[slot]) > at_ends(slot); }))
            peaks.push_back(middle.fraction);
        pending.insert(pending.end(), {{&from, &middle}, {&middle, &to}});
    }
    return peaks;
}

}  // namespace ulpine
