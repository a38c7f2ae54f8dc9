#pragma once

#include <map>

#include "lib/expr/rounding_noise.hpp"
#include "lib/integrate/methods/detail/ps_equations.hpp"
#include "lib/integrate/methods/detail/term_sizes.hpp"
#include "lib/integrate/stepper.hpp"
#include "lib/series/branch_points.hpp"
#include "lib/series/faulty_term.hpp"
#include "lib/series/roots.hpp"

namespace ulpine {

// The Parker-Sochacki step. With y(t + h) = y[0] + y[1] h + y[2] h^2 + ..., the equations give
// y[k + 1] = f[k] / (k + 1), and f[k] follows from y[0] .. y[k] by Cauchy products (lib/series). So a step
// is: expand(), sum the series with go_to(), and check the defect(). Subclasses choose the order and the
// length.
template <class T>
class PsStepper : public Stepper<T> {
public:
    void state_at(const T& offset, T* result) override {
        this->open_move();
        kernel_->sum(tau_of(offset), order_, high_.data(), low_.data(), nullptr);
        for (int i = 0; i < this->size(); ++i) result[i] = this->moved(i, high_[i], low_[i]).high;
    }

    std::vector<T> pieces(int function) override { return isolate_roots(polynomials_[function]); }
    std::vector<T> pieces_about(int function, const T& level) override {
        std::vector<T> shifted = polynomials_[function];
        shifted[0] -= level;
        return isolate_roots(shifted);
    }
    T function_at(int function, const T& fraction) override {
        return polynomial_value(polynomials_[function], fraction);
    }

    void commit(const T& offset) override {
        if (offset != length_) go_to(offset, false);
        for (int i = 0; i < this->size(); ++i)
            this->state[i] = EmulatedScalar<T> ? end_state_[i] : end_slots_[i];
        this->remainder.swap(end_remainder_);
        this->time = end_time_;
        slots_.swap(end_slots_);
        if (offset != 0) count_orders(this->counts, order_, 1);
    }

    void set_branch(int index, int side) override {
        equations_->switches.set(index, side, slots_);
        equations_->switches.set(index, side, end_slots_);
        stale_ = true;
    }

    // Auxiliaries that are carried start again from their formulas.
    void set_state(const std::vector<T>& values) override {
        Stepper<T>::set_state(values);
        evaluate_whole_tape();
    }

    void transfer(Archive& archive) override {
        Stepper<T>::transfer(archive);
        for (const int slot : carried_slots_) archive(slots_[slot]);
    }

protected:
    enum class Defect { small, large, unseen };

    explicit PsStepper(const StepperInput<T>& input)
        : PsStepper(input, dynamic_cast<const PsStepper*>(input.sibling)) {}

    void return_to_start(const StepperInput<T>& input) {
        Stepper<T>::return_to_start(input);
        release();
        evaluate_whole_tape();
        end_slots_ = slots_;
        stale_ = false;
        read_tolerances(input.settings);
    }

    void state_changed() override { stale_ = true; }

    // Computes the series to `order` or beyond, in units of 2^scale_exponent.
    void expand(int order, int scale_exponent, double log_reach) {
        if (stale_) {
            load_state();
            evaluate_tape(slots_);
            stale_ = false;
        }
        if (order > checked_order_) check_memory(order);
        // Functions and carried auxiliaries need the last order too, which only the variables get.
        const int computed =
            order + static_cast<int>(plan_.first_function < static_cast<int>(plan_.output_slots.size()));
        scale_exponent_ = scale_exponent;
        kernel_->expand(kernel_slots(), {computed, scale_exponent,
                                         kernel_->tapers() ? from_log_size<double>(log_reach + 0.02) : 2});
    }

