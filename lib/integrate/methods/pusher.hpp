#pragma once

#include "lib/integrate/method_table.hpp"
#include "lib/integrate/methods/rk_stepper.hpp"

namespace ulpine {

// The particle pushers of Boris (1970), Vay (Phys. Plasmas 15, 2008) and Higuera and Cary (Phys. Plasmas 24,
// 2017), for a LorentzForm with a fixed step h.
//
// Synchronised, a step is half a drift, the push, and half a drift. Staggered, it is the push and a whole
// drift, from a velocity that lives half a step behind; half a push then gives the velocity that is reported.
// Further variables take Heun's step between the reported states, which is of the second order too.
template <class T>
class PusherStepper final : public RkStepper<T> {
public:
    explicit PusherStepper(const StepperInput<T>& input)
        : RkStepper<T>(input, input.system.lorentz.value().fields),
          kind_(info_of(input.settings.method).pusher.value()),
          relativistic_(input.system.lorentz->relativistic),
          staggered_(input.settings.staggered),
          rest_(input.round(input.system.lorentz->rest)) {
        // In a narrow format 1/c^2 may vanish, as it would in any code.
        const Expr& per_square = input.system.lorentz->per_square;
        if (log_size(evaluate(per_square, 24)) > underflow_log_size<T>())
            per_square_ = input.round(per_square);
        this->needs_slope_ = staggered_ || this->size() > 6;
    }

    void commit(const T& offset) override {
        RkStepper<T>::commit(offset);
        if (staggered_ && offset != 0) behind_ = ahead_;
    }

    void set_state(const std::vector<T>& values) override {
        RkStepper<T>::set_state(values);
        behind_ = {};
    }

    void transfer(Archive& archive) override {
        RkStepper<T>::transfer(archive);
        if (staggered_) archive(behind_.lag, behind_.u, behind_.remainder);
    }

private:
    using Triple = std::array<T, 3>;
    using State = std::vector<T>;

    struct Lagging {
        T lag = T(0);  // zero before the first step
        State u = State(3, T(0));
        State remainder = u;
    };

    void step_to(const T& h) override {
        this->end_ = this->state;
        this->end_remainder_ = this->remainder;
        move_particle(h);
        if (this->size() == 6) return;
        for (int i = 6; i < this->size(); ++i) this->set_end(i, h * this->slope_[i]);
        this->rhs_(this->end_time(), this->end_, this->end_slope_);
        for (int i = 6; i < this->size(); ++i) {
            const T both = this->slope_[i] + this->end_slope_[i];
            this->set_end(i, h / 2 * both);
        }
        this->has_end_slope_ = false;
    }

    void move_particle(const T& h) {
        const T half = h / 2;
        if (!staggered_) {
            drift(half);
            this->rhs_(this->time_at(T(1) / 2), this->end_, this->end_slope_);
            push(this->end_slope_, h);
            return drift(half);
        }
        if (behind_.lag == 0) {
            push(this->slope_, -half);
        } else {
            std::ranges::copy(behind_.u, &this->end_[3]);
            std::ranges::copy(behind_.remainder, &this->end_remainder_[3]);
        }
        push(this->slope_, behind_.lag == 0 ? h : T(behind_.lag + half));
        drift(h);
        ahead_.lag = half;
        std::copy_n(&this->end_[3], 3, ahead_.u.begin());
        std::copy_n(&this->end_remainder_[3], 3, ahead_.remainder.begin());
        this->rhs_(this->end_time(), this->end_, this->end_slope_);
        this->has_end_slope_ = true;
        push(this->end_slope_, half);
    }

    void drift(const T& h) {
        const Triple shift = times(over_gamma(h), u());
        for (int i = 0; i < 3; ++i) this->add_to_end(i, shift[i]);
    }

    void push(const State& fields, const T& h) {
        const T half = h / 2;
        const Triple kick = times(half, {fields[0], fields[1], fields[2]});
        const Triple turn = times(half, {fields[3], fields[4], fields[5]});
        if (kind_ == Pusher::vay) {
            const Triple twice = plus(kick, kick);
            add(plus(twice, cross(times(over_gamma(T(1)), u()), turn)));
            const Triple t = times(1 / implicit_gamma(turn), turn), along = plus(u(), times(dot(u(), t), t));
            const T share = 1 / (1 + dot(t, t));
            const Triple after = times(share, plus(along, cross(u(), t)));
            return add(cross(after, t));
        }
        add(kick);
        const Triple t = times(kind_ == Pusher::boris ? over_gamma(T(1)) : T(1 / implicit_gamma(turn)), turn);
        const Triple s = times(2 / (1 + dot(t, t)), t);
        add(cross(plus(u(), cross(u(), t)), s));
        add(kick);
    }

    T over_gamma(const T& value) const {
        return relativistic_ ? T(value / square_root(gamma_square())) : value;
    }
    T gamma_square() const { return rest_ + per_square_ * dot(u(), u()); }

    // The G of the w for which w = u + w cross turn / G.
    T implicit_gamma(const Triple& turn) const {
        if (!relativistic_) return T(1);
        const T along = dot(u(), turn), square = dot(turn, turn), sigma = gamma_square() - square;
        const T across = rest_ * square, rest = 4 * (across + per_square_ * along * along);
        return square_root(T((sigma + square_root(T(sigma * sigma + rest))) / 2));
    }

    Triple u() const { return {this->end_[3], this->end_[4], this->end_[5]}; }
    void add(const Triple& change) {
        for (int i = 0; i < 3; ++i) this->add_to_end(3 + i, change[i]);
    }

    // No expression here leaves the order of its operations open, so stochastic rounding draws in one order.
    static Triple each(const Triple& a, const Triple& b) { return {a[0] * b[0], a[1] * b[1], a[2] * b[2]}; }
    static T dot(const Triple& a, const Triple& b) {
        const Triple products = each(a, b);
        return products[0] + products[1] + products[2];
    }
    static Triple plus(const Triple& a, const Triple& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
    static Triple times(const T& factor, const Triple& a) {
        return {factor * a[0], factor * a[1], factor * a[2]};
    }
    static Triple cross(const Triple& a, const Triple& b) {
        const Triple first = each({a[1], a[2], a[0]}, {b[2], b[0], b[1]});
        const Triple second = each({a[2], a[0], a[1]}, {b[1], b[2], b[0]});
        return {first[0] - second[0], first[1] - second[1], first[2] - second[2]};
    }

    Pusher kind_;
    bool relativistic_;
    bool staggered_;
    T rest_;
    T per_square_ = T(0);
    Lagging behind_;
    Lagging ahead_;  // at the end of the step that is being made
};

}  // namespace ulpine
