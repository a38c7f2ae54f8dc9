#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"
#include "lib/integrate/partition.hpp"

namespace ulpine {

// A splitting method for x' = v and v' = f(t, x), with a fixed step h. For each i in turn:
//
//     x += drift[i] h v,    then    v += kick[i] h f(t, x)
//
// The time moves with the drifts.
template <class T>
class SplittingStepper final : public RkStepper<T> {
public:
    explicit SplittingStepper(const StepperInput<T>& input)
        : RkStepper<T>(input),
          is_position_(positions_of(input.system)),
          velocities_(input, of_positions(input.system.derivatives)),
          rates_(this->state) {
        const Splitting& exact = info_of(input.settings.method).splitting.value();
        std::vector<Expr> nodes(exact.drift.size());
        std::partial_sum(exact.drift.begin(), exact.drift.end(), nodes.begin());
        drift_ = this->round_all(exact.drift);
        kick_ = this->round_all(exact.kick);
        nodes_ = this->round_all(nodes, NumberRole::clock);
        this->needs_slope_ = drift_.front() == 0;
        ends_with_kick_ = kick_.back() != 0 && nodes_.back() == 1;
    }

    void set_branch(int index, int side) override {
        RkStepper<T>::set_branch(index, side);
        velocities_.set_branch(index, side);
    }

private:
    using State = std::vector<T>;

    void step_to(const T& h) override {
        this->end_ = this->state;
        this->end_remainder_ = this->remainder;
        for (std::size_t i = 0; i < drift_.size(); ++i) {
            if (drift_[i] != 0) {
                velocities_(this->time.high, this->end_, rates_);
                move(true, drift_[i] * h, rates_);
            }
            if (kick_[i] == 0) continue;
            // The force at the end of a step is the next one's first.
            const bool is_known = i == 0 && drift_[0] == 0;
            this->has_end_slope_ = i + 1 == drift_.size() && ends_with_kick_;
            if (!is_known) {
                this->rhs_(this->has_end_slope_ ? this->end_time() : this->time_at(nodes_[i]), this->end_,
                           this->end_slope_);
            }
            move(false, kick_[i] * h, is_known ? this->slope_ : this->end_slope_);
        }
    }

    void move(bool positions, const T& duration, const State& rates) {
        for (int i = 0; i < this->size(); ++i) {
            if (is_position_[i] == positions) this->add_to_end(i, duration * rates[i]);
        }
    }

    std::vector<Expr> of_positions(std::vector<Expr> derivatives) const {
        for (std::size_t i = 0; i < derivatives.size(); ++i) {
            if (!is_position_[i]) derivatives[i] = 0;
        }
        return derivatives;
    }

    std::vector<bool> is_position_;
    TapeRhs<T> velocities_;
    State rates_;
    State drift_, kick_, nodes_;
    bool ends_with_kick_ = false;
};

}  // namespace ulpine
