#include "studies/validate/rows/drift.hpp"

#include <utility>

#include "lib/expr/constant.hpp"
#include "lib/expr/transform.hpp"
#include "precision/errors.hpp"
#include "precision/scalar.hpp"

namespace ulpine::detail::validation {
namespace {

// The invariant's signed error as a function of the row, if the table can tell it.
std::optional<Expr> error_of(const Invariant& invariant, const System& system,
                             const std::vector<bool>& present) {
    // The distance from an exact orbit would only repeat the digits.
    if (depends_on(invariant.value, Expr::Kind::time_remainder)) return std::nullopt;
    bool complete = true;
    Substitution bind([&](const Expr& leaf) {
        if (leaf.kind() == Expr::Kind::variable && !present[leaf.index()]) complete = false;
        return leaf.kind() == Expr::Kind::initial_value ? system.initial[leaf.index()] : leaf;
    });
    try {
        const Expr value = bind(invariant.value);
        const Expr start = at_start(system, value);
        if (!complete) return std::nullopt;
        return constant_sign(start) == 0 ? value : (value - start) * (1 / start);
    } catch (const InputError&) {
        return std::nullopt;  // it has no value at the start
    }
}

// Within one unit in the last place; mpfr_get_ld would take longer than the evaluation.
long double leading_limb_of(const Mpfr& value) {
    if (!mpfr_regular_p(raw(value))) return static_cast<long double>(value);
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    const mp_limb_t leading = limbs[(bits_of(value) - 1) / GMP_NUMB_BITS];
    const long double size = std::ldexp(static_cast<long double>(leading),
                                        static_cast<int>(mpfr_get_exp(raw(value))) - GMP_NUMB_BITS);
    return mpfr_signbit(raw(value)) ? -size : size;
}

// A NaN sticks, so that a maximum never hides one.
void keep_larger_size(Mpfr& largest, const Mpfr& value) {
    if (!is_finite(largest)) return;
    if (!is_finite(value) || mpfr_cmpabs(raw(value), raw(largest)) > 0) largest = abs(value);
}

}  // namespace

DriftMeter::DriftMeter(const Problem& problem, const ColumnMap& columns, int bits, bool narrow)
    : columns_(columns), state_(problem.system.size(), mpfr_zero(bits)), quick_state_(state_.size()) {
    std::vector<bool> present(problem.system.size());
    for (const ColumnUse& use : columns.values) present[use.variable] = true;
    std::vector<Expr> errors;
    for (const Invariant& invariant : problem.invariants) {
        if (const std::optional<Expr> error = error_of(invariant, problem.system, present)) {
            errors.push_back(*error);
            drifts_.push_back({invariant.name, {}, {}, {}});
        }
    }
    recent_.resize(errors.size());
    quick_recent_.resize(errors.size());
    if (errors.empty()) return;
    errors_.emplace(problem.system.size(), errors, bits);
    try {
        Rounder<long double> round;
        if (narrow) quick_errors_.emplace(problem.system.size(), errors, round);
    } catch (const InputError&) {
        quick_errors_.reset();  // a constant is out of range
    }
}

void DriftMeter::add_row(const Mpfr& time, const std::vector<Mpfr>& values) {
    if (!errors_) return;
    if (!quick_errors_) return add_exactly(time, values);
    for (std::size_t i = 0; i < values.size(); ++i)
        quick_state_[columns_.values[i].variable] = leading_limb_of(values[i]);
    quick_errors_->evaluate({leading_limb_of(time), 0}, quick_state_.data());
    for (int i = 0; i < std::ssize(quick_recent_); ++i) {
        const long double size = std::abs((*quick_errors_)[i]);
        if (!std::isfinite(size)) return add_exactly(time, values);
        quick_recent_[i] = std::max(quick_recent_[i], size);
    }
}

void DriftMeter::add_exactly(const Mpfr& time, const std::vector<Mpfr>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) state_[columns_.values[i].variable] = values[i];
    errors_->evaluate(time, state_);
    for (int i = 0; i < std::ssize(recent_); ++i) keep_larger_size(recent_[i], (*errors_)[i]);
}

void DriftMeter::keep_row(const Mpfr& time, const std::vector<Mpfr>& values,
                          const std::vector<Mpfr>& reference) {
    if (!errors_) return;
    add_exactly(time, values);
    for (int i = 0; i < std::ssize(drifts_); ++i) {
        keep_larger_size(recent_[i], Mpfr(std::exchange(quick_recent_[i], 0)));
        drifts_[i].final = abs((*errors_)[i]);
        keep_larger_size(drifts_[i].max, recent_[i]);
        drifts_[i].history.push_back(log10_of(recent_[i]));
        recent_[i] = 0;
    }
    errors_->evaluate(time, reference);
    for (int i = 0; i < std::ssize(drifts_); ++i) keep_larger_size(drifts_[i].reference_max, (*errors_)[i]);
}

}  // namespace ulpine::detail::validation
