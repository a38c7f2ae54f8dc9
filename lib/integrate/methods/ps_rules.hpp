#pragma once

// The rules that size a step of PS, in log sizes (precision/log_size.hpp). `Real` is a double for the stepper
// and a vector of doubles for the batch loop, so they use operators alone, and are inlined into code that has
// vectors.

#include <algorithm>
#include <array>

#include "precision/log_size.hpp"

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

// Below this order the last term of a fixed step need not be smaller than the first ones.
inline constexpr int least_order_to_show_reach = 4;

struct Tolerance {
    double relative;
    double absolute;

    bool operator==(const Tolerance&) const = default;
};

// For a sum to this order in so many bits. The defect times the step is about `order` times the step's error.
inline Tolerance defect_tolerance(Tolerance terms, int bits, int order, bool strict = false) {
    const double slack = strict ? 0 : log_size(static_cast<double>(order + 2)) + 2;
    return {std::max(terms.relative, 1.0 - bits) + slack, terms.absolute + slack};
}

// The search for the order of a fixed step. It keeps the first of two or more negligible terms in a row: one
// alone may be zero by symmetry.
class OrderSearch {
public:
    OrderSearch(int guess, int most) : computed_(guess), most_(most) {}

    // Goes on until the series ends in such terms, or may have no more.
    template <class Expand, class IsNegligible>
    void run(const Expand& expand, const IsNegligible& is_negligible) {
        for (;; widen()) {
            expand(computed_);
            first_negligible_ = computed_ + 1;
            while (first_negligible_ > 1 && is_negligible(first_negligible_ - 1)) --first_negligible_;
            if (first_negligible_ < computed_ || !can_widen()) return;
        }
    }

    bool can_widen() const { return computed_ < most_; }
    void widen() {
        computed_ = std::min(computed_ + growth_, most_);
        growth_ *= 2;
    }

    bool has_converged() const { return first_negligible_ <= computed_; }
    int computed() const { return computed_; }
    int order() const { return std::min(first_negligible_, computed_); }

    static int guess_after(int order, int most) { return std::min(std::max(order + 1, 4), most); }

private:
    int computed_;
    int most_;
    int growth_ = 2;
    int first_negligible_ = 0;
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
