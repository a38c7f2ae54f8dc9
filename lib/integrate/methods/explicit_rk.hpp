#pragma once

#include <array>
#include <utility>

#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

struct Fraction {
    long numerator = 0;
    long denominator = 1;

    template <class T>
    T round() const {
        return from_mpfr<T>(evaluate(Expr(numerator) / denominator, scalar_bits<T>()));
    }
};

// Row i of `matrix` gives stage i; the last row holds the weights.
struct ClassicalTableau {
    static constexpr int stages = 4;
    static constexpr Fraction nodes[stages] = {{0}, {1, 2}, {1, 2}, {1}};
    static constexpr Fraction matrix[stages + 1][stages] = {
        {}, {{1, 2}}, {{0}, {1, 2}}, {{0}, {0}, {1}}, {{1, 6}, {1, 3}, {1, 3}, {1, 6}}};
};

// Dormand and Prince, J. Comput. Appl. Math. 6 (1980). The seventh stage is the slope at the end.
struct DormandPrinceTableau {
    static constexpr int stages = 6;
    static constexpr Fraction nodes[stages] = {{0}, {1, 5}, {3, 10}, {4, 5}, {8, 9}, {1}};
    static constexpr Fraction matrix[stages + 1][stages] = {
        {},
        {{1, 5}},
        {{3, 40}, {9, 40}},
        {{44, 45}, {-56, 15}, {32, 9}},
        {{19372, 6561}, {-25360, 2187}, {64448, 6561}, {-212, 729}},
        {{9017, 3168}, {-355, 33}, {46732, 5247}, {49, 176}, {-5103, 18656}},
        {{35, 384}, {0}, {500, 1113}, {125, 192}, {-2187, 6784}, {11, 84}}};
    static constexpr Fraction error[stages + 1] = {{-71, 57600},    {0},        {71, 16695}, {-71, 1920},
                                                   {17253, 339200}, {-22, 525}, {1, 40}};
};

// An explicit Runge-Kutta method with a fixed step.
template <class T, class Tableau, class Rhs = TapeRhs<T>>
class ExplicitRk : public RkStepper<T, Rhs> {
public:
    ExplicitRk(const StepperInput<T>& input, Rhs rhs)
        : RkStepper<T, Rhs>(input, std::move(rhs)), point_(this->start_) {
        slopes_.fill(point_);
        for (int i = 0; i <= stages; ++i) {
            if (i < stages) nodes_[i] = Tableau::nodes[i].template round<T>();
            for (int j = 0; j < i; ++j) matrix_[i][j] = Tableau::matrix[i][j].template round<T>();
        }
        if constexpr (RkStepper<T, Rhs>::may_cruise) {
            if (input.settings.step) hire_cruiser(rules(input));
        }
    }

    T propose(const T& limit) override {
        this->begin_step();
        step_to(limit);
        return this->accept_fixed(limit);
    }

protected:
    using State = typename Rhs::State;
    static constexpr int stages = Tableau::stages;

    RkRules rules(const StepperInput<T>& input) const requires has_cruisers<T> {
        RkRules result{{nodes_.begin(), nodes_.end()}, {}, input.settings.arithmetic == Arithmetic::tuned};
        for (int i = 0; i <= stages; ++i)
            result.matrix.emplace_back(matrix_[i].begin(), matrix_[i].begin() + i);
        return result;
    }

    void hire_cruiser(const RkRules& wanted) requires RkStepper<T, Rhs>::may_cruise {
        auto cruiser = make_cruiser(this->rhs_.program(), wanted);
        if (wanted.tuned) kernel_ = cruiser.get();
        this->cruiser_ = std::move(cruiser);
    }

    void step_to(const T& step) final {
        this->reached_ = step;
        this->has_end_slope_ = false;
        if constexpr (RkStepper<T, Rhs>::may_cruise) {
            if (kernel_ != nullptr) {
                Leg here;
                RkStepper<T, Rhs>::begin_leg(here);
                kernel_square_ = kernel_->step(here, step, this->end_.data(), this->end_remainder_.data(),
                                               slopes_[0].data());
                return;
            }
        }
        [&]<int... stage>(std::integer_sequence<int, stage...>) { (evaluate_stage<stage + 1>(step), ...); }
        (std::make_integer_sequence<int, stages - 1>());
        // Weighing differences from the first slope makes the weights sum to exactly 1 after rounding.
        for (std::size_t i = 0; i < point_.size(); ++i) {
            const T& first = this->slope_[i];
            T mean(0);
#pragma GCC unroll 8
            for (int j = 1; j < stages; ++j) {
                if (Tableau::matrix[stages][j].numerator != 0)
                    mean += matrix_[stages][j] * (slopes_[j][i] - first);
            }
            this->set_end(i, step * (first + mean));
        }
    }

    std::array<State, stages> slopes_;  // the first is slope_ instead; a kernel leaves its errors there
    RkKernel* kernel_ = nullptr;
    double kernel_square_ = 0;

private:
    template <int stage>
    void evaluate_stage(const T& step) {
        std::array<T, stage> weights;
        for (int j = 0; j < stage; ++j) weights[j] = step * matrix_[stage][j];
        for (std::size_t i = 0; i < point_.size(); ++i) {
            T value = this->start_[i];
#pragma GCC unroll 8
            for (int j = 0; j < stage; ++j) {
                if (Tableau::matrix[stage][j].numerator != 0)
                    value += weights[j] * (j == 0 ? this->slope_ : slopes_[j])[i];
            }
            point_[i] = std::move(value);
        }
        this->rhs_(this->time.high + (this->time.low + nodes_[stage] * step), point_, slopes_[stage]);
    }

    State point_;
    std::array<T, stages> nodes_;
    std::array<std::array<T, stages>, stages + 1> matrix_;
};

}  // namespace ulpine