    // Makes the next expansions hold constant each term that has no series here and, with `roots`, each that
    // has a branch point. False if there is none, or if the equations themselves are not finite.
    bool hold(bool roots) {
        if (!carried_slots_.empty()) return false;
        evaluate_near_branch_points(plan_.tape, instructions(), slots_);
        const std::vector<bool> rows = rows_to_hold(plan_, slots_, roots);
        if (!equations_are_finite(plan_, slots_) || std::ranges::count(rows, true) == 0) return false;
        release();
        if (held_kernels_.size() > 16) held_kernels_.clear();
        auto& kernel = held_kernels_[rows];
        if (!kernel) {
            SeriesProgram program = plan_.program;
            for (std::size_t i = 0; i < rows.size(); ++i) {
                if (rows[i]) program.rows[i].terms.clear();
            }
            kernel = make_kernel<T>(program, arithmetic_);
        }
        kernel_ = kernel.get();
        held_slots_ = slots_;
        std::ranges::replace_if(
            held_slots_, [](const T& value) { return !is_finite(value); }, T(0));
        return true;
    }
    bool holds() const { return kernel_ != whole_kernel_.get(); }
    void release() {
        kernel_ = whole_kernel_.get();
        stops_at_zero_ = false;
    }

    // Sums the terms up to order_ at `offset`, and evaluates the tape there.
    void go_to(const T& offset, bool with_slope) {
        this->open_move();
        length_ = offset;
        tau_ = tau_of(offset);
        kernel_->sum(tau_, order_, high_.data(), low_.data(), with_slope ? slope_.data() : nullptr);
        for (int i = 0; i < this->size(); ++i) {
            Split<T> value = this->moved(i, high_[i], low_[i]);
            if (stops_at_zero_ && sign_of(value.high) * sign_of(this->state[i]) < 0) value = {T(0), T(0)};
            if constexpr (EmulatedScalar<T>) {
                end_state_[i] = value.high;
                value.high = recast(value.high, NumberRole::equations);
            }
            end_slots_[i] = std::move(value.high);
            end_remainder_[i] = std::move(value.low);
        }
        end_time_ = this->time_after(offset);
        end_slots_[plan_.tape.time_slot()] = time_for(end_time_.high, plan_.tape.reads_time());
        for (std::size_t j = 0; j < carried_slots_.size(); ++j) {
            end_slots_[carried_slots_[j]] =
                polynomial_value(terms_of(plan_.first_auxiliary + j, order_), T(1));
        }
        for (std::size_t j = 0; j < polynomials_.size(); ++j)
            polynomials_[j] = terms_of(plan_.first_function + j, order_);
        evaluate_tape(end_slots_);
        // A function whose series is still empty, as that of t^300 is, shows its side only by its value.
        for (std::size_t j = 0; j < polynomials_.size(); ++j) {
            if (is_empty(polynomials_[j])) polynomials_[j][1] = function_at_end(j);
        }
    }

    ps_rules::Tolerance term_tolerance() const { return {log_tolerance_, log_absolute_tolerance_}; }

    // Whether the next expansion starts from what the tape alone makes of the state and the time.
    bool starts_from_tape() const {
        return !holds() && !equations_->has_angles && carried_slots_.empty() &&
               (stale_ || slots_[plan_.tape.time_slot()] == this->time.high);
    }

    // Whether the summed series still solve the equations at the end of the step. The last terms cannot
    // show that for a sparse series, or for a feature that lies ahead. Needs go_to(offset, true).
    Defect defect() {
        const double log_tau = log_size(tau_);
        // A held root that moves all the same leaves an error as large as the defect, not `order` times less.
        const bool strict = holds() && std::ranges::any_of(plan_.radicals, [&](int j) { return moves(j); });
        std::vector<double> noise;
        const auto exceeds_noise = [&](int slot, double size) {
            if (noise.empty()) noise = end_noise(log_tau);
            met_noise_ = true;
            return is_infinite_size(size) ||
                   size > std::max(noise[slot], underflow_log_size<T>()) + (strict ? 3 : 6);
        };
        const ps_rules::Tolerance tolerance =
            ps_rules::defect_tolerance(term_tolerance(), scalar_bits<T>(), order_, strict);
        Defect verdict = Defect::small;
        for (int i = 0; i < this->size(); ++i) {
            const int slot = plan_.program.integrals[i].derivative_slot;
            const double size =
                log_size(T(slope_[i] - times_power_of_two(end_slots_[slot], scale_exponent_)));
            const double scale = sizes_.scale(i, log_tau);
            const double allowed = ps_rules::allowed_defect(scale, log_size(end_slots_[i]), tolerance);
            if (!is_infinite_size(size) && size + log_tau <= std::max(allowed, underflow_log_size<T>()))
                continue;
            if (!exceeds_noise(slot, size - scale_exponent_)) continue;
            if (!is_zero_size(scale)) return Defect::large;
            if (size + log_tau > smallest_scale(log_tau) + 2 * log_tolerance_) verdict = Defect::unseen;
        }
        for (std::size_t j = 0; j < polynomials_.size(); ++j) {
            const int output = plan_.first_function + static_cast<int>(j);
            const int slot = plan_.output_slots[output];
            const double size = log_size(T(polynomial_value(polynomials_[j], T(1)) - end_slots_[slot]));
            const double scale = sizes_.scale(output, log_tau);
            if ((is_infinite_size(size) || !is_zero_size(scale)) && size > scale + tolerance.relative &&
                exceeds_noise(slot, size))
                return Defect::large;
        }
        return verdict;
    }

