#pragma once

#include "lib/integrate/methods/ps_stepper.hpp"

namespace ulpine {

// PS with a fixed step: to a fixed order or, as in the paper, until the terms are negligible.
template <class T>
class FixedStepPs final : public PsStepper<T> {
public:
    explicit FixedStepPs(const StepperInput<T>& input)
        : PsStepper<T>(input),
          fixed_order_(input.settings.order),
          max_order_(
              input.settings.max_order.value_or(std::min(scalar_bits<T>() + 20, StepSettings::order_limit))),
          guess_(std::min(max_order_, 12)) {}

    T propose(const T& limit) override {
        const double log_step = limit == 0 ? 0 : log_size(limit);
        scale_exponent_ = floor_to_int(log_step + 0.5);
        log_tau_ = log_step - scale_exponent_;
        if (fixed_order_) {
            this->order_ = *fixed_order_;
            this->expand(this->order_, scale_exponent_, log_tau_);
            this->go_to(limit, false);
            if (!warned_) check_reach(this->read_sizes(this->order_));
        } else {
            add_terms_until_negligible(limit);
        }
        if (!this->end_is_finite()) {
            this->check_terms();
            throw Stall{"the sum of the series is not finite"};
        }
        return limit;
    }

    void commit(const T& offset) override {
        PsStepper<T>::commit(offset);
        guess_ = std::min(std::max(this->order_ + 1, 4), max_order_);
    }

    void transfer(Archive& archive) override {
        PsStepper<T>::transfer(archive);
        archive(guess_);
    }

private:
    // A term is judged with its power of the step, so the order does not depend on the units.
    bool negligible(detail::TermSizes<T>& sizes, int k) const {
        sizes.select(k);
        if (sizes.starts_late(this->size())) return false;
        return sizes.longest(0, this->size(), this->log_tolerance_, this->log_absolute_tolerance_) >=
               log_tau_;
    }

    // Keeps the first of two or more negligible terms in a row: one alone may be zero by symmetry.
    void add_terms_until_negligible(const T& step) {
        for (int computed = guess_, growth = 2;;
             computed = std::min(computed + growth, max_order_), growth *= 2) {
            this->expand(computed, scale_exponent_, log_tau_);
            auto& sizes = this->read_sizes(computed);
            int first_negligible = computed + 1;
            while (first_negligible > 1 && negligible(sizes, first_negligible - 1)) --first_negligible;
            this->order_ = std::min(first_negligible, computed);
            if (first_negligible >= computed && computed < max_order_) continue;
            this->go_to(step, true);
            if (first_negligible <= computed && this->defect() == PsStepper<T>::Defect::small) return;
            if (computed < max_order_) continue;
            // What still lacks terms is a watched function, or a variable that starts from zero.
            if (first_negligible < computed) {
                this->order_ = computed;
                this->go_to(step, true);
                if (this->defect() == PsStepper<T>::Defect::small) return;
            }
            if (!warned_) check_reach(sizes);
            if (!warned_)
                this->warn("the terms are not yet negligible at max_order = " + std::to_string(max_order_));
            return;
        }
    }

    // Terms that have not begun to fall by the last order mean that the step is past the radius of
    // convergence, or that the order is far too low for it.
    void check_reach(detail::TermSizes<T>& sizes) {
        if (this->order_ < 4) return;
        sizes.select(this->order_);
        if (sizes.longest(0, this->size(), 0) >= log_tau_) return;
        warned_ = true;
        this->warn("the step is outside the series' reach: term " + std::to_string(this->order_) +
                   " is larger than the first ones");
    }

    std::optional<int> fixed_order_;
    int max_order_;
    int guess_;
    int scale_exponent_ = 0;
    double log_tau_ = 0;
    bool warned_ = false;
};

}  // namespace ulpine
