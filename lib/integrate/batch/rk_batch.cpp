// The cruiser of RK4 and RK45 in double.

#include <algorithm>
#include <cmath>
#include <limits>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/x86/rk_code.hpp"

namespace ulpine::x86 {
namespace {

class RkCruiser final : public RkKernel {
public:
    RkCruiser(std::shared_ptr<const RkCode> code, const RhsProgram& rhs, const RkRules& rules)
        : code_(std::move(code)),
          size_(static_cast<int>(rhs.results.size())),
          slot_count_(rhs.slot_count),
          growth_(rules.growth),
          count_(rules.tuned ? 1 : size_),
          constants_(code_->constant_count),
          start_(code_->point.size),
          end_(start_) {
        constants_[Constants::least] = std::numeric_limits<double>::denorm_min();
        constants_[Constants::relative_tolerance] = rules.relative_tolerance;
        constants_[Constants::absolute_tolerance] = rules.absolute_tolerance;
        std::ranges::copy(rules.nodes, &constants_[Constants::nodes]);
        // In tuned code the weights turn the sum of squares into their mean.
        error_scale_ = std::sqrt(size_ / count_);
        std::ranges::transform(rules.error_weights, &constants_[Constants::error_weights],
                               [this](double weight) { return weight / error_scale_; });
        for (int row = 0; row < static_cast<int>(rules.matrix.size()); ++row)
            std::ranges::copy(rules.matrix[row], &constants_[Constants::matrix(row)]);
    }

    void run(std::span<Leg> legs) override {
        for (Leg& leg : legs) {
            take_in(leg);
            growth_ != nullptr ? run_adaptive(leg) : run_fixed(leg);
        }
    }

    double step(const Leg& from, double length, double* end, double* end_remainder, double* errors) override {
        take_in(from);
        constants_[Constants::step] = length;
        take_steps(1);
        std::copy_n(&end_[Point::state], size_, end);
        std::copy_n(&end_[code_->point.remainder], size_, end_remainder);
        if (growth_ == nullptr) return 0;
        for (int i = 0; i < size_; ++i) errors[i] = error_scale_ * end_[code_->point.error + i];
        return all_finite(end) && all_finite(errors) ? std::min(mean_square(), 1e200) : 1e300;
    }

private:
    using Constants = RkCode::Constants;
    using Point = RkCode::Point;

    bool all_finite(const double* values) const {
        return std::all_of(values, values + size_, [](double value) { return std::isfinite(value); });
    }

    double mean_square() const {
        return count_ == 1 ? end_[Point::error_sum] : end_[Point::error_sum] / count_;
    }

    void take_in(const Leg& leg) {
        std::copy_n(leg.slots, slot_count_, &constants_[Constants::slots]);
        std::copy_n(leg.state, size_, &start_[Point::state]);
        std::copy_n(leg.remainder, size_, &start_[code_->point.remainder]);
        start_[Point::time] = leg.time->high;
        start_[Point::time + 1] = leg.time->low;
        if (growth_ != nullptr) code_->first_slope(constants_.data(), start_.data(), nullptr, 0);
    }

    void take_steps(long count) {
        code_->steps(constants_.data(), start_.data(), end_.data(),
                     reinterpret_cast<std::uintptr_t>(constants_.data()) + count);
    }

    void hand_over(Leg& leg) const {
        const double* remainder = &start_[code_->point.remainder];
        for (int i = 0; i < size_; ++i) {
            leg.state[i] = start_[Point::state + i];
            leg.remainder[i] = remainder[i];
        }
        *leg.time = {start_[Point::time], start_[Point::time + 1]};
        if (leg.observer != nullptr) (*leg.observer)();
    }

    // A variable that is not finite stays so, and one look after many steps finds it.
    void run_fixed(Leg& leg) {
        constants_[Constants::step] = leg.last_step = leg.fixed_step;
        while (leg.steps < leg.most_steps) {
            const long count = leg.observer != nullptr ? 1 : leg.most_steps;
            take_steps(count);
            if (count % 2 == 1) start_.swap(end_);
            leg.balked = !all_finite(&start_[Point::state]);
            if (leg.balked) return;
            leg.steps += count;
            hand_over(leg);
        }
    }

    // Rejected steps are left to the stepper.
    void run_adaptive(Leg& leg) {
        static const double widest = std::ldexp(1.0, widest_log_step);
        const double direction = leg.direction;
        double step = direction * *leg.next_size;
        for (; leg.steps < leg.most_steps; ++leg.steps) {
            const double size = std::abs(step);
            const double time = start_[Point::time];
            const double distance = direction * ((leg.horizon - time) - start_[Point::time + 1]);
            if (!(1.0625 * size < distance && size > least_share_of_time * std::abs(time) &&
                  size * widest > 1))
                break;
            constants_[Constants::step] = step;
            take_steps(1);
            const double square = mean_square();
            if (!(square < 1) || !std::isfinite(end_[Point::state_sum])) break;
            start_.swap(end_);
            leg.last_step = step;
            leg.longest_step = std::max(leg.longest_step, size);
            step *= growth_(square);
            if (leg.observer != nullptr) hand_over(leg);
        }
        leg.balked = leg.steps < leg.most_steps;
        *leg.next_size = std::abs(step);
        if (leg.observer == nullptr) hand_over(leg);
    }

    std::shared_ptr<const RkCode> code_;
    int size_;
    int slot_count_;
    double (*growth_)(double);
    double count_;  // what is left to divide the sum of squares by
    double error_scale_ = 1;
    std::vector<double> constants_;
    std::vector<double> start_;
    std::vector<double> end_;
};

}  // namespace
}  // namespace ulpine::x86

std::unique_ptr<ulpine::RkKernel> ulpine::make_cruiser(const RhsProgram& rhs, const RkRules& rules) {
    if (instruction_set() == InstructionSet::baseline) return nullptr;
    auto code = x86::RkCode::make(rhs, rules);
    return code ? std::make_unique<x86::RkCruiser>(std::move(code), rhs, rules) : nullptr;
}
