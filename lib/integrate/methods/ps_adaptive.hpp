#pragma once

#include "lib/integrate/methods/ps_hazards.hpp"
#include "lib/series/keeps_volume.hpp"

namespace ulpine {

// PS with the step chosen from the last terms, and checked by the defect at its end.
template <class T>
class AdaptivePs : public PsHazards<T> {
public:
    explicit AdaptivePs(const StepperInput<T>& input)
        : PsHazards<T>(input),
          fixed_order_(input.settings.order),
          best_order_(
              std::clamp(this->kernel().best_order(-this->log_tolerance_), 6, StepSettings::order_limit)),
          log_step_factor_(log_size(input.settings.step_factor)),
          plan_{best_order_, 0},
          log_growth_(keeps_volume(this->plan().program) ? std::max(0.0, this->kernel().guard_bits() / 2 - 4)
                                                         : 0) {}

    T propose(const T& limit) override {
        const double log_limit = log_size(limit);
        // With a given order, the two terms after it measure the error.
        int computed = fixed_order_ ? *fixed_order_ + 2 : plan_.order;
        const int most = std::min(std::max(4 * computed, 256), StepSettings::order_limit);
        const double log_grain = this->log_grain(log_limit);
        this->release();
        this->bridging = this->met_noise_ = false;
        for (bool may_bridge = !this->plan().radicals.empty();;) {
            this->order_ = fixed_order_.value_or(computed);
            double log_step = choose_step(computed, log_limit);
            for (bool stuck = false;; log_step -= this->log_cut_, ++this->counts.rejected) {
                if (may_bridge && (stuck || log_step < std::min(log_grain + 4, log_limit))) {
                    may_bridge = false;
                    if (!this->nears_pole(log_step) && this->hold(true)) {
                        log_step = choose_step(computed,
                                               std::min(std::max(log_grain + 12, log_step + 5), log_limit));
                        this->bridging = log_step >= std::min(log_grain + 4, log_limit);
                    }
                }
                const bool last = log_step > log_limit;
                T step = last ? limit : length_of(log_step, computed);
                if (!last && limit < 0) step = -step;
                if (step == 0 || log_step < log_limit - 4 * scalar_bits<T>() - 1100)
                    throw Stall{"no step is short enough"};
                if (this->bridging && log_step <= log_grain) return this->force(step);
                const double log_length = std::min(log_step, log_limit);
                const bool blind = log_length + ps_rules::uninformative < log_longest_by_terms_;
                const Defect defect = this->try_step(step, log_length, log_grain, blind);
                if (this->holds() && this->just_leaves_domain()) return this->force(step);
                stuck = defect == Defect::small && may_bridge && !last && this->is_stuck(log_length);
                if (defect == Defect::small && !stuck)
                    return this->accept(step, limit, log_length - log_grain);
                if (defect == Defect::unseen && !fixed_order_ && computed < most && !this->holds()) break;
                next_.log_step = log_step = log_length;
            }
            // A variable moves although its series is still empty, as t^30 does at order 20.
            computed = std::min(2 * computed, most);
        }
    }

    void commit(const T& offset) override {
        PsStepper<T>::commit(offset);
        plan_ = next_;
    }

    bool restart([[maybe_unused]] const StepperInput<T>& input) override {
        if constexpr (!EmulatedScalar<T>) {
            this->return_to_start(input);
            this->note_start();
            plan_ = {best_order_, 0};
        }
        return !EmulatedScalar<T>;
    }

    void transfer(Archive& archive) override {
        PsStepper<T>::transfer(archive);
        archive(plan_.order, plan_.log_step);
    }

protected:
    using Defect = typename PsStepper<T>::Defect;
    using Sizes = detail::TermSizes<T>;

    // What one step expects of the next.
    struct Plan {
        int order;
        double log_step;
    };

    std::optional<int> fixed_order_;
    int best_order_;
    double log_step_factor_;
    Plan plan_;

private:
    // from_log_size is up to 6% above 2^size, which the power of a high order makes many bits. There the
    // Taylor polynomial of 2^fraction takes its place.
    static T length_of(double log_step, int order) {
        return from_log_size<T>(size_of_power(log_step, order));
    }
    static double size_of_power(double log_step, int order) {
        if (order <= ps_rules::highest_order_without_cancellation) return log_step;
        const int exponent = floor_to_int(log_step);
        const double x = 0.693147 * (log_step - exponent);
        double rise = 0;
        for (int k = 6; k >= 1; --k) rise = (1 + rise) * x / k;
        return exponent + rise;
    }

