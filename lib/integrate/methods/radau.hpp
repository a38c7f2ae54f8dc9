#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/radau_stages.hpp"

namespace ulpine {

// Radau IIA with an adaptive step. The tolerance holds for the whole collocation polynomial, which gives the
// points inside a step. Its error goes as h^(s + 1), or as h^s in a stiff mode; that at the step's end is
// smaller.
template <class T>
class AdaptiveRadau final : public RadauStages<T> {
public:
    static double log_tolerance(const StepSettings& settings) {
        const int bits = scalar_bits<T>();
        return std::max<double>(
            settings.tolerance ? log_size(evaluate(*settings.tolerance, 24)) : std::min(bits / 4, 10) - bits,
            4 - bits);
    }

    AdaptiveRadau(const StepperInput<T>& input, int stages)
        : RadauStages<T>(input, stages),
          relative_(log_tolerance(input.settings)),
          absolute_(log_size(evaluate(input.settings.absolute_tolerance.value_or(0), 24))),
          log_step_factor_(log_size(input.settings.step_factor)) {
        for (const Mpfr& weight : this->exact_.weights)
            weights_.push_back(from_mpfr<T>(ldexp(weight, 1 - 2 * stages), NumberRole::state));
    }

    T propose(const T& limit) override {
        this->begin_step();
        if (!this->all_finite(this->slope_)) this->stall("no step is short enough");
        const double log_limit = log_size(limit);
        for (double log_step =
                 std::min(is_zero_size(plan_.next) ? first_step(limit) : plan_.next, log_limit + 1);
             ; ++this->counts.rejected) {
            if (log_step < log_limit - 4 * scalar_bits<T>() - 1100) this->stall("no step is short enough");
            const T step = log_step >= log_limit ? limit : T(sign_of(limit) * from_log_size<T>(log_step));
            log_step = std::min(log_step, log_limit);
            solved_ = T(0);
            if (step != 0) this->reach(step);
            if (solved_ == 0) {
                log_step -= 1.5;
                continue;
            }
            const double excess = log_excess(),
                         ideal = log_step - std::clamp(excess / (this->stages_ + 1), -2.5, 8.0);
            const double safe = ideal + log_step_factor_ - 0.08 - 0.5 / this->stages_;
            if (excess > 0) {
                log_step = safe;
                continue;
            }
            // Steps that have been growing or shrinking go on doing so.
            const double trend = is_zero_size(plan_.ideal) ? 0 : std::clamp(ideal - plan_.ideal, -1.0, 1.0);
            next_ = step == limit && !is_zero_size(plan_.next)
                        ? plan_
                        : Plan{ideal, safe + (trend > 0 ? 0.8 : 1) * trend};
            return this->length_ = step;
        }
    }

    void commit(const T& offset) override {
        RkStepper<T>::commit(offset);
        plan_ = next_;
    }

    void transfer(Archive& archive) override {
        RkStepper<T>::transfer(archive);
        archive(plan_.ideal, plan_.next);
    }

private:
    // Log sizes: of the step that would have met the tolerance exactly, and of the next.
    struct Plan {
        double ideal = zero_log_size;
        double next = zero_log_size;
    };

    // The first call for a step solves it. Later ones use the barycentric formula.
    void step_to(const T& offset) override {
        if (solved_ == 0) {
            if (!this->solve(offset, 10 + scalar_bits<T>() / 20)) return;
            solved_ = offset;
        }
        const T share = offset / solved_;
        const auto node = std::ranges::find(this->nodes_, share);
        if (node != this->nodes_.end()) {
            for (int i = 0; i < this->size(); ++i) this->set_end(i, this->z_[node - this->nodes_.begin()][i]);
            return;
        }
        std::vector<T> factors;
        T total = weights_[0];
        for (int j = 0; j < this->stages_; ++j)
            total += factors.emplace_back(weights_[j + 1] * share / (share - this->nodes_[j]));
        for (int i = 0; i < this->size(); ++i) this->set_end(i, this->weighted(factors.data(), i) / total);
    }

    // A variable that starts from zero, or has sunk below the others' round-off, has no digits of its own to
    // keep.
    double allowed(int i) const {
        return std::max({relative_ + std::max(this->sizes_[i], this->largest_ - scalar_bits<T>()), absolute_,
                         underflow_log_size<T>()});
    }
    double negligible(int i) const override {
        return std::max(allowed(i) - 8, this->sizes_[i] - scalar_bits<T>());
    }

    // The defect at the start measures the error of a slow mode, and the last Chebyshev term that of a stiff
    // one.
    double log_excess() {
        const int n = this->size(), stages = this->stages_, shift = floor_to_int(relative_);
        std::vector<double> defects(n), last(n);
        for (int i = 0; i < n; ++i) {
            const T defect = solved_ * this->slope_[i] - this->weighted(this->slopes_.data(), i);
            defects[i] = this->scaled(defect, this->units_[i] + shift) / (2 * stages * stages);
            last[i] = this->scaled(this->weighted(&weights_[1], i), this->units_[i] + shift);
        }
        std::vector<double> slow = last;
        this->solver_.damp(defects);
        this->solver_.damp(slow);
        double excess = zero_log_size;
        for (int i = 0; i < n; ++i) {
            const double error =
                log_size(std::abs(defects[i]) + std::abs(last[i] - slow[i])) + this->units_[i] + shift;
            excess = std::max(excess, error - std::max(allowed(i), this->changes_[i] + 2));
        }
        return excess;
    }

    double first_step(const T& limit) {
        const std::vector<T>& entries =
            this->jacobian_(this->rhs_, this->time.high, this->state, this->slope_, limit);
        double log_step = log_size(limit) - 6;
        for (std::size_t e = 0; const auto& [row, column] : this->jacobian_.pattern()) {
            if (row == column) log_step = std::min(log_step, -log_size(entries[e]));
            ++e;
        }
        return log_step;
    }

    double relative_, absolute_;  // log sizes
    double log_step_factor_;
    std::vector<T> weights_;  // which give the last term of the polynomial in Chebyshev's
    T solved_ = T(0);         // the step that z is of
    Plan plan_, next_;
};

struct RadauMethod {
    static MethodInfo info() {
        return {.name = "radau",
                .label = "Radau",
                .order = 2,
                .has_stages = true,
                .adapts = true,
                .order_deficit = 1};
    }

    template <class T>
    static std::unique_ptr<Stepper<T>> make(const StepperInput<T>& input) {
        const StepSettings& settings = input.settings;
        const bool is_given = settings.keeps_stages || settings.stages != StepSettings().stages;
        if (settings.step) return std::make_unique<RadauStages<T>>(input, is_given ? settings.stages : 3);
        const int suited = std::clamp(1 - floor_to_int(AdaptiveRadau<T>::log_tolerance(settings) / 5), 3,
                                      StepSettings::stage_limit);
        return std::make_unique<AdaptiveRadau<T>>(input, is_given ? settings.stages : suited);
    }
};

}  // namespace ulpine
