#pragma once

#include <optional>
#include <vector>

#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/tape.hpp"
#include "lib/kernels/select.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// Rounds a problem's exact numbers to T, each once. With `input_bits` they are first rounded to that
// width, which lets a wide run start from the very inputs of a narrow one.
template <class T>
class Rounder {
public:
    explicit Rounder(std::optional<int> input_bits = std::nullopt)
        : bits_(std::min(input_bits.value_or(scalar_bits<T>()), scalar_bits<T>())) {}

    T operator()(const Expr& constant) {
        const Mpfr wide = constants_(constant, bits_);
        T value = from_mpfr<T>(wide);
        if (!is_finite(value) || (value == 0) != (wide == 0)) {
            throw InputError("the number " + to_decimal(wide, 6) +
                             " is beyond the range of this precision; mpfr:" +
                             std::to_string(scalar_bits<T>()) + " has the same bits and can hold it");
        }
        return value;
    }

private:
    int bits_;
    ConstantEvaluator constants_;
};

// The tape's slots in T, with the constants filled in.
template <class T>
std::vector<T> make_slots(const Tape& tape, Rounder<T>& round) {
    std::vector<T> slots(tape.slot_count(), T(0));
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) slots[slot] = round(tape.content(slot));
    }
    return slots;
}

// Expressions of the state and the time, ready to evaluate in T.
template <class T>
class Functions {
public:
    Functions(int variable_count, std::span<const Expr> expressions, Rounder<T>& round)
        : variable_count_(variable_count) {
        Tape tape(variable_count);
        for (const Expr& expression : expressions) results_.push_back(tape.add(expression));
        slots_ = make_slots(tape, round);
        evaluator_ = make_evaluator<T>(tape.instructions());
    }

    void evaluate(const Split<T>& time, const T* state) {
        std::copy_n(state, variable_count_, slots_.begin());
        slots_[variable_count_] = time.high;
        slots_[variable_count_ + 1] = time.low;
        evaluator_->evaluate(slots_.data());
    }

    int size() const { return static_cast<int>(results_.size()); }
    const T& operator[](int index) const { return slots_[results_[index]]; }

private:
    int variable_count_;
    std::vector<int> results_;
    std::vector<T> slots_;
    std::unique_ptr<Evaluator<T>> evaluator_;
};

}  // namespace ulpine