    // A tapering kernel is several times slower when its reach is far too long, so the radius of
    // convergence is first read from a few terms.
    double guess_first_step(int order) {
        const int few = 12 + order / 12;
        this->expand(few, 0, 0);
        Sizes& sizes = this->read_sizes(few);
        double log_radius = Sizes::unbounded;
        for (const int k : {few, few - 1}) {
            sizes.select(k);
            log_radius = std::min(log_radius, sizes.longest(0, this->size(), 0));
        }
        return std::abs(log_radius) < Sizes::unbounded / 2 ? log_radius + this->log_tolerance_ / order : 0;
    }

    // Expands, in a time scale near the step, and returns the log size of the step.
    double choose_step(int order, double log_limit) {
        const bool tapers = this->kernel().tapers();
        // Reach that goes unused costs each order more digits than the last.
        const double margin = tapers ? std::clamp(10.0 / order, 0.02, 0.2) : ps_rules::reach;
        const bool guesses = tapers && order > 80 && this->counts.order_sum == 0;
        double expected = std::min(guesses ? guess_first_step(order) : plan_.log_step, log_limit);
        bool may_grow = true;
        for (int attempt = 0; attempt < 64; ++attempt) {
            const int scale_exponent = floor_to_int(expected + 0.5);
            const double log_reach = expected - scale_exponent + margin;
            const bool exact = tapers && expected + margin <= log_limit;  // else the step may be the limit
            this->expand(order, scale_exponent, exact ? size_of_power(log_reach, order) : log_reach);
            const double allowed = allowed_log_tau(order) + log_step_factor_;
            if (allowed < -Sizes::unbounded) {  // overflow, unless a term is at fault
                if (!this->holds() && this->hold(false)) {
                    // The terms say nothing of a held root, so the steps start small and grow by stages.
                    const double log_least = this->log_grain(log_limit) + 4.5;
                    const double log_grown = plan_.log_step + std::max(8, scalar_bits<T>() / 8);
                    const bool first = this->counts.order_sum == 0;
                    return choose_step(
                        order, std::min(log_limit, first ? log_least : std::max(log_least, log_grown)));
                }
                if (!this->holds()) this->check_terms();
                expected -= 4 + 2 * attempt;
                may_grow = false;
                continue;
            }
            const double wanted = std::min(allowed + scale_exponent, log_limit + 0.01);
            // Far beyond the scale, terms may have underflowed or been tapered away.
            if (may_grow && wanted > expected + margin + 0.5) {
                expected = wanted;
                continue;
            }
            log_longest_by_terms_ += scale_exponent;
            next_.log_step = wanted;
            return std::min(wanted, expected + margin);
        }
        throw Stall{"the series overflows at every step size"};
    }

    double allowed_log_tau(int order) {
        const int variables = this->size();
        const SeriesPlan& series = this->plan();
        Sizes& sizes = this->read_sizes(order);
        double allowed = Sizes::unbounded;
        for (const int k : {order, order - 1}) {
            sizes.select(k);
            allowed = std::min(
                allowed, sizes.longest(0, variables, this->log_tolerance_, this->log_absolute_tolerance_));
            if (series.first_function < series.first_steep) {
                allowed = std::min(
                    allowed, sizes.longest(series.first_function, series.first_steep, this->log_tolerance_));
            }
        }
        log_longest_by_terms_ = allowed;
        if (variables < series.first_function && order > 5)
            allowed = std::min(allowed, sizes.longest_converging(variables, series.first_function));
        for (const auto& [value, argument] : series.fading) {
            if (sizes.has_faded(value))
                allowed = std::min(allowed, sizes.longest_within_half(argument, order));
        }
        next_.order = best_order_;
        if (order > ps_rules::highest_order_without_cancellation ||
            allowed > ps_rules::longest_without_cancellation)
            allowed = limit_cancellation(sizes, order, allowed);
        return allowed;
    }

    // At high order the terms of an entire function grow before they fall, and their sum loses digits.
    // The step is cut so that they grow only by the kernel's guard bits; a lower order then suffices.
    double limit_cancellation(Sizes& sizes, int order, double allowed) {
        double bounded = allowed;
        for (int k = 3; k < order / 2; k += 1 + (k / 4) * 2) {
            sizes.select(k);
            bounded =
                std::min(bounded, sizes.longest(0, this->size(), log_growth_, this->log_absolute_tolerance_));
        }
        const int change = 1 + order / 32;
        if (order <= best_order_)
            next_.order =
                std::clamp(bounded < allowed ? order - change : order + change,
                           std::min(ps_rules::highest_order_without_cancellation, best_order_), best_order_);
        return bounded;
    }

    double log_growth_;  // that the terms may have beyond the first ones
    double log_longest_by_terms_ = 0;
    Plan next_{};
};

}  // namespace ulpine
