#pragma once

#include <optional>
#include <vector>

#include "lib/expr/constant.hpp"
#include "lib/expr/print.hpp"
#include "lib/expr/tape.hpp"
#include "lib/kernels/select.hpp"
#include "precision/emulation.hpp"
#include "precision/errors.hpp"

namespace ulpine {

// Rounds a problem's exact numbers to T, each once. With `input_bits` they are first rounded to that
// width, which lets a wide run start from the very inputs of a narrow one.
template <class T>
class Rounder {
public:
    explicit Rounder(std::optional<int> input_bits = std::nullopt)
        : bits_(std::min(input_bits.value_or(scalar_bits<T>()), scalar_bits<T>())) {}

    T operator()(const Expr& constant, NumberRole role = NumberRole::equations) {
        Mpfr wide;
        T value(0);
        if constexpr (EmulatedScalar<T>) {
            const detail::Format& format = Emulation::current().unit(role)->inputs;
            wide = constants_(constant, format.bits);
            // A subnormal number has fewer bits, and must not be rounded twice.
            if (wide != 0 && log_size(wide) <= format.min_exponent)
                wide = constants_(constant, format.bits + 128);
            value = T::nearest(detail::rounded_into(wide, {format}), role);
        } else {
            wide = constants_(constant, bits_);
            value = from_mpfr<T>(wide);
        }
        if (is_finite(value) && (value == 0) == (wide == 0)) return value;
        const std::string message =
            "the number " + to_decimal(wide, std::clamp(scalar_bits<T>(role) * 3 / 10, 1, 6)) +
            " is beyond the range of this precision; mpfr:" + std::to_string(scalar_bits<T>(role)) +
            " has the same bits and can hold it";
        if (value == 0) throw InputError(message);
        throw OverflowError(message);
    }

private:
    int bits_;
    ConstantEvaluator constants_;
};

// The tape's slots in T, with the constants filled in.
template <class T>
std::vector<T> make_slots(const Tape& tape, Rounder<T>& round, NumberRole role = NumberRole::equations) {
    std::vector<T> slots(tape.slot_count(), T(0));
    for (int slot = 0; slot < tape.slot_count(); ++slot) {
        if (tape.content(slot).is_constant()) slots[slot] = round(tape.content(slot), role);
    }
    return slots;
}

// The time as a tape reads it. A long run may leave the range of a narrow format, which matters only then.
template <class T>
decltype(auto) time_for(const T& time, [[maybe_unused]] bool is_read,
                        [[maybe_unused]] NumberRole role = NumberRole::equations) {
    if constexpr (EmulatedScalar<T>) {
        return is_read ? recast(time, role) : T(0);
    } else {
        return (time);
    }
}

// Expressions of the state and the time, ready to evaluate in T.
template <class T>
class Functions {
public:
    Functions(int variable_count, std::span<const Expr> expressions, Rounder<T>& round,
              NumberRole role = NumberRole::equations)
        : variable_count_(variable_count), role_(role) {
        Tape tape(variable_count);
        for (const Expr& expression : expressions) results_.push_back(tape.add(expression));
        reads_time_ = tape.reads_time();
        slots_ = make_slots(tape, round, role);
        evaluator_ = make_evaluator<T>(tape.instructions());
    }

    void evaluate(const Split<T>& time, const T* state) {
        for (int i = 0; i < variable_count_; ++i) slots_[i] = recast(state[i], role_);
        slots_[variable_count_] = time_for(time.high, reads_time_, role_);
        slots_[variable_count_ + 1] = time.low;
        evaluator_->evaluate(slots_.data());
    }

    int size() const { return static_cast<int>(results_.size()); }
    const T& operator[](int index) const { return slots_[results_[index]]; }

private:
    int variable_count_;
    NumberRole role_;
    bool reads_time_ = false;
    std::vector<int> results_;
    std::vector<T> slots_;
    std::unique_ptr<Evaluator<T>> evaluator_;
};

}  // namespace ulpine
