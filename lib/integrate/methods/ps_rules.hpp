#pragma once

// The rules that size a step of PS, in log sizes (precision/log_size.hpp). `Real` is a double for the stepper
// and a vector of doubles for the batch loop, so they use operators alone, and are inlined into code that has
// vectors.

#include <array>

namespace ulpine::ps_rules {

inline constexpr double unbounded = 1e9;

// A series may be used this far beyond the step for which it was expanded.
inline constexpr double reach = 2;

// A term that is too small to matter yet, such as the foot of a pulse, must still fall to this share of its
// scale.
inline constexpr double converging = -2;

// Above this order, or this far beyond the expected step, terms may grow before they fall, and cancel.
inline constexpr int highest_order_without_cancellation = 30;
inline constexpr double longest_without_cancellation = 8;

// Where the last terms would allow a step this much longer, they say little about it.
inline constexpr double uninformative = 1;

struct Tolerance {
    double relative;
    double absolute;

    bool operator==(const Tolerance&) const = default;
};

// Terms 0, 1 and 2 of a series.
template <class Real>
using Leading = std::array<Real, 3>;

// 1 / (k - j) for each leading term j, or 0 if it does not come before term k.
inline std::array<double, 3> inverse_gaps(int k) {
    return {1.0 / k, k > 1 ? 1.0 / (k - 1) : 0, k > 2 ? 1.0 / (k - 2) : 0};
}

template <class Real, class Other>
[[gnu::always_inline]] inline Real larger(const Real& a, const Other& b) {
    return a > b ? a : b;
}

// The largest leading term at tau. So a variable has a scale while it passes through zero, and a large or
// drifting neighbour does not loosen it.
template <class Real>
[[gnu::always_inline]] inline Real scale(const Leading<Real>& leading, const Real& log_tau) {
    return larger(leading[0], larger(leading[1] + log_tau, leading[2] + 2 * log_tau));
}

// The largest log tau at which term k, of this size, is within the tolerance of the scale.
template <class Real>
[[gnu::always_inline]] inline Real longest(const Leading<Real>& leading, const Real& size,
                                           const std::array<double, 3>& over_gaps, Tolerance tolerance) {
    const Real room = tolerance.relative - size;
    Real allowed = larger(leading[0] + room, tolerance.absolute - size) * over_gaps[0];
    if (over_gaps[1] != 0) allowed = larger(allowed, (leading[1] + room) * over_gaps[1]);
    if (over_gaps[2] != 0) allowed = larger(allowed, (leading[2] + room) * over_gaps[2]);
    return allowed;
}

// The largest log tau at which the leading terms keep a series well away from zero.
template <class Real>
[[gnu::always_inline]] inline Real longest_clear_of_zero(const Leading<Real>& leading) {
    return leading[0] - 1 - larger(leading[1], (leading[0] + leading[2]) * 0.5);
}

// The largest defect y' - f(t, y) at the end of a step, times the step, in a variable of that scale and end
// value.
template <class Real>
[[gnu::always_inline]] inline Real allowed_defect(const Real& scale, const Real& end, Tolerance tolerance) {
    return larger(larger(scale, end) + tolerance.relative, tolerance.absolute);
}

}  // namespace ulpine::ps_rules
