#include "lib/expr/constant.hpp"

#include <array>

#include "lib/expr/print.hpp"
#include "precision/errors.hpp"
#include "precision/log_size.hpp"

namespace ulpine {
namespace {

constexpr std::array spare_bits{64L, 512L, 4096L, ConstantEvaluator::most_spare_bits};

// The rounding error of the last width, or a root of it.
bool is_vanishing(const Interval& value) {
    return value.is_bounded() &&
           log_size(magnitudes(value).high) < -0.25 * ConstantEvaluator::most_spare_bits;
}

Mpfr fraction_to_mpfr(const Rational& value, long bits) {
    Mpfr result = mpfr_zero(bits);
    // Whole and binary numbers, as those from arrays are, need no division.
    if (const mpz_srcptr denominator = value.get_den_mpz_t(); mpz_popcount(denominator) == 1) {
        mpfr_set_z_2exp(raw(result), value.get_num_mpz_t(), -static_cast<long>(mpz_scan1(denominator, 0)),
                        MPFR_RNDN);
    } else {
        mpfr_set_q(raw(result), value.get_mpq_t(), MPFR_RNDN);
    }
    return result;
}

}  // namespace

const Interval& ConstantEvaluator::at_width(const Expr& constant, long bits, bool last) {
    auto& known = known_[{bits, last}];
    if (const auto found = known.find(constant.identity()); found != known.end()) return found->second.second;
    Interval value;
    if (constant.kind() != Expr::Kind::operation) {
        value = constant.is_number() ? Interval::of(constant.value()) : Interval::pi();
    } else {
        const Interval& left = at_width(constant.left(), bits, last);
        value = ulpine::enclose(constant.op(), left, at_width(constant.right(), bits, last));
        // max(pi, pi) needs the sign of a difference that no precision shows to be zero.
        if (last && is_switch(constant.op())) {
            const Interval jump = constant.is(Op::floor) ? Interval::of(value.high) : Interval();
            if (const Interval gap = left - jump; gap.sign() == 0 && is_vanishing(gap)) {
                value = ulpine::enclose(constant.op(), jump, jump);
                value.doubtful = !gap.is_zero();
            }
        }
    }
    return known.emplace(constant.identity(), std::pair(constant, std::move(value))).first->second.second;
}

Interval ConstantEvaluator::enclose(const Expr& constant, long bits) {
    if (!constant.is_constant()) throw InputError("'" + to_text(constant) + "' is not a constant");
    Interval value;
    for (const long extra : spare_bits) {
        const WorkingBits width(bits + extra);
        value = at_width(constant, bits + extra, extra == most_spare_bits);
        const bool is_narrow = value.is_bounded() &&
                               ldexp(value.high - value.low, static_cast<int>(bits)) <= magnitudes(value).low;
        if (value.is_empty() || (is_narrow && !value.doubtful)) break;
    }
    const WorkingBits width(bits);
    return value + Interval();
}

Mpfr ConstantEvaluator::operator()(const Expr& constant, long bits) {
    if (constant.is_number()) return fraction_to_mpfr(constant.value(), bits);
    if (!constant.is_constant()) throw InputError("'" + to_text(constant) + "' is not a constant");
    bool finite = false;
    for (const long extra : spare_bits) {
        const WorkingBits width(bits + extra);
        const bool last = extra == most_spare_bits;
        const Interval& value = at_width(constant, bits + extra, last);
        if (value.is_empty()) break;
        finite = value.is_bounded();
        if (!finite || (value.doubtful && !last)) continue;
        if (value.is_zero() || (last && value.sign() == 0 && is_vanishing(value))) return mpfr_zero(bits);
        // At the last width a value that lies on a tie may round either way.
        const bool on_tie =
            last && ldexp(value.high - value.low, static_cast<int>(bits) + 64) < magnitudes(value).low;
        if (on_tie || rounded(value.low, bits) == rounded(value.high, bits))
            return rounded(value.middle(), bits);
    }
    throw InputError("'" + to_text(constant) +
                     (finite
                          ? "' loses more than " + std::to_string(most_spare_bits) + " bits to cancellation"
                          : "' has no finite value"));
}

int constant_sign(const Expr& constant) {
    return constant.is_number() ? sgn(constant.value()) : sign_of(evaluate(constant, 16));
}

Expr exact_sign(const Expr& value) {
    const auto step = [](const std::vector<Expr>& values) {
        return std::vector{values[0].is_constant() ? Expr(constant_sign(values[0])) : sign(values[0])};
    };
    return Expr::deferred(step, {value})[0];
}

double approximate(const Expr& constant) { return static_cast<double>(evaluate(constant, 53)); }

Expr exactly(const Mpfr& value) {
    if (!is_finite(value)) throw InputError("expected a finite number, not " + to_decimal(value));
    Rational fraction;
    mpfr_get_q(fraction.get_mpq_t(), raw(value));
    return fraction;
}

Expr Expr::of_binary(long double value) {
    if (!std::isfinite(value)) throw InputError("a number of the problem is not finite");
    const WorkingBits width(std::numeric_limits<long double>::digits);
    return exactly(Mpfr(value));
}

}  // namespace ulpine
