#pragma once

namespace ulpine {

// A rounded result and what the rounding left out.
template <class T>
struct Split {
    T high;
    T low;
};

// high + low equals a + b exactly (Knuth).
template <class T>
Split<T> two_sum(const T& a, const T& b) {
    const T sum = a + b;
    const T from_b = sum - a;
    const T lost_of_a = a - (sum - from_b);
    return {sum, lost_of_a + (b - from_b)};
}

// The same for |a| >= |b| (Dekker).
template <class T>
Split<T> ordered_two_sum(const T& a, const T& b) {
    const T sum = a + b;
    return {sum, b - (sum - a)};
}

// (a.high + a.low) + (b.high + b.low), to about twice the working precision of the larger.
template <class T>
Split<T> compensated_sum(const Split<T>& a, const Split<T>& b) {
    const Split<T> leading = two_sum(a.high, b.high);
    return two_sum(leading.high, T(leading.low + (a.low + b.low)));
}

}  // namespace ulpine
