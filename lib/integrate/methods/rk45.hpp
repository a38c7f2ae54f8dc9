#pragma once

#include "lib/integrate/methods/explicit_rk.hpp"
#include "lib/integrate/methods/step_growth.hpp"

namespace ulpine {

// Dormand-Prince 5(4) with the step controller and first step of SciPy's solve_ivp.
template <class T, class Rhs = TapeRhs<T>>
class AdaptiveRk45 final : public ExplicitRk<T, DormandPrinceTableau, Rhs> {
public:
    AdaptiveRk45(const StepperInput<T>& input, Rhs rhs)
        : ExplicitRk<T, DormandPrinceTableau, Rhs>(input, std::move(rhs)),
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
        for (int j = 0; j <= stages; ++j)
            error_weights_[j] = DormandPrinceTableau::error[j].template round<T>();
        if constexpr (RkStepper<T, Rhs>::may_cruise) this->hire_cruiser(with_control(this->rules(input)));
    }

    T propose(const T& limit) override {
        this->begin_step();
        T size = planned_ == 0 ? first_step(limit) : planned_;
        for (bool rejected = false;; rejected = true, ++this->counts.rejected) {
            const T step = size >= magnitude(limit) ? limit : limit < 0 ? T(-size) : size;
            this->step_to(step);
            this->rhs_(this->time_after(step).high, this->end_, this->end_slope_);
            this->has_end_slope_ = true;
            double square = this->kernel_ != nullptr ? this->kernel_square_ : error_square(step, nullptr);
            if (guarded_ && square >= 1 && square < 1e300)
                square = error_square(step, this->rhs_.noise().data());
            const double factor = growth_(square);
            size = magnitude(step) * T(rejected ? std::min(factor, 1.0) : factor);
            if (square < 1) {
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
        RkStepper<T, Rhs>::commit(offset);
        planned_ = next_;
    }

    bool begin_leg(Leg& leg) override {
        if constexpr (has_cruisers<T>) leg.next_size = &planned_;
        return planned_ != 0 && RkStepper<T, Rhs>::begin_leg(leg);
    }

    void transfer(Archive& archive) override {
        RkStepper<T, Rhs>::transfer(archive);
        archive(planned_);
    }

private:
    using State = typename Rhs::State;
    static constexpr int stages = DormandPrinceTableau::stages;

    RkRules with_control(RkRules rules) const requires has_cruisers<T> {
        rules.error_weights.assign(error_weights_.begin(), error_weights_.end());
        rules.relative_tolerance = relative_;
        rules.absolute_tolerance = absolute_;
        rules.growth = growth_;
        return rules;
    }

    T error_of(std::size_t i, const T& step) const {
        if (this->kernel_ != nullptr) return this->slopes_[0][i];
        const T& first = this->slope_[i];
        T error(0);
        for (int j = 2; j < stages; ++j) error += error_weights_[j] * (this->slopes_[j][i] - first);
        return step * (error + error_weights_[stages] * (this->end_slope_[i] - first));
    }

    // The mean square of the errors over their tolerances. With no absolute tolerance, a variable that is
    // zero, or nothing but round-off, borrows a scale; otherwise no step would be short enough.
    double error_square(const T& step, const double* noise) const {
        double total = 0;
        for (std::size_t i = 0; i < this->end_.size(); ++i) {
            const T error = error_of(i, step);
            if (!is_finite(this->end_[i]) || !is_finite(error)) return 1e300;
            if (error == 0) continue;
            T allowed =
                absolute_ + relative_ * std::max(magnitude(this->start_[i]), magnitude(this->end_[i]));
            if (noise != nullptr) {
                if (this->start_[i] == 0) allowed += relative_ * epsilon<T>() * smallest_variable();
                allowed +=
                    magnitude(step) * from_log_size<T>(std::max(noise[i], underflow_log_size<T>()) + 1);
            }
            const double ratio = std::min(std::fabs(static_cast<double>(error / allowed)), 1e100);
            total += ratio * ratio;
        }
        return total / static_cast<double>(this->end_.size());
    }

    T smallest_variable() const {
        T smallest(1);
        for (const T& value : this->start_) {
            if (value != 0) smallest = std::min(smallest, magnitude(value));
        }
        return smallest;
    }

    // Root mean square over the tolerance at the start; variables without a scale are left out.
    T start_norm(const State& values) const {
        T total(0);
        for (std::size_t i = 0; i < values.size(); ++i) {
            const T scale = absolute_ + relative_ * magnitude(this->start_[i]);
            if (scale != 0) total += (values[i] / scale) * (values[i] / scale);
        }
        return square_root(T(total / static_cast<int>(values.size())));
    }

    // Hairer, Norsett and Wanner, Solving Ordinary Differential Equations I, section II.4.
    T first_step(const T& limit) {
        const T size = start_norm(this->start_);
        const T rate = start_norm(this->slope_);
        const T small = T(1) / 1000000;
        const T trial =
            std::min(size < 10 * small || rate < 10 * small ? small : T(size / rate / 100), magnitude(limit));
        const T step = limit < 0 ? T(-trial) : trial;
        State point = this->start_;
        State change = this->start_;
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
    T relative_;
    T absolute_;
    std::array<T, stages + 1> error_weights_;
    T planned_ = T(0);
    T next_ = T(0);
};

}  // namespace ulpine
