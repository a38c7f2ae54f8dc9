#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

// The tableau of a method's row in T, and sums of its slopes.
template <class T>
class TableauRk : public RkStepper<T> {
protected:
    using State = std::vector<T>;

    explicit TableauRk(const StepperInput<T>& input) : RkStepper<T>(input), point_(this->state) {
        const Tableau& exact = info_of(input.settings.method).tableau.value();
        textbook_ = exact.sums == Tableau::Sums::textbook;
        b_ = this->round_all(exact.b);
        for (const std::vector<Expr>& row : exact.a) a_.push_back(this->round_all(row));
        c_ = this->round_all(exact.nodes(), NumberRole::clock);
        k_.assign(b_.size(), point_);
        first_ = exact.is_implicit() ? k_.data() : &this->slope_;
    }

    const State& k(std::size_t stage) const { return stage == 0 ? *first_ : k_[stage]; }

    // The sum of weights[j] k[j] in variable i.
    T weighted_slopes(const State& weights, int i) const {
        T sum(0);
        for (std::size_t j = 0; j < std::min(weights.size(), k_.size()); ++j) {
            if (weights[j] != 0) sum += weights[j] * k(j)[i];
        }
        return sum;
    }

    // The sum of weights[j] (k[j] - k[0]).
    T weighted_differences(const State& weights, int i) const {
        T sum(0);
        for (std::size_t j = 1; j < k_.size(); ++j) {
            if (weights[j] != 0) sum += weights[j] * (k_[j][i] - k(0)[i]);
        }
        return sum;
    }

    void move_to_stage(std::size_t stage, const T& h) {
        const State& weights = a_[stage];
        point_ = this->state;
        if (textbook_) {
            for (int i = 0; i < this->size(); ++i) point_[i] += h * weighted_slopes(weights, i);
            return;
        }
        for (std::size_t j = 0; j < weights.size(); ++j) {
            if (weights[j] == 0) continue;
            const T weight = h * weights[j];
            for (int i = 0; i < this->size(); ++i) point_[i] += weight * k(j)[i];
        }
    }

    void move_to_end(const T& h) {
        for (int i = 0; i < this->size(); ++i)
            this->set_end(
                i, h * (textbook_ ? weighted_slopes(b_, i) : T(k(0)[i] + weighted_differences(b_, i))));
    }

    std::vector<State> a_;
    State b_;
    State c_;
    bool textbook_;
    std::vector<State> k_;
    State point_;

private:
    const State* first_;  // an explicit method keeps its first slope from step to step
};

}  // namespace ulpine
