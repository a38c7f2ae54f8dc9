#pragma once

#include "lib/integrate/methods/ps_stepper.hpp"
#include "lib/series/keeps_volume.hpp"

namespace ulpine {

// PS with the step chosen from the last terms, and checked by the defect at its end.
template <class T>
class AdaptivePs : public PsStepper<T> {
public:
    explicit AdaptivePs(const StepperInput<T>& input)
        : PsStepper<T>(input),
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
        for (;;) {
            this->order_ = fixed_order_.value_or(computed);
            double log_step = choose_step(computed, log_limit);
            for (;; log_step -= 1, ++this->counts.rejected) {
                const bool last = log_step > log_limit;
                T step = last ? limit : length_of(log_step, computed);
                if (!last && limit < 0) step = -step;
                if (step == 0 || log_step < log_limit - 4 * scalar_bits<T>() - 1100)
                    throw Stall{"no step is short enough"};
                const Defect defect = try_step(step, std::min(log_step, log_limit));
                if (defect == Defect::small) return step;
                if (defect == Defect::unseen && !fixed_order_ && computed < most) break;
                next_.log_step = log_step = std::min(log_step, log_limit);
            }
            // A variable moves although its series is still empty, as t^30 does at order 20.
            computed = std::min(2 * computed, most);
        }
    }

    void commit(const T& offset) override {
        PsStepper<T>::commit(offset);
        plan_ = next_;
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

    // Where the last terms would allow a far longer step they say little, and both ends may be blind to
    // what lies between. Two points inside are then checked too; seven if the terms say nothing at all.
    Defect try_step(const T& step, double log_step) {
        constexpr std::array parts{49, 79, 19, 35, 63, 93, 109};
        const bool blind = this->plan().has_steep_power || log_longest_by_terms_ > Sizes::unbounded / 2;
        const std::size_t count = blind                                                        ? parts.size()
                                  : log_step + ps_rules::uninformative < log_longest_by_terms_ ? 2
                                                                                               : 0;
        for (const int part : std::span(parts).first(count)) {
            this->go_to(times_power_of_two(T(step * part), -7), true);
            if (const Defect defect = this->defect(); defect != Defect::small) return defect;
        }
        // The pulse of b^n shows over about sqrt(bits / n) radians, and a step spans up to order / e of them.
        if (this->plan().has_steep_power) {
            const double wanted = this->order_ * std::sqrt(this->plan().degree / scalar_bits<T>());
            const int points = floor_to_int(std::min(wanted, 65536.0));
            for (int j = 1; j < points; ++j) {
                this->go_to(T(step * j / points), true);
                if (const Defect defect = this->defect(); defect != Defect::small) return defect;
            }
        }
        this->go_to(step, true);
        return this->defect();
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
                this->check_terms();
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
            if (series.first_function < series.first_auxiliary) {
                allowed = std::min(allowed, sizes.longest(series.first_function, series.first_auxiliary,
                                                          this->log_tolerance_));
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
