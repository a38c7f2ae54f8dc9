#pragma once

#include <cstdint>

namespace ulpine {

// The elementary operations of which every equation is made.
enum class Op : std::uint8_t {
    add,
    subtract,
    multiply,
    divide,
    power,
    angle,         // atan2(|left|, right): continuous where atan2 jumps
    bessel,        // J of left, whose order is the whole number on the right
    sech_squared,  // of left, given right = tanh(left)
    negate,
    sign,    // -1 below zero, else +1: what abs, min, max and atan2 are made of
    signum,  // -1, 0 or +1: the sign() of an equation
    floor,
    gamma,  // of a constant
    erfc,
    sqrt,
    cbrt,
    exp,
    log,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
};

constexpr bool is_binary(Op op) { return op <= Op::sech_squared; }

// Whether a run freezes the operation for a step, and ends the step where its value changes.
constexpr bool is_switch(Op op) { return op == Op::sign || op == Op::signum || op == Op::floor; }

// Whether only MPFR has the operation at every width.
constexpr bool is_special(Op op) { return op == Op::bessel || (op >= Op::floor && op <= Op::erfc); }

// Whether the operation can be finite at a point where it has no power series.
constexpr bool has_branch_point(Op op) {
    return op == Op::sqrt || op == Op::cbrt || op == Op::power || op == Op::angle || op == Op::asin ||
           op == Op::acos || op == Op::acosh;
}

// slots[result] = op(slots[left], slots[right]). A unary operation has right == left.
struct Instruction {
    Op op;
    int result;
    int left;
    int right;
};

}  // namespace ulpine
