#pragma once

#include "lib/integrate/jacobian_rhs.hpp"
#include "lib/integrate/methods/gauss_tableau.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"
#include "lib/integrate/methods/stage_solver.hpp"
#include "lib/integrate/methods/whole_matrix.hpp"

namespace ulpine {

// Radau IIA with a fixed step h. The polynomial y + z(s) solves the equations at the nodes s = c[j]:
//
//     D[j][0] z(c[0]) + D[j][1] z(c[1]) + ... = h f(t + c[j] h, y + z(c[j])),    y(t + h) = y + z(1)
//
// Newton's method finds z. Its residuals are in T, but its corrections are solved for in double, with each
// variable in units of its own size; so in a wide type it ends by gaining some 40 bits a round.
template <class T>
class RadauStages : public RkStepper<T> {
public:
    RadauStages(const StepperInput<T>& input, int stages)
        : RadauStages(input, RadauTableau(stages, scalar_bits<T>(NumberRole::clock))) {}

    void set_branch(int index, int side) override {
        RkStepper<T>::set_branch(index, side);
        jacobian_.set_branch(index, side);
    }

protected:
    using State = std::vector<T>;

    void step_to(const T& h) override {
        if (!solve(h, 100))
            this->stall("Newton's method does not converge on the stages; take a shorter step");
        for (int i = 0; i < this->size(); ++i) this->set_end(i, z_.back()[i]);
    }

    // The log size of a correction to that variable which is too small to matter.
    virtual double negligible(int i) const { return sizes_[i] - scalar_bits<T>(); }

    bool solve(const T& h, int most_rounds) {
        for (State& stage : z_) std::ranges::fill(stage, T(0));
        if (whole_slopes_) z_slopes_ = z_;
        measure();
        double own_before = 0, overall_before = 0, relative = 0;
        for (int round = 0; round < most_rounds; ++round) {
            if (!improve(h, relative > -40, round < 2 || relative > -2, std::max(relative, -own_before)))
                return false;
            double own = zero_log_size, overall = zero_log_size;
            relative = zero_log_size;
            for (int i = 0; i < this->size(); ++i) {
                if (is_zero_size(changes_[i])) continue;
                own = std::max(own, changes_[i] - negligible(i));
                relative =
                    std::max(relative, changes_[i] - std::max(sizes_[i], largest_ - scalar_bits<T>() / 2.0));
                overall = std::max(overall, changes_[i] - largest_);
            }
            // The next correction will be smaller by at least the factor that this one was.
            const bool converged = own < 0 || (round > 1 && 2 * own < own_before);
            const bool stalls = round > 1 && own > own_before - 1 &&
                                (overall > overall_before - 1 || overall < -scalar_bits<T>());
            if (converged) std::ranges::fill(changes_, zero_log_size);
            if (converged || (stalls && overall < -0.6 * scalar_bits<T>())) return true;
            own_before = own;
            overall_before = overall;
        }
        return false;
    }

    // value / 2^exponent, where T's own range may be too narrow for that or double's for the value.
    static double scaled(const T& value, int exponent) {
        if (scalar_bits<T>() <= 53 && (EmulatedScalar<T> || std::floating_point<T>))
            return times_power_of_two(static_cast<double>(value), -exponent);
        return static_cast<double>(times_power_of_two(value, -exponent));
    }

    // The sum of weights[j] z(c[j]) in variable i.
    T weighted(const T* weights, int i) {
        T sum(0);
        for (int j = 0; j < stages_; ++j) {
            term_ = weights[j];
            sum += term_ *= z_[j][i];
        }
        return sum;
    }

    int stages_;
    RadauTableau exact_;
    State nodes_, slopes_;
    std::vector<State> z_;
    // Log sizes: of each variable over the step, of the largest, and of the corrections that round-off left.
    std::vector<double> sizes_;
    double largest_ = 0;
    std::vector<double> changes_;
    std::vector<int> units_;  // the powers of two in which the solver has each variable
    JacobianRhs<T> jacobian_;
    detail::StageSolver solver_;

private:
    RadauStages(const StepperInput<T>& input, const RadauTableau& tableau)
        : RkStepper<T>(input),
          stages_(static_cast<int>(tableau.nodes.size())),
          exact_(tableau),
          z_(stages_, this->state),
          sizes_(this->size()),
          changes_(sizes_),
          units_(sizes_.size()),
          jacobian_(input),
          solver_(stages_, std::vector<double>(tableau.slopes.begin() + stages_, tableau.slopes.end()),
                  this->size(), jacobian_.pattern()),
          point_(this->state),
          residuals_(z_),
          corrections_(z_.size() * sizes_.size()) {
        for (const Mpfr& value : tableau.nodes) nodes_.push_back(from_mpfr<T>(value, NumberRole::clock));
        for (const Mpfr& value : tableau.slopes) slopes_.push_back(from_mpfr<T>(value, NumberRole::state));
        if (std::same_as<T, Mpfr> && input.settings.arithmetic == Arithmetic::tuned)
            whole_slopes_.emplace(tableau.slopes, scalar_bits<T>());
    }

