#pragma once

// How errors grow over a step: e' = A(s) e + d(s) on [0, 1], for any A that the couplings hold.

#include <optional>

#include "lib/proof/detail/model.hpp"

namespace ulpine::detail::proof {

// An entry of A that is not zero.
struct Coupling {
    int row;
    int column;
    Model model;
    Bound size;
};

// A bound on exp(|A|) b, and so on |e(s)| if b bounds |e(0)| plus the integral of |d|. Empty if A is too
// large.
std::optional<Bounds> amplified(std::span<const Coupling> couplings, const Bounds& b);

// A matrix F for which e(s) = F e(0) + rest.
struct Transition {
    std::vector<Ball> matrix{};  // by rows
    Bounds rest{};
    // Estimates, in log sizes, of what the rest adds to the errors: in all, and because the series of F was
    // cut.
    double log_loss = 0;
    double log_series_loss = 0;
};

// `start` bounds |e(0)|, `defect` what enters during the step, and `tube` is their sum, amplified.
std::optional<Transition> transition(std::span<const Coupling> couplings, const Bounds& start,
                                     const Bounds& defect, const Bounds& tube, int order, const Mpfr& s);

}  // namespace ulpine::detail::proof
