#pragma once

#include "lib/integrate/watched_values.hpp"
#include "lib/series/roots.hpp"

namespace ulpine {

// What the Runge-Kutta methods share. A point inside a step is reached by a shorter step of the same
// method from the same start, so it has the method's full order.
template <class T>
class RkStepper : public Stepper<T> {
public:
    T propose(const T& limit) override {
        begin_step();
        reach(limit);
        if (!all_finite(end_)) stall("the step does not give a finite state");
        return length_ = limit;
    }

    void state_at(const T& offset, T* result) override {
        if (offset != 0 && offset != reached_) reach(offset);
        for (int i = 0; i < this->size(); ++i) result[i] = offset == 0 ? this->state[i] : end_[i];
    }

    // Splits the step at five points and at the turning points of the quartic through them.
    std::vector<T> pieces(int function) override {
        std::array<T, 5> differences;
        for (int j = 0; j < 5; ++j) differences[j] = function_at(function, T(j) / 4);
        for (int level = 1; level < 5; ++level) {
            for (int j = 4; j >= level; --j) differences[j] -= differences[j - 1];
        }
        const auto& [unused, d1, d2, d3, d4] = differences;
        const std::vector<T> slope{12 * d1 - 6 * d2 + 4 * d3 - 3 * d4, 48 * (d2 - d3) + 44 * d4,
                                   96 * d3 - 144 * d4, 128 * d4};
        const auto slope_at = [&](const T& x) { return polynomial_value(slope, x); };
        std::vector<T> ends{T(1) / 4, T(1) / 2, T(3) / 4, T(1)};
        T start(0);
        for (const T& end : isolate_roots(slope)) {
            if (sign_of(slope_at(start)) * sign_of(slope_at(end)) < 0)
                ends.push_back(refine_root(slope_at, start, slope_at(start), end, slope_at(end)));
            start = end;
        }
        std::sort(ends.begin(), ends.end());
        return ends;
    }

    T function_at(int function, const T& fraction) override {
        const T offset = fraction * length_;
        state_at(offset, inside_.data());
        return functions_(function, this->time_after(offset), inside_);
    }

    void commit(const T& offset) override {
        if (offset == 0) return;
        if (offset != reached_) reach(offset);
        for (std::size_t i = 0; i < end_.size(); ++i) {
            this->state[i] = end_[i];
            this->remainder[i] = end_remainder_[i];
        }
        this->time = this->time_after(offset);
        has_slope_ = has_end_slope_;
        if (has_slope_) std::swap(slope_, end_slope_);
    }

    void set_branch(int index, int side) override {
        rhs_.set_branch(index, side);
        functions_.set_branch(index, side);
        has_slope_ = false;
    }

protected:
    using State = std::vector<T>;

    explicit RkStepper(const StepperInput<T>& input) : RkStepper(input, input.system.derivatives) {}
    // With other expressions for rhs_ to evaluate.
    RkStepper(const StepperInput<T>& input, std::span<const Expr> expressions)
        : Stepper<T>(input),
          rhs_(input, expressions),
          slope_(this->state),
          end_(this->state),
          end_remainder_(this->state),
          end_slope_(this->state),
          inside_(this->state),
          functions_(input) {
        const std::string term = singular_start(input, this->time.high, this->state);
        if (!term.empty())
            this->warn(term + "; the solution may not be unique, and the method loses its order");
    }

    void state_changed() override { has_slope_ = false; }

    // One step of this length from the start, ending in set_end for each variable.
    virtual void step_to(const T& step) = 0;

    void reach(const T& step) {
        has_end_slope_ = false;
        reached_ = step;
        this->open_move();
        step_to(working_step(step));
    }

    // Within the step that is being made: at this share of it, and at its end.
    T time_at(const T& node) const { return this->time.high + (this->time.low + node * reached_); }
    T end_time() const { return this->time_after(reached_).high; }

    // A method's constants, each rounded once.
    static State round_all(const std::vector<Expr>& constants, NumberRole role = NumberRole::state) {
        State values;
        ConstantEvaluator evaluator;
        for (const Expr& constant : constants)
            values.push_back(from_mpfr<T>(evaluator(constant, scalar_bits<T>(role)), role));
        return values;
    }

    void begin_step() {
        if (!has_slope_ && needs_slope_) rhs_(this->time.high, this->state, slope_);
        has_slope_ = true;
    }

    void set_end(int i, const T& increment) { put_end(i, this->moved(i, increment)); }
    // For a method that moves a variable several times in a step.
    void add_to_end(int i, const T& increment) {
        put_end(i, this->moved(i, end_[i], end_remainder_[i], increment));
    }

    static bool all_finite(const State& values) {
        return std::all_of(values.begin(), values.end(), [](const T& value) { return is_finite(value); });
    }

    // Throws a Stall that names the term at fault at the start of the step, or else gives the cause.
    [[noreturn]] void stall(const std::string& cause) {
        rhs_(this->time.high, this->state, slope_);
        const std::string fault = rhs_.fault();
        throw Stall{fault.empty() || all_finite(slope_) ? cause : fault};
    }

    TapeRhs<T> rhs_;
    State slope_;  // at the start
    State end_;
    State end_remainder_;
    State end_slope_;
    T length_ = T(0);  // of the proposed step
    bool has_end_slope_ = false;
    bool needs_slope_ = true;

private:
    void put_end(int i, Split<T> value) {
        end_[i] = std::move(value.high);
        end_remainder_[i] = std::move(value.low);
    }

    T reached_ = T(0);  // the offset that end_ belongs to
    bool has_slope_ = false;
    std::vector<T> inside_;
    WatchedValues<T> functions_;
};

}  // namespace ulpine
