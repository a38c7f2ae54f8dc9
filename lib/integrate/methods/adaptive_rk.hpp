#pragma once

#include "lib/base/long_step.hpp"
#include "lib/integrate/methods/step_growth.hpp"
#include "lib/integrate/methods/tableau_rk.hpp"

namespace ulpine {

// A Runge-Kutta method with an embedded one, and the step controller and first step of SciPy's solve_ivp.
template <class T, template <class> class Stages>
class AdaptiveRk : public Stages<T> {
public:
    explicit AdaptiveRk(const StepperInput<T>& input) : Stages<T>(input) {
        const MethodInfo& info = info_of(input.settings.method);
        degree_ = 2 * (info.error_order + 1);
        has_quick_growth_ = degree_ == 10 && input.settings.arithmetic == Arithmetic::tuned;
        const State tolerances =
            this->round_all({input.settings.tolerance.value_or(default_rk45_tolerance(scalar_bits<T>())),
                             input.settings.absolute_tolerance.value_or(0)},
                            NumberRole::clock);
        relative_ = tolerances[0];
        absolute_ = tolerances[1];
        guarded_ = absolute_ == 0;
        if (relative_ < epsilon<T>()) {
            relative_ = recast(epsilon<T>(), NumberRole::clock);
            this->warn("the tolerance is below this precision's round-off, and was raised to it");
        }
        const auto less_b = [&](std::vector<Expr> weights) {
            for (std::size_t j = 0; j < std::min(weights.size(), this->b_.size()); ++j)
                weights[j] -= info.tableau->b[j];
            return this->round_all(weights);
        };
        error_weights_ = less_b(info.tableau->b_embedded);
        coarse_weights_ = less_b(info.tableau->b_coarse);
    }

    T propose(const T& limit) override {
        this->begin_step();
        T size = planned_ == 0 ? first_step(limit) : planned_;
        for (bool rejected = false;; rejected = true, ++this->counts.rejected) {
            const T step = size >= magnitude(limit) ? limit : limit < 0 ? T(-size) : size;
            double square = try_step(step) ? error_square(step, nullptr) : 1e300;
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
            LongStepHook::poll();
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
        const double factor =
            has_quick_growth_ ? detail::quick_step_growth(square) : detail::step_growth(square, degree_);
        return step * T(after_rejection ? std::min(factor, 1.0) : factor);
    }

    // The embedded result less the method's own. A weight past the stages is for the slope at the end.
    virtual T error_of(int i, const T& step) const {
        const T end_weight = error_weights_.size() > this->b_.size() ? error_weights_.back() : T(0);
        const T last =
            end_weight * (this->textbook_ ? this->end_slope_[i] : T(this->end_slope_[i] - this->slope_[i]));
        return step * ((this->textbook_ ? this->weighted_slopes(error_weights_, i)
                                        : this->weighted_differences(error_weights_, i)) +
                       last);
    }

    // The mean square of the errors over their tolerances. With no absolute tolerance, a variable that is
    // zero, or nothing but round-off, borrows a scale; otherwise no step would be short enough.
    virtual double error_square(const T& step, const double* noise) const {
        double total = 0, coarse_total = 0;
        T extent(0);
        for (int i = 0; noise != nullptr && i < this->size(); ++i)
            extent = std::max(extent, magnitude(this->state[i]));
        for (int i = 0; i < this->size(); ++i) {
            const T error = error_of(i, step);
            if (!is_finite(this->end_[i]) || !is_finite(error)) return 1e300;
            if (error == 0 && coarse_weights_.empty()) continue;
            T allowed = absolute_ + relative_ * std::max(magnitude(this->state[i]), magnitude(this->end_[i]));
            if (noise != nullptr) {
                if (this->state[i] == 0) allowed += relative_ * epsilon<T>() * smallest_variable();
                const T round_off =
                    magnitude(step) * from_log_size<T>(std::max(noise[i], underflow_log_size<T>()) + 1);
                // That of a step that has blown up excuses nothing.
                if (extent == 0 || round_off < extent) allowed += round_off;
            }
            const auto square = [&](const T& part) {
                const double ratio =
                    part == 0 ? 0 : std::min(std::fabs(static_cast<double>(part / allowed)), 1e100);
                return ratio * ratio;
            };
            total += square(error);
            if (!coarse_weights_.empty())
                coarse_total += square(step * this->weighted_slopes(coarse_weights_, i));
        }
        // DOP853's two estimates, of orders 5 and 3, make one of order 7.
        if (total > 0) total *= total / (total + 0.01 * coarse_total);
        return total / static_cast<double>(this->end_.size());
    }

    T relative_;
    T absolute_;
    State error_weights_;
    T planned_ = T(0);  // the size of the next step

private:
    // False if implicit stages do not converge.
    bool try_step(const T& step) {
        try {
            this->reach(step);
        } catch (const Stall&) {
            return false;
        }
        this->rhs_(this->end_time(), this->end_, this->end_slope_);
        return this->has_end_slope_ = true;
    }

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
        const T small = recast(T(1), NumberRole::clock) / T(1000000);
        const T trial =
            std::min(size < 10 * small || rate < 10 * small ? small : T(size / rate / 100), magnitude(limit));
        const T step = limit < 0 ? T(-trial) : trial;
        State point = this->state;
        State change = this->state;
        for (std::size_t i = 0; i < point.size(); ++i) point[i] += step * this->slope_[i];
        this->rhs_(this->time.high + step, point, change);
        for (std::size_t i = 0; i < point.size(); ++i) change[i] -= this->slope_[i];
        const double largest = static_cast<double>(std::max(rate, T(start_norm(change) / trial)));
        const T estimate = largest > 1e-15
                               ? T(detail::inverse_root(std::min(1e4 * largest * largest, 1e300), degree_))
                               : small;
        const T first = std::min(T(100 * trial), estimate);
        return first > 0 ? first : small;
    }

    State coarse_weights_;
    int degree_;  // the power of the step that the square of an error goes as
    bool has_quick_growth_;
    bool guarded_ = false;
    T next_ = T(0);
};

}  // namespace ulpine
