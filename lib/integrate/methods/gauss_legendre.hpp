#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/gauss_tableau.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

// Gauss-Legendre collocation with a fixed step h:
//
//     k[i] = f(t + c[i] h, y + h (a[i][0] k[0] + a[i][1] k[1] + ...)),    y(t + h) = y + h (b[0] k[0] + ...)
//
// The stages are iterated until they stop improving: a solve that ends at a tolerance leaves a bias, which
// spoils the method's conservation of energy.
template <class T>
class GaussLegendre : public RkStepper<T> {
public:
    explicit GaussLegendre(const StepperInput<T>& input)
        : RkStepper<T>(input),
          stages_(input.settings.stages),
          slopes_(stages_, this->state),
          previous_(slopes_),
          point_(this->state),
          scales_(this->size()) {
        const GaussTableau tableau(stages_, scalar_bits<T>(NumberRole::clock));
        for (const Mpfr& value : tableau.nodes) nodes_.push_back(from_mpfr<T>(value, NumberRole::clock));
        for (const Mpfr& value : tableau.weights) weights_.push_back(from_mpfr<T>(value, NumberRole::state));
        for (const Mpfr& value : tableau.matrix) matrix_.push_back(from_mpfr<T>(value, NumberRole::state));
    }

protected:
    using State = std::vector<T>;

    void step_to(const T& step) override {
        solve_stages(step);
        end_sweeps();
        for (int i = 0; i < this->size(); ++i) {
            T mean(0);
            for (int j = 1; j < stages_; ++j) mean += weights_[j] * (slopes_[j][i] - slopes_[0][i]);
            this->set_end(i, step * (slopes_[0][i] + mean));
        }
    }

    void solve_stages(const T& step) {
        const int bits = scalar_bits<T>();
        const double log_step = log_size(step);
        begin_sweeps();
        for (std::size_t i = 0; i < point_.size(); ++i)
            scales_[i] = std::max(log_size(this->state[i]) - log_step, log_size(this->slope_[i]));
        double best = -zero_log_size;
        int idle = 0;
        bool knows_noise = false;
        for (int round = 0; round < 200 + 30 * bits; ++round) {
            const double change = sweep(step);
            if (is_infinite_size(change)) break;
            idle = change < best ? 0 : idle + 1;
            best = std::min(best, change);
            if (change < -bits - 12 || (idle >= 2 && change < 5 - bits)) return;
            if (idle < 8 + 2 * stages_) continue;
            if (knows_noise) break;
            // A slope that is mostly round-off never settles; it is judged against that instead.
            this->rhs_(this->time.high, this->state, point_);
            const std::vector<double> noise = this->rhs_.noise();
            for (std::size_t i = 0; i < point_.size(); ++i)
                scales_[i] = std::max(scales_[i], noise[i] + bits + 2);
            knows_noise = true;
            best = -zero_log_size;
        }
        this->stall("the Gauss-Legendre stages do not converge; take a shorter step");
    }

    // Between these two, a subclass may keep the slopes elsewhere.
    virtual void begin_sweeps() { std::fill(slopes_.begin(), slopes_.end(), this->slope_); }
    virtual void end_sweeps() {}

    // Returns the log size of the largest change in a slope, over its scale.
    virtual double sweep(const T& step) {
        slopes_.swap(previous_);
        double largest = zero_log_size;
        for (int stage = 0; stage < stages_; ++stage) {
            const T* row = &matrix_[stage * stages_];
            for (std::size_t i = 0; i < point_.size(); ++i) {
                T mean = row[0] * previous_[0][i];
                for (int j = 1; j < stages_; ++j) mean += row[j] * previous_[j][i];
                point_[i] = this->state[i] + (step * mean + this->remainder[i]);
            }
            this->rhs_(this->time_at(nodes_[stage]), point_, slopes_[stage]);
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

struct GaussLegendreMethod {
    static MethodInfo info() { return {.name = "rkg", .label = "RKG", .order = 2, .has_stages = true}; }

    template <class T>
    static std::unique_ptr<Stepper<T>> make(const StepperInput<T>& input) {
        return make_fastest<GaussLegendre<T>>(input);
    }
};

}  // namespace ulpine
