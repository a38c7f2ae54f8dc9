#pragma once

#include "lib/integrate/methods/gauss_tableau.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

// Gauss-Legendre collocation with a fixed step. The stages are iterated until they stop improving: a
// solve that ends at a tolerance leaves a bias, which spoils the method's conservation of energy.
template <class T, class Rhs = TapeRhs<T>>
class GaussLegendre final : public RkStepper<T, Rhs> {
public:
    GaussLegendre(const StepperInput<T>& input, Rhs rhs)
        : RkStepper<T, Rhs>(input, std::move(rhs)),
          stages_(input.settings.stages),
          slopes_(stages_, this->start_),
          previous_(slopes_),
          point_(this->start_),
          scales_(this->size()) {
        const GaussTableau tableau(stages_, scalar_bits<T>());
        for (const Mpfr& value : tableau.nodes) nodes_.push_back(from_mpfr<T>(value));
        for (const Mpfr& value : tableau.weights) weights_.push_back(from_mpfr<T>(value));
        for (const Mpfr& value : tableau.matrix) matrix_.push_back(from_mpfr<T>(value));
    }

    T propose(const T& limit) override {
        this->begin_step();
        step_to(limit);
        return this->accept_fixed(limit);
    }

private:
    using State = typename Rhs::State;

    void step_to(const T& step) override {
        solve_stages(step);
        for (std::size_t i = 0; i < point_.size(); ++i) {
            T mean(0);
            for (int j = 1; j < stages_; ++j) mean += weights_[j] * (slopes_[j][i] - slopes_[0][i]);
            this->set_end(i, step * (slopes_[0][i] + mean));
        }
        this->reached_ = step;
    }

    void solve_stages(const T& step) {
        const int bits = scalar_bits<T>();
        const double log_step = log_size(step);
        std::fill(slopes_.begin(), slopes_.end(), this->slope_);
        for (std::size_t i = 0; i < point_.size(); ++i)
            scales_[i] = std::max(log_size(this->start_[i]) - log_step, log_size(this->slope_[i]));
        double best = -zero_log_size;
        int idle = 0;
        bool knows_noise = false;
        for (int round = 0; round < 200 + 30 * bits; ++round) {
            const double change = iterate(step);
            if (is_infinite_size(change)) break;
            idle = change < best ? 0 : idle + 1;
            best = std::min(best, change);
            if (change < -bits - 12 || (idle >= 2 && change < 5 - bits)) return;
            if (idle < 8 + 2 * stages_) continue;
            if (knows_noise) break;
            // A slope that is mostly round-off never settles; it is judged against that instead.
            this->rhs_(this->time.high, this->start_, point_);
            const std::vector<double> noise = this->rhs_.noise();
            for (std::size_t i = 0; i < point_.size(); ++i)
                scales_[i] = std::max(scales_[i], noise[i] + bits + 2);
            knows_noise = true;
            best = -zero_log_size;
        }
        this->stall("the Gauss-Legendre stages do not converge; take a shorter step");
    }

    // One sweep. Returns the log size of the largest change in a slope, over its scale.
    double iterate(const T& step) {
        slopes_.swap(previous_);
        double largest = zero_log_size;
        for (int stage = 0; stage < stages_; ++stage) {
            const T* row = &matrix_[stage * stages_];
            for (std::size_t i = 0; i < point_.size(); ++i) {
                T mean = row[0] * previous_[0][i];
                for (int j = 1; j < stages_; ++j) mean += row[j] * previous_[j][i];
                point_[i] = this->start_[i] + (step * mean + this->remainder[i]);
            }
            this->rhs_(this->time.high + (this->time.low + nodes_[stage] * step), point_, slopes_[stage]);
            for (std::size_t i = 0; i < point_.size(); ++i) {
                const double change = log_size(T(slopes_[stage][i] - previous_[stage][i]));
                if (is_infinite_size(change)) return change;
                if (change > underflow_log_size<T>())
                    largest = std::max(largest,
                                       change - std::max({scales_[i], log_size(slopes_[stage][i]), change}));
            }
        }
        return largest;
    }

    int stages_;
    std::vector<State> slopes_;
    std::vector<State> previous_;
    State point_;
    std::vector<double> scales_;
    std::vector<T> nodes_;
    std::vector<T> weights_;
    std::vector<T> matrix_;
};

}  // namespace ulpine