    // Whether an output differs between the ends of the step.
    bool moves(int output) const {
        return slots_[plan_.output_slots[output]] != end_slots_[plan_.output_slots[output]];
    }

    const T& function_at_end(std::size_t j) const {
        return end_slots_[plan_.output_slots[plan_.first_function + j]];
    }

    static bool is_empty(const std::vector<T>& terms) {
        return std::ranges::all_of(terms, [](const T& term) { return term == 0; });
    }

    // An output's polynomial in the fraction of the step.
    std::vector<T> terms_of(int output, int order) const {
        std::vector<T> terms;
        terms.reserve(order + 1);
        terms.push_back(slots_[plan_.output_slots[output]]);
        T power = tau_;
        for (int k = 1; k <= order; ++k, power *= tau_)
            terms.push_back(kernel_->coefficient(output, k) * power);
        return terms;
    }

    // The round-off in each slot at the end of the step.
    std::vector<double> end_noise(double log_tau) const {
        std::vector<double> scales(this->size());
        for (int i = 0; i < this->size(); ++i)
            scales[i] = std::max(sizes_.scale(i, log_tau), log_size(end_slots_[i]));
        return rounding_noise(plan_.tape, end_slots_.data(), scales.data(), true);
    }

    bool end_is_finite() const {
        return std::all_of(end_slots_.begin(), end_slots_.begin() + this->size(),
                           [](const T& value) { return is_finite(value); });
    }

    // Throws a Stall that names the term, if one is at fault.
    void check_terms() const {
        const std::string cause = singular_term(plan_, slots_.data(), names());
        if (!cause.empty()) throw Stall{cause};
    }

    const SeriesKernel<T>& kernel() const { return *kernel_; }
    const T* slots() const { return slots_.data(); }
    const std::vector<T>& start_slots() const { return slots_; }
    const std::vector<T>& end_slots() const { return end_slots_; }
    const SeriesPlan& plan() const { return plan_; }
    const std::vector<Instruction>& instructions() const { return equations_->instructions; }
    const std::vector<std::string>& names() const { return equations_->names; }
    const std::vector<std::vector<T>>& polynomials() const { return polynomials_; }
    const detail::TermSizes<T>& sizes() const { return sizes_; }
    int scale_exponent() const { return scale_exponent_; }
    Arithmetic arithmetic() const { return arithmetic_; }

    // The sizes of the present expansion, which reaches `order`.
    detail::TermSizes<T>& read_sizes(int order) {
        sizes_.read(*kernel_, kernel_slots(), order);
        return sizes_;
    }

    int order_ = 0;  // the last term that is summed
    double log_tolerance_ = 0;
    double log_absolute_tolerance_ = zero_log_size;
    bool stops_at_zero_ = false;  // a variable that would change sign in this step ends at zero
    bool met_noise_ = false;      // a defect was weighed against round-off

private:
    PsStepper(const StepperInput<T>& input, const PsStepper* sibling)
        : Stepper<T>(input),
          equations_(sibling != nullptr ? sibling->equations_
                                        : std::make_shared<const detail::PsEquations<T>>(input)),
          slots_(sibling != nullptr ? sibling->slots_ : make_slots(plan_.tape, input.round)),
          end_remainder_(this->remainder),
          high_(this->remainder),
          low_(this->remainder),
          slope_(this->remainder),
          polynomials_(input.functions.size()),
          sizes_(plan_.output_slots),
          arithmetic_(input.settings.arithmetic),
          whole_kernel_(make_kernel<T>(plan_.program, arithmetic_)),
          kernel_(whole_kernel_.get()) {
        evaluate_whole_tape();
        end_slots_ = slots_;
        if constexpr (EmulatedScalar<T>) end_state_ = this->state;
        read_tolerances(input.settings);
    }

