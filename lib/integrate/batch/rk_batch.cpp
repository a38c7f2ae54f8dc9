// The batch loops of explicit Runge-Kutta methods in double.

#include "lib/integrate/batch/batch.hpp"
#include "lib/integrate/methods/adaptive_rk.hpp"
#include "lib/integrate/methods/explicit_rk.hpp"
#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/rk_kernel.hpp"
#include "precision/float_mode.hpp"

#if ULPINE_X86
#include "lib/kernels/x86/rk_code.hpp"
#endif

namespace ulpine {
namespace {

// In tuned arithmetic the sums of emitted code differ from the generic ones, so it takes single steps too.
template <class Generic>
class EmittedRk : public Generic, public BatchLoop {
public:
    bool begin(Batch& /*batch*/) override { return code_ != nullptr; }
    void end(const Batch& /*batch*/) override { this->state_changed(); }

protected:
    using Constants = RkKernel::Constants;
    using Point = RkKernel::Point;

    explicit EmittedRk(const StepperInput<double>& input)
        : Generic(input), tuned_(input.settings.arithmetic == Arithmetic::tuned) {}

    void emit(const std::vector<double>& error_weights) {
        RkScheme scheme{this->c_, this->a_, error_weights, this->textbook_, tuned_};
        scheme.matrix.push_back(this->b_);
        // A kernel compensates if it is tuned, and not otherwise.
        if (this->is_compensated() != tuned_) return;
        const FunctorIn<double>& functor = this->rhs_.functor();
        const RhsProgram rhs = functor.slopes ? RhsProgram{} : this->rhs_.program();
#if ULPINE_X86
        if (!functor.slopes && instruction_set() != InstructionSet::baseline)
            code_ = x86::RkCode::make(rhs, scheme);
#endif
        if (functor.kernel && tuned_) code_ = functor.kernel(scheme);
        if (!code_) return;
        constants_ = code_->constants(scheme);
        slots_ = {constants_.data() + code_->places.slots(), static_cast<std::size_t>(rhs.slot_count)};
        from_.resize(code_->point.size);
        to_ = from_;
    }

    bool takes_single_steps() const { return tuned_ && code_; }

    void step_to(const double& step) override {
        if (!takes_single_steps()) return Generic::step_to(step);
        load_state();
        take_steps(step, 1);
        std::copy_n(&to_[Point::state], this->size(), this->end_.begin());
        std::copy_n(&to_[code_->point.remainder], this->size(), this->end_remainder_.begin());
    }

    void load_state() {
        std::copy_n(this->rhs_.slots(), slots_.size(), slots_.begin());
        std::ranges::copy(this->state, &from_[Point::state]);
        std::ranges::copy(this->remainder, &from_[code_->point.remainder]);
        from_[Point::time] = this->time.high;
        from_[Point::time + 1] = this->time.low;
        if (code_->first_slope != nullptr)
            code_->first_slope(constants_.data(), from_.data(), nullptr, 0, code_->context);
    }

    void take_steps(double step, long count) {
        constants_[Constants::step] = step;
        code_->steps(constants_.data(), from_.data(), to_.data(),
                     reinterpret_cast<std::uintptr_t>(constants_.data()) + count, code_->context);
    }

    void store_state(const Batch& batch) {
        const double* remainders = &from_[code_->point.remainder];
        for (int i = 0, size = this->size(); i < size; ++i) {
            batch.state[i] = from_[Point::state + i];
            batch.remainder[i] = remainders[i];
        }
        *batch.time = {from_[Point::time], from_[Point::time + 1]};
        if (batch.observer != nullptr) (*batch.observer)();
    }

    bool is_finite_from(const double* values) const {
        return std::all_of(values, values + this->size(), [](double value) { return std::isfinite(value); });
    }

