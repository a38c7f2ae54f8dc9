#include "lib/reference/metric.hpp"

#include "lib/expr/constant.hpp"
#include "lib/expr/suggest.hpp"
#include "lib/expr/transform.hpp"
#include "lib/models/particle_quantities.hpp"
#include "precision/errors.hpp"

namespace ulpine {

Mpfr distance_between(const MetricValues& a, const MetricValues& b) {
    if (a.empty() || b.empty()) return from_decimal("inf", 53);
    Mpfr largest = mpfr_zero(53);
    for (std::size_t i = 0; i < a.size(); ++i) largest = std::max(largest, rounded(abs(a[i] - b[i]), 53));
    return largest;
}

namespace {

const Invariant* find_among(const std::vector<Invariant>& invariants, const std::string& name) {
    if (name == state_metric) return nullptr;
    std::vector<std::string> choices{state_metric};
    for (const Invariant& invariant : invariants) {
        if (invariant.name == name) return &invariant;
        if (std::ranges::count(choices, invariant.name) == 0) choices.push_back(invariant.name);
    }
    throw InputError("--metric: must be " + alternatives(choices) + ", not " + in_quotes(name) +
                     suggestion(name, choices));
}

}  // namespace

const Invariant* find_metric(const Problem& problem, const std::string& name) {
    return find_among(problem.invariants, name);
}

std::optional<Expr> metric_value(const Problem& problem, const std::string& name) {
    if (name == state_metric) return std::nullopt;
    std::vector<Invariant> all = problem.invariants;
    for (const auto& [own, value] : particle_quantities(problem)) all.push_back({own, value});
    return find_among(all, name)->value;
}

Metric::Metric(const Problem& problem, const std::string& name, std::vector<Mpfr> scales, int bits)
    : invariant_(metric_value(problem, name)),
      initial_(problem.system.initial),
      scales_(std::move(scales)),
      bits_(bits) {
    if (!invariant_) return;
    try {
        const Mpfr start = abs(evaluate(at_start(problem.system, *invariant_), 53));
        scales_ = {start == 0 ? Mpfr(1) : start};
    } catch (const InputError&) {
        throw InputError("--metric: " + in_quotes(name) + " has no value at the start");
    }
}

MetricValues Metric::read(const Expr& time, const std::vector<Mpfr>& state) const {
    MetricValues reading;
    if (!invariant_) {
        reading.reserve(state.size());
        for (std::size_t i = 0; i < state.size(); ++i)
            reading.push_back(rounded(state[i], bits_) / scales_[i]);
        return reading;
    }
    Substitution at_state([&](const Expr& leaf) -> Expr {
        if (leaf.kind() == Expr::Kind::variable) return exactly(state[leaf.index()]);
        if (leaf.kind() == Expr::Kind::initial_value) return initial_[leaf.index()];
        return leaf.kind() == Expr::Kind::time ? time : 0;
    });
    try {
        return {evaluate(at_state(*invariant_), bits_) / scales_[0]};
    } catch (const InputError&) {
        return {};  // the state has left the invariant's domain
    }
}

}  // namespace ulpine
