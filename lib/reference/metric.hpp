#pragma once

#include "lib/models/problem.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// The name of the metric that is no invariant.
inline const std::string state_metric = "state";

// What a metric sees of a state, each value over its scale. Empty if there is none.
using Reading = std::vector<Mpfr>;

// The largest difference, to 53 bits. Infinite if either reading is empty.
Mpfr distance_between(const Reading& a, const Reading& b);

// The invariant of that name, or null for `state`. Throws an InputError that lists the choices.
const Invariant* find_metric(const Problem& problem, const std::string& name);

// Reads the state, or one invariant of it, in `bits` bits, so that the reading adds no error of its own.
class Metric {
public:
    // `scales` has one for each variable. An invariant's is its starting value, or 1 if that is zero.
    Metric(const Problem& problem, const std::string& name, std::vector<Mpfr> scales, int bits);

    Reading read(const Expr& time, const std::vector<Mpfr>& state) const;

private:
    std::optional<Expr> invariant_;
    std::vector<Expr> initial_;
    std::vector<Mpfr> scales_;
    int bits_;
};

}  // namespace ulpine