    bool tuned_;
    std::shared_ptr<const RkKernel> code_;  // null if the program is too large
    std::vector<double> constants_;
    std::span<double> slots_;
    std::vector<double> from_;
    std::vector<double> to_;
};

class BatchedFixedRk final : public EmittedRk<ExplicitRk<double>> {
public:
    explicit BatchedFixedRk(const StepperInput<double>& input) : EmittedRk(input) { emit({}); }

    // A variable that is not finite stays so, and one look after many steps finds it.
    void run(std::span<Batch> batches) override {
        const DefaultFloatMode mode;
        Batch& batch = batches.front();
        load_state();
        while (batch.steps < batch.most_steps) {
            const long count = batch.observer != nullptr ? 1 : batch.most_steps;
            take_steps(batch.fixed_step, count);
            if (count % 2 == 1) from_.swap(to_);
            batch.declined = !is_finite_from(&from_[Point::state]);
            if (batch.declined) return;
            batch.steps += count;
            store_state(batch);
        }
    }
};

class BatchedRk45 final : public EmittedRk<AdaptiveRk<double, ExplicitRk>> {
public:
    // In tuned code the weights turn the sum of squares into their mean.
    explicit BatchedRk45(const StepperInput<double>& input)
        : EmittedRk(input), error_scale_(tuned_ ? std::sqrt(size()) : 1) {
        std::vector<double> weights = error_weights_;
        for (double& weight : weights) weight /= error_scale_;
        emit(weights);
        if (!code_) return;
        constants_[Constants::relative_tolerance] = relative_;
        constants_[Constants::absolute_tolerance] = absolute_;
    }

    bool begin(Batch& batch) override { return planned_ != 0 && EmittedRk::begin(batch); }

    // Rejected steps are left to the stepper.
    void run(std::span<Batch> batches) override {
        const DefaultFloatMode mode;
        static const double widest = std::ldexp(1.0, widest_log_step);
        Batch& batch = batches.front();
        load_state();
        const double direction = batch.direction;
        double step = direction * planned_;
        for (; batch.steps < batch.most_steps; ++batch.steps) {
            const double length = std::abs(step);
            const double now = from_[Point::time];
            const double distance = direction * ((batch.horizon - now) - from_[Point::time + 1]);
            if (!(1.0625 * length < distance && length > least_share_of_time * std::abs(now) &&
                  length * widest > 1))
                break;
            take_steps(step, 1);
            const double square = mean_square();
            if (!is_acceptable(square) || !std::isfinite(to_[Point::state_sum])) break;
            from_.swap(to_);
            batch.last_step = step;
            batch.longest_step = std::max(batch.longest_step, length);
            step = next_step(step, square, false);
            if (batch.observer != nullptr) store_state(batch);
        }
        batch.declined = batch.steps < batch.most_steps;
        planned_ = std::abs(step);
        if (batch.observer == nullptr) store_state(batch);
    }

private:
    double mean_square() const { return tuned_ ? to_[Point::error_sum] : to_[Point::error_sum] / size(); }

    double error_of(int i, const double& step) const override {
        return takes_single_steps() ? error_scale_ * to_[code_->point.error + i]
                                    : AdaptiveRk::error_of(i, step);
    }

    double error_square(const double& step, const double* noise) const override {
        if (!takes_single_steps() || noise != nullptr) return AdaptiveRk::error_square(step, noise);
        return all_finite(end_) && is_finite_from(&to_[code_->point.error]) ? std::min(mean_square(), 1e200)
                                                                            : 1e300;
    }

    double error_scale_;
};

}  // namespace

template <>
std::unique_ptr<Stepper<double>> make_fastest<ExplicitRk<double>>(const StepperInput<double>& input) {
    return std::make_unique<BatchedFixedRk>(input);
}

template <>
std::unique_ptr<Stepper<double>> make_fastest<AdaptiveRk<double, ExplicitRk>>(
    const StepperInput<double>& input) {
    if (input.settings.method != Method::rk45) return std::make_unique<AdaptiveRk<double, ExplicitRk>>(input);
    return std::make_unique<BatchedRk45>(input);
}

}  // namespace ulpine
