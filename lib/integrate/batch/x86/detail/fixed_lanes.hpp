#pragma once

#include <limits>
#include <optional>

#include "lib/integrate/batch/x86/detail/ps_lanes.hpp"

namespace ulpine::x86::lanes {

// The settings of FixedStepPs, and what its steps change beside the batch.
struct FixedControl {
    std::optional<int> order;
    int max_order;
    ps_rules::Tolerance terms;
    bool checks_reach;
    int& guess;
    StepCounts& counts;
};

// The ordinary steps of FixedStepPs, for one job: each has an order of its own.
class FixedLanes final : public PsLanes<Numbers::doubles> {
public:
    FixedLanes(PsCode code, const SeriesPlan& plan) : PsLanes(std::move(code), plan) {}

    ULPINE_AVX2 void run(Batch& batch, const FixedControl& control) {
        step_ = batch.fixed_step;
        const int exponent = floor_to_int(log_size(step_) + 0.5);
        log_tau_ = log_size(step_) - exponent;
        set_scale(0, all(exponent));
        take_steps({&batch, 1}, [&] { return Attempted{is_ordinary(control) ? 0 : 1}; });
    }

private:
    // Fills in the end of the step and, if so, counts it.
    [[gnu::flatten]] ULPINE_AVX2 bool is_ordinary(const FixedControl& control) {
        set_length(0, all(step_));
        has_odd_sizes_ = false;
        const int order = control.order ? sum_to_fixed_order(control) : sum_until_negligible(control);
        if (order == 0 || has_odd_sizes_) return false;
        control.guess = ps_rules::OrderSearch::guess_after(order, control.max_order);
        count_orders(control.counts, order, 1);
        return true;
    }

    // These two return the order, or zero to decline.
    ULPINE_AVX2 int sum_to_fixed_order(const FixedControl& control) {
        const int order = *control.order;
        expand(order);
        if (control.checks_reach && order >= ps_rules::least_order_to_show_reach &&
            !is_within(order, {0, zero_log_size}))
            return 0;
        move_to_end(order, false);
        int declines = unquiet_functions(0, order, unbounded);
        for (int i = 0; i < state_size_; i += width)
            declines |=
                set_lanes(exceeds(abs(load(end_->state.get() + i)), all(std::numeric_limits<double>::max())));
        return declines == 0 ? order : 0;
    }

    ULPINE_AVX2 int sum_until_negligible(const FixedControl& control) {
        ps_rules::OrderSearch search(control.guess, control.max_order);
        search.run([this](int order) { expand(order); },
                   [&](int k) { return is_within(k, control.terms) || has_odd_sizes_; });
        if (!search.has_converged()) return 0;
        const int order = search.order();
        move_to_end(order, true);
        const ps_rules::Tolerance tolerance =
            ps_rules::defect_tolerance(control.terms, scalar_bits<double>(), order);
        return (defects(0, tolerance) | unquiet_functions(0, order, tolerance.relative)) == 0 ? order : 0;
    }

    // Whether term k of every variable is within the tolerance of its scale.
    ULPINE_AVX2 bool is_within(int k, ps_rules::Tolerance tolerance) {
        const std::array<double, 3> over_gaps = ps_rules::inverse_gaps(k);
        Mask odd{};
        Lanes least = all(unbounded);
        for (int i = 0; i < state_size_; i += width) {
            Leading leading = leading_terms(i);
            // Only earlier terms can be a scale.
            if (k < 3) leading[2] = all(-unbounded);
            if (k < 2) leading[1] = all(-unbounded);
            least = min(least, longest(leading, term(k, i), over_gaps, tolerance, odd));
        }
        if (set_lanes(odd) != 0) has_odd_sizes_ = true;
        return set_lanes(exceeds(all(log_tau_), least)) == 0;
    }

    double step_ = 0;
    double log_tau_ = 0;
    bool has_odd_sizes_ = false;  // which differ from the stepper's
};

}  // namespace ulpine::x86::lanes
