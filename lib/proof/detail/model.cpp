#include "lib/proof/detail/model.hpp"

#include <algorithm>
#include <bit>

#include "lib/proof/detail/short_product.hpp"

namespace ulpine::detail::proof {
namespace {

// Exponents stay within this, so that a sum of two fits a long.
constexpr long widest_exponent = 1L << 40;

long width_of(const Model& a) { return std::abs(fmpz_poly_max_bits(a.polynomial)); }

}  // namespace

Bound Model::norm(long first) const {
    Bound total, term;
    for (long k = first; k < length(); ++k) {
        mag_set_fmpz(term, polynomial->coeffs + k);
        total += term;
    }
    mag_mul_2exp_si(total, total, exponent);
    return total;
}

Ball Model::coefficient(long k) const {
    Ball value;
    if (k < length()) arb_set_fmpz(value, polynomial->coeffs + k);
    arb_mul_2exp_si(value, value, exponent);
    return value;
}

Interval Model::range() const {
    Ball value = coefficient(0);
    arb_add_error_mag(value, norm(1) + remainder);
    return to_interval(value);
}

Interval Model::at(const Interval& s) const {
    Ball value;
    if (s.is_point() && s.low == 1) {
        Integer total;
        for (long k = 0; k < length(); ++k) fmpz_add(total, total, polynomial->coeffs + k);
        arb_set_fmpz(value, total);
    } else {
        arb_fmpz_poly_evaluate_arb(value, polynomial, to_ball(s), WorkingBits::current() + 16);
    }
    arb_mul_2exp_si(value, value, exponent);
    arb_add_error_mag(value, remainder);
    return to_interval(value);
}

Model Model::slope() const {
    Model result{.exponent = exponent};
    fmpz_poly_derivative(result.polynomial, polynomial);
    return result;
}

Model ModelArithmetic::cut(Model a) const {
    if (a.exponent > widest_exponent || !a.remainder.is_finite()) return Model::unknown();
    if (a.exponent < -widest_exponent) return {.remainder = a.size()};
    if (a.length() > order + 1) {
        a.remainder += a.norm(order + 1);
        fmpz_poly_truncate(a.polynomial, order + 1);
    }
    const long excess = width_of(a) - bits;
    if (excess <= 0) return a;
    a.exponent += excess;
    long inexact = 0;
    for (fmpz& coefficient : std::span(a.polynomial->coeffs, a.length())) {
        if (fmpz_is_zero(&coefficient) != 0) continue;
        if (static_cast<long>(fmpz_val2(&coefficient)) < excess) ++inexact;
        fmpz_tdiv_q_2exp(&coefficient, &coefficient, excess);
    }
    _fmpz_poly_normalise(a.polynomial);
    a.remainder += Bound(static_cast<double>(inexact), a.exponent);
    return a;
}

Model ModelArithmetic::from(std::span<const arb_struct> coefficients) const {
    Model result;
    Bound largest, size;
    for (const arb_struct& coefficient : coefficients) {
        arb_get_mag(size, &coefficient);
        mag_max(largest, largest, size);
    }
    if (largest.is_zero()) return result;
    if (mag_cmp_2exp_si(largest, widest_exponent) > 0) return Model::unknown();
    result.exponent =
        mag_cmp_2exp_si(largest, -widest_exponent) < 0 ? -widest_exponent : fmpz_get_si(&largest->exp) - bits;
    const auto count = static_cast<long>(coefficients.size());
    fmpz_poly_fit_length(result.polynomial, count);
    long inexact = 0;
    for (long k = 0; k < count; ++k) {
        inexact +=
            arf_get_fmpz_fixed_si(result.polynomial->coeffs + k, &coefficients[k].mid, result.exponent);
        mag_add(result.remainder, result.remainder, &coefficients[k].rad);
    }
    _fmpz_poly_set_length(result.polynomial, count);
    _fmpz_poly_normalise(result.polynomial);
    result.remainder += Bound(static_cast<double>(inexact), result.exponent);
    if (result.length() != 1) return result;
    // A short constant makes its products cheap and exact.
    const auto zeros = static_cast<long>(fmpz_val2(result.polynomial->coeffs));
    fmpz_tdiv_q_2exp(result.polynomial->coeffs, result.polynomial->coeffs, zeros);
    result.exponent += zeros;
    return result;
}

Model ModelArithmetic::negated(Model a) const {
    fmpz_poly_neg(a.polynomial, a.polynomial);
    return a;
}

Model ModelArithmetic::combined(const Model& a, const Model& b, bool subtracts) const {
    const Bound remainder = a.remainder + b.remainder;
    if (b.length() == 0) return cut({a.polynomial, a.exponent, remainder});
    if (a.length() == 0) return cut({(subtracts ? negated(b) : b).polynomial, b.exponent, remainder});
    const long top = std::max(a.exponent + width_of(a), b.exponent + width_of(b));
    Model result{.exponent = std::max(std::min(a.exponent, b.exponent), top + 1 - bits),
                 .remainder = remainder};
    const long count = std::max(a.length(), b.length());
    fmpz_poly_fit_length(result.polynomial, count);
    const auto aligned = [&](const Model& model, long k, Integer& scratch) -> const fmpz* {
        const long shift = model.exponent - result.exponent;
        if (k < model.length() && shift == 0) return model.polynomial->coeffs + k;
        if (k >= model.length())
            fmpz_zero(scratch);
        else if (shift > 0)
            fmpz_mul_2exp(scratch, model.polynomial->coeffs + k, shift);
        else
            fmpz_tdiv_q_2exp(scratch, model.polynomial->coeffs + k, -shift);
        return scratch;
    };
    Integer left, right;
    for (long k = 0; k < count; ++k)
        (subtracts ? fmpz_sub : fmpz_add)(result.polynomial->coeffs + k, aligned(a, k, left),
                                          aligned(b, k, right));
    _fmpz_poly_set_length(result.polynomial, count);
    _fmpz_poly_normalise(result.polynomial);
    for (const Model* model : {&a, &b}) {
        if (model->exponent < result.exponent)
            result.remainder += Bound(static_cast<double>(model->length()), result.exponent);
    }
    return cut(std::move(result));
}

// u v - A B = (u - A) v + A (v - B). The terms of A B beyond the order are bounded by their sizes alone.
Model ModelArithmetic::product(const Model& a, const Model& b) const {
    if (a.length() < b.length()) return product(b, a);
    const long terms = std::bit_width(static_cast<unsigned long>(b.length()));
    const long shift = std::max(width_of(a) + width_of(b) + terms - bits, 0L);
    Model result{short_product(a.polynomial, b.polynomial, order + 1, shift),
                 a.exponent + b.exponent + shift};
    if (shift > 0 && b.length() > 0)
        result.remainder =
            Bound(static_cast<double>(std::min(a.length() + b.length() - 1, order + 1L)), result.exponent);
    // `late` bounds the terms of A that term j of B takes beyond the order, and in the end all of them.
    Bound late, term, beyond, all_of_b;
    for (long j = 0, k = a.length(); j <= order + 1 || j < b.length(); ++j) {
        for (; k > std::max(order + 1 - j, 0L); late += term) mag_set_fmpz(term, a.polynomial->coeffs + --k);
        if (j >= b.length()) continue;
        mag_set_fmpz(term, b.polynomial->coeffs + j);
        mag_addmul(beyond, late, term);
        all_of_b += term;
    }
    result.remainder += beyond * Bound(1.0, a.exponent + b.exponent);
    result.remainder += a.remainder * (all_of_b * Bound(1.0, b.exponent) + b.remainder);
    result.remainder += late * Bound(1.0, a.exponent) * b.remainder;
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
