#pragma once

#include "lib/integrate/methods/tableau_rk.hpp"

namespace ulpine {

// An explicit Runge-Kutta method with a fixed step h:
//
//     k[i] = f(t + c[i] h, y + h (a[i][0] k[0] + ... + a[i][i-1] k[i-1]))
//     y(t + h) = y + h (b[0] k[0] + b[1] k[1] + ...)
template <class T>
class ExplicitRk : public TableauRk<T> {
public:
    explicit ExplicitRk(const StepperInput<T>& input) : TableauRk<T>(input) {}

protected:
    void step_to(const T& h) override {
        for (std::size_t stage = 1; stage < this->k_.size(); ++stage) {
            this->move_to_stage(stage, h);
            this->rhs_(this->time_at(this->c_[stage]), this->point_, this->k_[stage]);
        }
        this->move_to_end(h);
    }
};

}  // namespace ulpine