    void read_tolerances(const StepSettings& settings) {
        // Truncation errors of successive steps have one sign, while round-off grows as their square
        // root. Seven bits below epsilon keep round-off on top for millions of steps.
        const int bits = scalar_bits<T>();
        log_tolerance_ = settings.tolerance ? log_size(evaluate(*settings.tolerance, 24)) : -bits - 6;
        if (log_tolerance_ < -2 * bits - 32) {
            log_tolerance_ = -2 * bits - 32;
            this->warn("the tolerance is far below this precision's round-off, and was raised");
        }
        if (settings.absolute_tolerance)
            log_absolute_tolerance_ = log_size(evaluate(*settings.absolute_tolerance, 24));
    }

    void check_memory(int order) {
        const double gibibytes =
            0x1p-30 * order * plan_.program.series_count * (sizeof(T) + scalar_bits<T>() / 8.0);
        if (gibibytes > 8) {
            throw InputError("order " + std::to_string(order) + " at " + std::to_string(scalar_bits<T>()) +
                             " bits needs " + std::to_string(static_cast<long>(gibibytes)) +
                             " GiB, and the limit is 8; set a lower run.order");
        }
        checked_order_ = order;
    }

    void load_state() {
        for (int i = 0; i < this->size(); ++i) slots_[i] = recast(this->state[i], NumberRole::equations);
        slots_[plan_.tape.time_slot()] = time_for(this->time.high, plan_.tape.reads_time());
    }

    void evaluate_whole_tape() {
        load_state();
        GenericEvaluator<T>(plan_.tape.instructions()).evaluate(slots_.data());
    }

    T tau_of(const T& offset) const { return working_step(T(times_power_of_two(offset, -scale_exponent_))); }

    const T* kernel_slots() const { return holds() ? held_slots_.data() : slots_.data(); }

    void evaluate_tape(std::vector<T>& slots) const {
        if (equations_->has_angles || holds())
            return evaluate_near_branch_points(plan_.tape, instructions(), slots);
        equations_->evaluator->evaluate(slots.data());
    }

    // Stands in for the scale of a variable that has none yet.
    double smallest_scale(double log_tau) const {
        double smallest = 0;
        for (int i = 0; i < this->size(); ++i) {
            if (const double scale = sizes_.scale(i, log_tau); !is_zero_size(scale))
                smallest = std::min(smallest, scale);
        }
        return smallest;
    }

    std::shared_ptr<const detail::PsEquations<T>> equations_;
    const SeriesPlan& plan_ = equations_->plan;
    const std::vector<int>& carried_slots_ = equations_->carried_slots;
    std::vector<T> slots_;
    std::vector<T> end_slots_;
    std::vector<T> end_state_;  // in an emulated type, where it may be wider than the slots
    std::vector<T> end_remainder_;
    std::vector<T> high_;
    std::vector<T> low_;
    std::vector<T> slope_;
    std::vector<std::vector<T>> polynomials_;
    detail::TermSizes<T> sizes_;
    Arithmetic arithmetic_;
    std::unique_ptr<SeriesKernel<T>> whole_kernel_;
    std::map<std::vector<bool>, std::unique_ptr<SeriesKernel<T>>>
        held_kernels_;  // by the rows they leave out
    SeriesKernel<T>* kernel_ = nullptr;
    std::vector<T> held_slots_;
    Split<T> end_time_{T(0), T(0)};
    T length_ = T(0);
    T tau_ = T(0);
    int scale_exponent_ = 0;
    int checked_order_ = 0;
    bool stale_ = false;  // slots_ lag behind the state or a branch
};

}  // namespace ulpine
