#pragma once

#include "lib/integrate/methods/explicit_rk.hpp"
#include "lib/integrate/methods/step_growth.hpp"

namespace ulpine {

// Dormand-Prince 5(4) with the step controller and first step of SciPy's solve_ivp.
template <class T>
class AdaptiveRk45 : public ExplicitRk<T> {
public:
    explicit AdaptiveRk45(const StepperInput<T>& input)
        : ExplicitRk<T>(input),
          growth_(input.settings.arithmetic == Arithmetic::tuned ? detail::quick_step_growth
                                                                 : detail::step_growth) {
        const int bits = scalar_bits<T>();
        const Expr usual = default_rk45_tolerance(bits);
        relative_ = from_mpfr<T>(evaluate(input.settings.tolerance.value_or(usual), bits));
        absolute_ = from_mpfr<T>(evaluate(input.settings.absolute_tolerance.value_or(0), bits));
        guarded_ = absolute_ == 0;
        if (relative_ < epsilon<T>()) {
            relative_ = epsilon<T>();
            this->warn("the tolerance is below this precision's round-off, and was raised to it");
        }
        error_weights_ = this->round_all({Expr(-71) / 57600, 0, Expr(71) / 16695, Expr(-71) / 1920,
                                          Expr(17253) / 339200, Expr(-22) / 525, Expr(1) / 40});
    }

    T propose(const T& limit) override {
        this->begin_step();
        T size = planned_ == 0 ? first_step(limit) : planned_;
        for (bool rejected = false;; rejected = true, ++this->counts.rejected) {
            const T step = size >= magnitude(limit) ? limit : limit < 0 ? T(-size) : size;
            this->reach(step);
            this->rhs_(this->time_after(step).high, this->end_, this->end_slope_);
            this->has_end_slope_ = true;
            double square = error_square(step, nullptr);
            if (guarded_ && !is_acceptable(square) && square < 1e300)
                square = error_square(step, this->rhs_.noise().data());
            size = magnitude(next_step(step, square, rejected));
            if (is_acceptable(square)) {
                next_ = size;
                return this->length_ = step;
            }
            if (!this->all_finite(this->slope_) || size == 0 ||
                log_size(size) < log_size(limit) - 4 * scalar_bits<T>() - 1100) {
                this->stall("no step is short enough");
            }
        }
    }

    void commit(const T& offset) override {
        RkStepper<T>::commit(offset);
        planned_ = next_;
    }

    void transfer(Archive& archive) override {
        RkStepper<T>::transfer(archive);
        archive(planned_);
    }

protected:
    using State = std::vector<T>;

    // The controller, from the mean square of a step's errors over their tolerances.
    static bool is_acceptable(double square) { return square < 1; }
    T next_step(const T& step, double square, bool after_rejection) const {
        const double factor = growth_(square);
        return step * T(after_rejection ? std::min(factor, 1.0) : factor);
    }

    // The fourth-order result less the fifth-order one. The seventh stage is the slope at the end.
    virtual T error_of(int i, const T& step) const {
        return step * (this->weighted_differences(error_weights_, i) +
                       error_weights_.back() * (this->end_slope_[i] - this->slope_[i]));
    }

    // The mean square of the errors over their tolerances. With no absolute tolerance, a variable that is
    // zero, or nothing but round-off, borrows a scale; otherwise no step would be short enough.
    virtual double error_square(const T& step, const double* noise) const {
        double total = 0;
        for (int i = 0; i < this->size(); ++i) {
            const T error = error_of(i, step);
            if (!is_finite(this->end_[i]) || !is_finite(error)) return 1e300;
            if (error == 0) continue;
            T allowed = absolute_ + relative_ * std::max(magnitude(this->state[i]), magnitude(this->end_[i]));
            if (noise != nullptr) {
                if (this->state[i] == 0) allowed += relative_ * epsilon<T>() * smallest_variable();
                allowed +=
                    magnitude(step) * from_log_size<T>(std::max(noise[i], underflow_log_size<T>()) + 1);
            }
            const double ratio = std::min(std::fabs(static_cast<double>(error / allowed)), 1e100);
            total += ratio * ratio;
        }
        return total / static_cast<double>(this->end_.size());
    }

    T relative_;
    T absolute_;
    State error_weights_;
    T planned_ = T(0);  // the size of the next step

private:
    T smallest_variable() const {
        T smallest(1);
        for (const T& value : this->state) {
            if (value != 0) smallest = std::min(smallest, magnitude(value));
        }
        return smallest;
    }

    // Root mean square over the tolerance at the start; variables without a scale are left out.
    T start_norm(const State& values) const {
        T total(0);
        for (std::size_t i = 0; i < values.size(); ++i) {
            const T scale = absolute_ + relative_ * magnitude(this->state[i]);
            if (scale != 0) total += (values[i] / scale) * (values[i] / scale);
        }
        return square_root(T(total / static_cast<int>(values.size())));
    }

    // Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, section II.4.
    T first_step(const T& limit) {
        const T size = start_norm(this->state);
        const T rate = start_norm(this->slope_);
        const T small = T(1) / 1000000;
        const T trial =
            std::min(size < 10 * small || rate < 10 * small ? small : T(size / rate / 100), magnitude(limit));
        const T step = limit < 0 ? T(-trial) : trial;
        State point = this->state;
        State change = this->state;
        for (std::size_t i = 0; i < point.size(); ++i) point[i] += step * this->slope_[i];
        this->rhs_(this->time.high + step, point, change);
        for (std::size_t i = 0; i < point.size(); ++i) change[i] -= this->slope_[i];
        const double largest = static_cast<double>(std::max(rate, T(start_norm(change) / trial)));
        const T estimate =
            largest > 1e-15 ? T(detail::inverse_tenth_root(std::min(1e4 * largest * largest, 1e300))) : small;
        const T first = std::min(T(100 * trial), estimate);
        return first > 0 ? first : small;
    }

    double (*growth_)(double square);
    bool guarded_ = false;
    T next_ = T(0);
};

// Dormand and Prince, J. Comput. Appl. Math. 6 (1980).
struct Rk45Method {
    static MethodInfo info() {
        const auto q = [](long numerator, long denominator) { return Expr(numerator) / denominator; };
        const Tableau tableau{
            .a = {{},
                  {q(1, 5)},
                  {q(3, 40), q(9, 40)},
                  {q(44, 45), q(-56, 15), q(32, 9)},
                  {q(19372, 6561), q(-25360, 2187), q(64448, 6561), q(-212, 729)},
                  {q(9017, 3168), q(-355, 33), q(46732, 5247), q(49, 176), q(-5103, 18656)}},
            .b = {q(35, 384), 0, q(500, 1113), q(125, 192), q(-2187, 6784), q(11, 84)},
            .sums = Tableau::Sums::differences};
        return {.name = "rk45", .label = "RK45", .order = 5, .adapts = true, .tableau = tableau};
    }

    template <class T>
    static std::unique_ptr<Stepper<T>> make(const StepperInput<T>& input) {
        return input.settings.step ? make_fastest<ExplicitRk<T>>(input)
                                   : make_fastest<AdaptiveRk45<T>>(input);
    }
};

}  // namespace ulpine