    void measure() {
        for (int i = 0; i < this->size(); ++i) {
            sizes_[i] = log_size(this->state[i]);
            for (const State& stage : z_) sizes_[i] = std::max(sizes_[i], log_size(stage[i]));
        }
        largest_ = std::ranges::max(sizes_);
    }

    // One round, whose correction need not be much better than 2^log_error of itself. False if it is not
    // finite.
    bool improve(const T& h, bool renews_jacobians, bool renews_factors, double log_error) {
        const int n = this->size();
        for (int i = 0; renews_factors && i < n; ++i)
            units_[i] =
                is_zero_size(largest_)
                    ? 0
                    : floor_to_int(is_zero_size(sizes_[i]) ? largest_ : std::max(sizes_[i], largest_ - 300));
        double top = zero_log_size;
        for (int j = 0; j < stages_; ++j) {
            State& residual = residuals_[j];
            for (int i = 0; i < n; ++i) point_[i] = this->state[i] + (z_[j][i] + this->remainder[i]);
            const T when = this->time_at(nodes_[j]);
            this->rhs_(when, point_, residual);
            if (renews_jacobians || renews_factors) read_jacobian(j, when, h);
            for (int i = 0; i < n; ++i) {
                residual[i] = h * residual[i] -
                              (whole_slopes_ ? z_slopes_[j][i] : weighted(&slopes_[(j + 1) * stages_], i));
                if (residual[i] != 0) top = std::max(top, log_size(residual[i]) - units_[i]);
            }
        }
        if (top > 1e9) return false;
        if (renews_factors) solver_.factor();
        std::ranges::fill(changes_, zero_log_size);
        if (is_zero_size(top)) return true;
        const int shift = floor_to_int(top);
        for (int place = 0; place < stages_ * n; ++place)
            corrections_[place] = scaled(residuals_[place / n][place % n], units_[place % n] + shift);
        solver_.solve(corrections_, from_log_size<double>(std::clamp(log_error - 6, -44.0, -10.0)));
        if (!std::ranges::all_of(corrections_, [](double value) { return std::isfinite(value); }))
            return false;
        for (int i = 0; i < n; ++i) correct(i, units_[i] + shift);
        measure();
        return !is_infinite_size(largest_);
    }

    // Adds the corrections of variable i, which are in units of 2^unit.
    void correct(int i, int unit) {
        const auto correction = [&](int j) { return corrections_[j * this->size() + i]; };
        double largest = 0;
        for (int j = 0; j < stages_; ++j) largest = std::max(largest, std::abs(correction(j)));
        if (largest == 0) return;
        changes_[i] = log_size(largest) + unit;
        const int top = floor_to_int(log_size(largest)) + 1;
        for (int j = 0; j < stages_; ++j) {
            wholes_[j] = std::lround(times_power_of_two(times_power_of_two(correction(j), -top), 52));
            z_[j][i] += times_power_of_two(T(static_cast<double>(wholes_[j]) * 0x1p-52), top + unit);
        }
        if constexpr (std::same_as<T, Mpfr>) {
            for (int j = 0; whole_slopes_ && j < stages_; ++j)
                z_slopes_[j][i] += whole_slopes_->product(j + 1, wholes_, top + unit - 52);
        }
    }

    void read_jacobian(int stage, const T& when, const T& h) {
        const State& entries = jacobian_(this->rhs_, when, point_, residuals_[stage], h);
        const int exponent = floor_to_int(log_size(h));
        const double step = scaled(h, exponent);
        const std::span<double> in_units = solver_.jacobian(stage);
        for (std::size_t e = 0; e < entries.size(); ++e) {
            const auto [row, column] = jacobian_.pattern()[e];
            in_units[e] = step * scaled(entries[e], units_[row] - units_[column] - exponent);
        }
    }

    State point_;
    std::vector<State> residuals_;
    std::vector<double> corrections_;
    std::vector<long> wholes_ = std::vector<long>(stages_);
    T term_ = T(0);
    // In tuned MPFR, the sums of D z are kept up to date from the corrections.
    std::optional<detail::WholeMatrix> whole_slopes_;
    std::vector<State> z_slopes_;
};

}  // namespace ulpine
