#pragma once

#include "lib/models/problem.hpp"
#include "precision/mpfr.hpp"

namespace ulpine {

// The name of the metric that is no invariant.
inline const std::string state_metric = "state";

// What an error is relative to: the largest that its variable gets, or the value itself.
enum class Norm { scale, relative };
inline std::string_view name_of(Norm norm) { return norm == Norm::scale ? "scale" : "relative"; }

// What a metric sees of a state, each value over its scale. Empty if there is none.
using MetricValues = std::vector<Mpfr>;
using Reading = MetricValues;  // its name in release 0.1

// The largest difference, to 53 bits. Infinite if either is empty.
Mpfr distance_between(const MetricValues& a, const MetricValues& b);

// The invariant of that name, or null for `state`. Throws an InputError that lists the choices.
const Invariant* find_metric(const Problem& problem, const std::string& name);
// Its value, or that of a particle's named quantity; none for `state`.
std::optional<Expr> metric_value(const Problem& problem, const std::string& name);

// Reads the state, or one invariant of it, in `bits` bits, which are enough to add no error.
class Metric {
public:
    // `scales` has one for each variable. An invariant's is its starting value, or 1 if that is zero.
    Metric(const Problem& problem, const std::string& name, std::vector<Mpfr> scales, int bits);

    MetricValues read(const Expr& time, const std::vector<Mpfr>& state) const;

private:
    std::optional<Expr> invariant_;
    std::vector<Expr> initial_;
    std::vector<Mpfr> scales_;
    int bits_;
};

}  // namespace ulpine
