#pragma once

#include <algorithm>
#include <vector>

#include "precision/log_size.hpp"

namespace ulpine {

// The sum of coefficients[k] x^k, by Horner's rule.
template <class T>
T polynomial_value(const std::vector<T>& coefficients, const T& x) {
    T value = coefficients.back();
    for (auto k = coefficients.size() - 1; k-- > 0;) {
        value *= x;
        value += coefficients[k];
    }
    return value;
}

// The round-off in polynomial_value at x >= 0.
template <class T>
T polynomial_noise(const std::vector<T>& coefficients, const T& x) {
    T size(0);
    for (auto k = coefficients.size(); k-- > 0;) size = size * x + magnitude(coefficients[k]);
    return size * epsilon<T>();
}

namespace detail::inline of_series {

// `local` is the polynomial in u, where x = from + u * width and u runs over [0, 1].
template <class T>
void split_into_pieces(const std::vector<T>& whole, std::vector<T> local, const T& from, const T& width,
                       const T& least_noise, int splits_left, std::vector<T>& ends) {
    T higher(0);
    T bend(0);
    for (int k = 2; k < static_cast<int>(local.size()); ++k) {
        higher += magnitude(local[k]);
        bend += k * magnitude(local[k]);
    }
    const T change = higher + magnitude(local[1]);
    const bool keeps_sign = magnitude(local[0]) > change || std::ranges::all_of(local, [&](const T& term) {
                                return term == 0 || sign_of(term) == sign_of(local[0]);
                            });
    const bool monotonic = magnitude(local[1]) > bend;
    if (keeps_sign || monotonic || !(change > least_noise) || !is_finite(change) || splits_left == 0 ||
        !(change > polynomial_noise(whole, T(from + width)))) {
        ends.push_back(from + width);
        return;
    }
    for (int k = 1; k < static_cast<int>(local.size()); ++k) local[k] = times_power_of_two(local[k], -k);
    while (local.size() > 2 && magnitude(local.back()) < change * epsilon<T>() / 1024) local.pop_back();
    const T half = width / 2;
    split_into_pieces(whole, local, from, half, least_noise, splits_left - 1, ends);
    for (std::size_t i = 0; i + 1 < local.size(); ++i) {  // shift u by 1
        for (auto k = local.size() - 1; k-- > i;) local[k] += local[k + 1];
    }
    split_into_pieces(whole, std::move(local), T(from + half), half, least_noise, splits_left - 1, ends);
}

}  // namespace detail::inline of_series

// Rising points of (0, 1], the last being 1, between which the polynomial changes sign at most once.
// Wiggles below the round-off of its value are not resolved. Needs degree 1 or more.
template <class T>
std::vector<T> isolate_roots(const std::vector<T>& coefficients) {
    T size(0);
    for (const T& coefficient : coefficients) size += magnitude(coefficient);
    std::vector<T> ends;
    detail::split_into_pieces(coefficients, coefficients, T(0), T(1), T(size * epsilon<T>() * epsilon<T>()),
                              scalar_bits<T>() - 1, ends);
    return ends;
}

// Where f changes sign between `before` and `after`, to the last bit. The result is a zero of f or lies
// just past the change. False position with the Illinois rule, and bisection when that is slow.
template <class T, class Function>
T refine_root(Function&& f, T before, T value_before, T after, T value_after) {
    const int side_after = sign_of(value_after);
    int last_moved = 0;
    T checked_width = 2 * magnitude(T(after - before));
    for (int round = 1; round < 8 * scalar_bits<T>() + 100; ++round) {
        const T width = after - before;
        const T middle = before + width / 2;
        if (middle == before || middle == after) break;
        T next = before + width * (value_before / (value_before - value_after));
        // A guess that lands on an end moves in by an ulp, which usually closes the bracket.
        if (next == before || next == after)
            next += (next == before ? 1 : -1) * sign_of(width) * magnitude(next) * epsilon<T>();
        bool slow = false;
        if (round % 4 == 0) {
            slow = 2 * magnitude(width) > checked_width;
            checked_width = magnitude(width);
        }
        if (slow || sign_of(T(next - before)) * sign_of(T(after - next)) <= 0) next = middle;
        const T value = f(next);
        if (value == 0) return next;
        const int moved = sign_of(value) == side_after ? 1 : -1;
        (moved > 0 ? after : before) = next;
        (moved > 0 ? value_after : value_before) = value;
        if (moved == last_moved) (moved > 0 ? value_before : value_after) /= 2;
        last_moved = moved;
    }
    return after;
}

}  // namespace ulpine
