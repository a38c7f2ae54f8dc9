#pragma once

#include "lib/integrate/methods/ps_stepper.hpp"

namespace ulpine {

// PS with a fixed step: to a fixed order or, as in the paper, until the terms are negligible.
template <class T>
class FixedStepPs : public PsStepper<T> {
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
        guess_ = ps_rules::OrderSearch::guess_after(this->order_, max_order_);
    }

    void transfer(Archive& archive) override {
        PsStepper<T>::transfer(archive);
        archive(guess_);
    }

protected:
    std::optional<int> fixed_order_;
    int max_order_;
    int guess_;
    bool warned_ = false;

private:
    // A term is judged with its power of the step, so the order does not depend on the units.
    bool negligible(detail::TermSizes<T>& sizes, int k) const {
        sizes.select(k);
        if (sizes.starts_late(this->size())) return false;
        return sizes.longest(0, this->size(), this->log_tolerance_, this->log_absolute_tolerance_) >=
               log_tau_;
    }

    void add_terms_until_negligible(const T& step) {
        detail::TermSizes<T>* sizes = nullptr;
        const auto expand = [&](int order) {
            this->expand(order, scale_exponent_, log_tau_);
            sizes = &this->read_sizes(order);
        };
        for (ps_rules::OrderSearch search(guess_, max_order_);; search.widen()) {
            search.run(expand, [&](int k) { return negligible(*sizes, k); });
            this->order_ = search.order();
            this->go_to(step, true);
            if (search.has_converged() && this->defect() == PsStepper<T>::Defect::small) return;
            if (search.can_widen()) continue;
            // What still lacks terms is a watched function, or a variable that starts from zero.
            if (search.order() < search.computed()) {
                this->order_ = search.computed();
                this->go_to(step, true);
                if (this->defect() == PsStepper<T>::Defect::small) return;
            }
            if (!warned_) check_reach(*sizes);
            if (!warned_)
                this->warn("the terms are not yet negligible at max_order = " + std::to_string(max_order_));
            return;
        }
    }

    // Terms that have not begun to fall by the last order mean that the step is past the radius of
    // convergence, or that the order is far too low for it.
    void check_reach(detail::TermSizes<T>& sizes) {
        if (this->order_ < ps_rules::least_order_to_show_reach) return;
        sizes.select(this->order_);
        if (sizes.longest(0, this->size(), 0) >= log_tau_) return;
        warned_ = true;
        this->warn("the step is outside the series' reach: term " + std::to_string(this->order_) +
                   " is larger than the first ones");
    }

    int scale_exponent_ = 0;
    double log_tau_ = 0;
};

}  // namespace ulpine
