#pragma once

// The arithmetic of the emitted kernels, once for a double (Value) and once for a double-double (Pair).

#include "lib/kernels/x86/detail/assembler.hpp"
#include "precision/error_free.hpp"

namespace ulpine::x86 {

// high + low. While a sum accumulates, low collects the rounding errors of high and may outgrow its last
// place (Ogita, Rump and Oishi, SIAM J. Sci. Comput. 26, 2005); `normalised` ends that.
using Pair = Split<Value>;

template <class Number>
inline constexpr int parts_of = std::is_same_v<Number, Pair> ? 2 : 1;

// Where a number is. The low part of a Pair lies `to_low` bytes after the high one.
struct Place {
    Address high;
    int to_low = 8;
    Address low() const { return {high.base, high.offset + to_low}; }
};

// A divisor, and its reciprocal in two parts: a rounded one would err the same way at every step.
struct Divisor {
    Value value;
    Pair reciprocal;
};

template <class Number>
Number load(Assembler& code, Place place) {
    if constexpr (parts_of<Number> == 1) {
        return code.load(place.high);
    } else {
        return {code.load(place.high), code.load(place.low())};
    }
}

inline Value store(Place place, Value a) { return a.assembler->store(place.high, a); }
inline Pair store(Place place, Pair a) {
    return {a.high.assembler->store(place.high, a.high), a.low.assembler->store(place.low(), a.low)};
}

inline Value variable(Value initial) { return initial.assembler->variable(initial); }
inline Pair variable(Pair initial) { return {variable(initial.high), variable(initial.low)}; }

inline void assign(Value target, Value a) { a.assembler->assign(target, a); }
inline void assign(Pair target, Pair a) {
    assign(target.low, a.low);
    assign(target.high, a.high);
}

inline Pair operator-(Pair a) { return {-a.high, -a.low}; }

inline Value normalised(Value a) { return a; }
inline Pair normalised(Pair a) { return ordered_two_sum(a.high, a.low); }

inline Value sum(Value a, Value b) { return a + b; }
inline Pair sum(Pair a, Pair b) {
    const Pair highs = two_sum(a.high, b.high);
    return {highs.high, a.low + (highs.low + b.low)};
}

// For numbers that are equal, or of which one is zero.
inline Value exact_sum(Value a, Value b) { return a + b; }
inline Pair exact_sum(Pair a, Pair b) { return {a.high + b.high, a.low + b.low}; }

inline Pair exact_product(Value a, Value b) {
    const Value high = a * b;
    return {high, fma(a, b, -high)};
}

inline Value product(Value a, Value b) { return a * b; }
inline Pair product(Pair a, Value b) {
    const Pair highs = exact_product(a.high, b);
    return {highs.high, fma(a.low, b, highs.low)};
}
inline Pair product(Pair a, Pair b) {
    const Pair highs = exact_product(a.high, b.high);
    return {highs.high, fma(a.low, b.high, fma(a.high, b.low, highs.low))};
}

inline Value plus_product(Value total, Value a, Value b) { return fma(a, b, total); }
inline Pair plus_product(Pair total, Pair a, Pair b) { return sum(total, product(a, b)); }

inline Value quotient(Value a, const Divisor& k) { return fma(a, k.reciprocal.high, a * k.reciprocal.low); }
inline Pair quotient(Pair a, const Divisor& k) {
    const Value high = a.high * k.reciprocal.high;
    return {high, quotient(fma(-high, k.value, a.high) + a.low, k)};
}

inline Value scaled(Value a, Value power_of_two) { return a * power_of_two; }
inline Pair scaled(Pair a, Value power_of_two) { return {a.high * power_of_two, a.low * power_of_two}; }

}  // namespace ulpine::x86
