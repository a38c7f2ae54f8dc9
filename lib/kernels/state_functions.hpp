#pragma once

#include <optional>

#include "lib/kernels/bound_tape.hpp"

namespace ulpine::detail::inline of_kernels {

// Expressions of the time and the state, at a fixed width.
class StateFunctions {
public:
    StateFunctions(int variable_count, std::span<const Expr> expressions, int bits) : bits_(bits) {
        const WorkingBits width(bits);
        Rounder<Mpfr> round;
        functions_.emplace(variable_count, expressions, round);
    }

    void evaluate(const Mpfr& time, const std::vector<Mpfr>& state) {
        const WorkingBits width(bits_);
        functions_->evaluate({time, Mpfr()}, state.data());
    }

    const Mpfr& operator[](int index) const { return (*functions_)[index]; }

private:
    int bits_;
    std::optional<Functions<Mpfr>> functions_;
};

}  // namespace ulpine::detail::inline of_kernels
