#include "studies/validate/rows/state_functions.hpp"

#include "lib/kernels/bound_tape.hpp"

namespace ulpine::detail::validation {
namespace {

// Within one unit in the last place; mpfr_get_ld would take longer than the evaluation.
long double leading_limb_of(const Mpfr& value) {
    if (!mpfr_regular_p(raw(value))) return static_cast<long double>(value);
    const auto* limbs = static_cast<const mp_limb_t*>(mpfr_custom_get_significand(raw(value)));
    const mp_limb_t leading = limbs[(bits_of(value) - 1) / GMP_NUMB_BITS];
    const long double size = std::ldexp(static_cast<long double>(leading),
                                        static_cast<int>(mpfr_get_exp(raw(value))) - GMP_NUMB_BITS);
    return mpfr_signbit(raw(value)) ? -size : size;
}

}  // namespace

StateFunctions::StateFunctions(int variable_count, std::span<const Expr> expressions, int bits)
    : bits_(bits) {
    const WorkingBits width(bits);
    Rounder<Mpfr> round;
    functions_ = std::make_unique<Functions<Mpfr>>(variable_count, expressions, round);
}

StateFunctions::~StateFunctions() = default;

void StateFunctions::evaluate(const Mpfr& time, const std::vector<Mpfr>& state) {
    const WorkingBits width(bits_);
    functions_->evaluate({time, Mpfr()}, state.data());
}

const Mpfr& StateFunctions::operator[](int index) const { return (*functions_)[index]; }

QuickFunctions::QuickFunctions(int variable_count, std::span<const Expr> expressions)
    : state_(variable_count) {
    Rounder<long double> round;
    functions_ = std::make_unique<Functions<long double>>(variable_count, expressions, round);
}

QuickFunctions::~QuickFunctions() = default;

void QuickFunctions::set(int variable, const Mpfr& value) { state_[variable] = leading_limb_of(value); }

void QuickFunctions::evaluate(const Mpfr& time) {
    functions_->evaluate({leading_limb_of(time), 0}, state_.data());
}

long double QuickFunctions::operator[](int index) const { return (*functions_)[index]; }

}  // namespace ulpine::detail::validation
