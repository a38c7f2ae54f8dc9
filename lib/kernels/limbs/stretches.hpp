#pragma once

#include "lib/kernels/limbs/plan.hpp"

namespace ulpine::detail::limbs {

// Products of neighbours in two Histories, all with one exponent.
struct Stretch {
    const double* left;
    const double* right;
    std::int64_t exponent;
    double factor;  // 1 or 2, of either sign
    int count;
    bool halves_last;
};

// A square has each product twice, but for the one in the middle.
inline int end_of_terms(const Convolution& convolution, int k) {
    return convolution.is_square() ? k / 2 + 1 : k;
}

// Visits terms first .. stop - 1 of order k, split where a run of either factor ends.
template <class Visit>
[[gnu::always_inline]] inline void visit_stretches(const Convolution& convolution, int k, int first, int stop,
                                                   const Visit& visit) {
    const History::Run* left = convolution.left->first_run();
    const History::Run* right = convolution.right->last_run();
    if (first > 1) {
        while (left[1].first <= first) ++left;
        while (right->first > k - first) --right;
    }
    const double* lefts = convolution.left->forward(first);
    const double* rights = convolution.right->mirror(k - first);
    for (int j = first;;) {
        const int right_end = k + 1 - right->first;
        const int end = std::min({left[1].first, right_end, stop});
        visit(Stretch{lefts + (j - first), rights + (j - first), left->exponent + right->exponent,
                      convolution.factor, end - j, convolution.is_square() && 2 * (end - 1) == k});
        if (end == stop) break;
        left += int{left[1].first == end};
        right -= int{right_end == end};
        j = end;
    }
}

}  // namespace ulpine::detail::limbs
