#include "lib/proof/detail/model.hpp"

#include <algorithm>

namespace ulpine::detail::proof {
namespace {

// Exponents stay within this, so that a sum of two fits a long.
constexpr long widest_exponent = 1L << 40;

long log_size_of(const Model& a) { return a.length() > 0 ? a.polynomial.log_size() : -widest_exponent; }

BinaryNumber binary_number(const arf_struct& value) {
    if (arf_is_special(&value) != 0) return {};
    mp_srcptr limbs = nullptr;
    mp_size_t count = 0;
    ARF_GET_MPN_READONLY(limbs, count, &value);
    // Beyond these ends a coefficient makes the model unknown, or is dropped whole.
    const long top = COEFF_IS_MPZ(value.exp) ? 4 * widest_exponent * fmpz_sgn(&value.exp) : value.exp;
    return {{limbs, limbs + count}, top - GMP_LIMB_BITS * count, arf_sgn(&value) < 0};
}

}  // namespace

Interval Model::range() const {
    Ball value = coefficient(0);
    arb_add_error_mag(value, norm(1) + remainder);
    return to_interval(value);
}

Interval Model::at(const Interval& s) const {
    Ball value = polynomial.at(to_ball(s), WorkingBits::current() + 16);
    arb_add_error_mag(value, remainder);
    return to_interval(value);
}

Model ModelArithmetic::cut(Model a) const {
    const long size = log_size_of(a);
    if (size > widest_exponent || !a.remainder.is_finite()) return Model::unknown();
    a.polynomial.cut(order, std::max(size - bits, -widest_exponent), a.remainder);
    return a;
}

Model ModelArithmetic::number(long value) const {
    Ball exact;
    arb_set_si(exact, value);
    return constant(exact);
}

Model ModelArithmetic::from(std::span<const BinaryNumber> coefficients) const {
    long size = -widest_exponent;
    for (const BinaryNumber& number : coefficients) {
        if (!number.limbs.empty()) size = std::max(size, number.top());
    }
    if (size > widest_exponent) return Model::unknown();
    Model result;
    result.polynomial = FixedPolynomial(coefficients, size - bits, result.remainder);
    return result;
}

Model ModelArithmetic::from(std::span<const arb_struct> coefficients) const {
    std::vector<BinaryNumber> middles;
    middles.reserve(coefficients.size());
    Bound radius;
    for (const arb_struct& coefficient : coefficients) {
        if (arb_is_finite(&coefficient) == 0) return Model::unknown();
        middles.push_back(binary_number(coefficient.mid));
        mag_add(radius, radius, &coefficient.rad);
    }
    Model result = from(middles);
    result.remainder += radius;
    return result;
}

Model ModelArithmetic::combined(const Model& a, const Model& b, int sign_of_b) const {
    Model result{.remainder = a.remainder + b.remainder};
    const long lowest = std::max(log_size_of(a), log_size_of(b)) - bits;
    result.polynomial = FixedPolynomial::sum(a.polynomial, b.polynomial, sign_of_b, lowest, result.remainder);
    return cut(std::move(result));
}

// u v - A B = (u - A) v + A (v - B).
Model ModelArithmetic::product(const Model& a, const Model& b) const {
    Model result;
    if (!a.remainder.is_zero()) result.remainder += a.remainder * b.size();
    if (!b.remainder.is_zero()) result.remainder += a.norm() * b.remainder;
    const long lowest = log_size_of(a) + log_size_of(b) - bits;
    result.polynomial = FixedPolynomial::product(a.polynomial, b.polynomial, lowest, result.remainder);
    return cut(std::move(result));
}

Model ModelArithmetic::integral(const Model& a) const {
    BallPolynomial terms;
    for (long k = a.length() - 1; k >= 0; --k) arb_poly_set_coeff_arb(terms, k, a.coefficient(k));
    arb_poly_integral(terms, terms, bits + 8);
    Model result = from({terms->coeffs, static_cast<std::size_t>(terms->length)});
    result.remainder += a.remainder;
    return cut(std::move(result));
}

}  // namespace ulpine::detail::proof
