#pragma once

#include <numeric>

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

// An explicit Runge-Kutta method with a fixed step h, from the tableau in its row of the table:
//
//     k[i] = f(t + c[i] h, y + h (a[i][0] k[0] + ... + a[i][i-1] k[i-1]))
//     y(t + h) = y + h (b[0] k[0] + b[1] k[1] + ...)
template <class T>
class ExplicitRk : public RkStepper<T> {
public:
    explicit ExplicitRk(const StepperInput<T>& input) : RkStepper<T>(input), point_(this->state) {
        const Tableau& exact = info_of(input.settings.method).tableau.value();
        textbook_ = exact.sums == Tableau::Sums::textbook;
        b_ = round_all(exact.b);
        std::vector<Expr> nodes = exact.c;
        for (const std::vector<Expr>& row : exact.a) {
            a_.push_back(round_all(row));
            if (exact.c.empty()) nodes.push_back(std::accumulate(row.begin(), row.end(), Expr(0)));
        }
        c_ = round_all(nodes);
        k_.assign(b_.size(), point_);
    }

protected:
    using State = std::vector<T>;

    static State round_all(const std::vector<Expr>& constants) {
        State values;
        for (const Expr& constant : constants)
            values.push_back(from_mpfr<T>(evaluate(constant, scalar_bits<T>())));
        return values;
    }

    void step_to(const T& h) override {
        for (std::size_t stage = 1; stage < k_.size(); ++stage) {
            move_to_stage(a_[stage], h);
            this->rhs_(this->time.high + (this->time.low + c_[stage] * h), point_, k_[stage]);
        }
        for (int i = 0; i < this->size(); ++i)
            this->set_end(
                i, h * (textbook_ ? weighted_slopes(b_, i) : T(k(0)[i] + weighted_differences(b_, i))));
    }

    // The sum of weights[j] (k[j] - k[0]) in variable i.
    T weighted_differences(const State& weights, int i) const {
        T sum(0);
        for (std::size_t j = 1; j < k_.size(); ++j) {
            if (weights[j] != 0) sum += weights[j] * (k_[j][i] - k(0)[i]);
        }
        return sum;
    }

    std::vector<State> a_;
    State b_;
    State c_;
    bool textbook_;

private:
    // The first slope is kept from step to step.
    const State& k(std::size_t stage) const { return stage == 0 ? this->slope_ : k_[stage]; }

    T weighted_slopes(const State& weights, int i) const {
        T sum(0);
        for (std::size_t j = 0; j < weights.size(); ++j) {
            if (weights[j] != 0) sum += weights[j] * k(j)[i];
        }
        return sum;
    }

    void move_to_stage(const State& weights, const T& h) {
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

    std::vector<State> k_;
    State point_;
};

// The base of a row of the table whose info() has a tableau.
struct TableauMethod {
    template <class T>
    static std::unique_ptr<Stepper<T>> make(const StepperInput<T>& input) {
        return make_fastest<ExplicitRk<T>>(input);
    }
};

}  // namespace ulpine
