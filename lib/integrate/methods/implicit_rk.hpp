#pragma once

#include "lib/integrate/detail/linear_system.hpp"
#include "lib/integrate/jacobian_rhs.hpp"
#include "lib/integrate/methods/tableau_rk.hpp"

namespace ulpine {

// An implicit Runge-Kutta method with a fixed step h:
//
//     k[i] = f(t + c[i] h, y + h (a[i][0] k[0] + a[i][1] k[1] + ...)),    y(t + h) = y + h (b[0] k[0] + ...)
//
// Newton's method finds the slopes k, from zero, until they stop improving. It keeps its matrix for as long
// as it converges quickly.
template <class T>
class ImplicitRk : public TableauRk<T> {
public:
    static constexpr std::size_t most_unknowns = 2000;

    explicit ImplicitRk(const StepperInput<T>& input)
        : TableauRk<T>(input),
          matrix_(unknowns()),
          change_(unknowns(), T(0)),
          value_(this->state),
          jacobian_(input) {}

    void set_branch(int index, int side) override {
        RkStepper<T>::set_branch(index, side);
        jacobian_.set_branch(index, side);
    }

protected:
    void step_to(const T& h) override {
        const double bits = scalar_bits<T>();
        for (std::vector<T>& slope : this->k_) std::ranges::fill(slope, T(0));
        double before = -zero_log_size;
        bool renews = true;
        for (int round = 0; round < 100; ++round) {
            const auto [own, overall] = improve(h, renews);
            if (is_infinite_size(own)) break;
            // With a new matrix, only round-off keeps a small change from falling.
            if (own < -bits - 1 || (renews && own > before - 1 && overall < -bits / 2))
                return this->move_to_end(h);
            renews = own > before - 3 - bits / 16;
            before = own;
        }
        this->stall("Newton's method does not converge on the stages; take a shorter step");
    }

private:
    std::size_t unknowns() const {
        const std::size_t count = this->k_.size() * this->state.size();
        if (count <= most_unknowns) return count;
        throw InputError("run.method: an implicit method takes at most " + std::to_string(most_unknowns) +
                         " stages times variables, not " + std::to_string(count));
    }

    // One step of Newton's method. Returns the log size of the largest change: over its own variable's scale,
    // and over the largest scale.
    std::pair<double, double> improve(const T& h, bool renews) {
        const std::size_t n = this->state.size();
        for (std::size_t stage = 0; stage < this->k_.size(); ++stage) {
            const T when = this->time_at(this->c_[stage]);
            this->move_to_stage(stage, h);
            this->rhs_(when, this->point_, value_);
            for (std::size_t i = 0; i < n; ++i) change_[stage * n + i] = value_[i] - this->k_[stage][i];
            if (renews) fill_rows(stage, when, h);
        }
        if (renews) matrix_.factor();
        matrix_.solve(change_);
        double own = zero_log_size, largest = zero_log_size, largest_scale = zero_log_size;
        for (std::size_t place = 0; place < change_.size(); ++place) {
            T& slope = this->k_[place / n][place % n];
            slope += change_[place];
            const double size = log_size(change_[place]);
            if (is_infinite_size(size)) return {size, size};
            const double scale =
                std::max({log_size(this->state[place % n]) - log_size(h), log_size(slope), size});
            if (!is_zero_size(size)) own = std::max(own, size - scale);
            largest = std::max(largest, size);
            largest_scale = std::max(largest_scale, scale);
        }
        return {own, largest - largest_scale};
    }

    // The rows of one stage in 1 - h a J, with the Jacobian J at that stage.
    void fill_rows(std::size_t stage, const T& when, const T& h) {
        const std::size_t n = this->state.size();
        for (std::size_t row = stage * n; row < stage * n + n; ++row) {
            for (std::size_t column = 0; column < change_.size(); ++column)
                matrix_(row, column) = T(row == column ? 1 : 0);
        }
        const std::vector<T>& entries = jacobian_(this->rhs_, when, this->point_, value_, h);
        for (std::size_t e = 0; e < entries.size(); ++e) {
            const auto [row, column] = jacobian_.pattern()[e];
            for (std::size_t j = 0; j < this->k_.size(); ++j)
                matrix_(stage * n + row, j * n + column) -= h * this->a_[stage][j] * entries[e];
        }
    }

    detail::LinearSystem<T> matrix_;
    std::vector<T> change_;
    std::vector<T> value_;
    JacobianRhs<T> jacobian_;
};

}  // namespace ulpine
