#include "lib/proof/detail/guesses.hpp"

#include <algorithm>

namespace ulpine::detail::proof {
namespace {

long exponent_of(arb_srcptr x) {
    return arf_is_special(&x->mid) != 0 ? -(1L << 50) : std::clamp<long>(x->mid.exp, -(1L << 50), 1L << 50);
}

// The terms of a series, as midpoints alone.
class Terms {
public:
    explicit Terms(const ModelArithmetic& arithmetic) : arithmetic_(arithmetic) {
        arb_poly_fit_length(terms_, length());
    }
    Terms(const ModelArithmetic& arithmetic, const Model& u) : Terms(arithmetic) {
        const Model kept = arithmetic.cut({u.polynomial});
        used_ = kept.length();
        for (long k = 0; k < used_; ++k) arb_swap((*this)[k], kept.coefficient(k));
    }

    long length() const { return arithmetic_.order + 1; }
    long used() const { return used_; }
    arb_ptr operator[](long k) { return terms_->coeffs + k; }

    long bits() const { return arithmetic_.bits + 12; }

    // The bits that a sum of products needs, to be as accurate as the first terms once it is over 2^divisor.
    long bits_for(Terms& a, Terms& b, long k, long count, long divisor) {
        long largest = -ARF_PREC_EXACT / 2;
        for (long j = 1; j <= count; ++j)
            largest = std::max(largest, exponent_of(a[j]) + exponent_of(b[k - j]));
        const long first =
            k > 1 ? std::max(exponent_of((*this)[0]), exponent_of((*this)[1])) : exponent_of((*this)[0]);
        return std::min(std::max(bits() + largest - divisor - first, 16L), bits());
    }

    Model model() {
        for (long k = 0; k < length(); ++k) mag_zero(&(*this)[k]->rad);
        Model result = arithmetic_.from({terms_->coeffs, static_cast<std::size_t>(length())});
        result.remainder = {};
        return result;
    }

private:
    const ModelArithmetic& arithmetic_;
    BallPolynomial terms_;
    long used_ = 0;
};

// w[k] = the sum of a[j] b[k - j] over j >= 1, times `factor` or over k.
void convolve(Terms& w, long k, Terms& a, Terms& b, arb_srcptr factor) {
    const long count = std::clamp(a.used() - 1, 0L, k);
    const long bits = w.bits_for(a, b, k, count, factor != nullptr ? -exponent_of(factor) : 0);
    arb_approx_dot(w[k], nullptr, 0, a[1], 1, b[k - 1], -1, count, bits);
    if (factor != nullptr) {
        arf_mul(&w[k]->mid, &w[k]->mid, &factor->mid, bits, ARF_RND_DOWN);
    } else {
        arf_div_si(&w[k]->mid, &w[k]->mid, k, bits, ARF_RND_DOWN);
    }
}

void multiply_by_order(Terms& u) {
    for (long k = 1; k < u.used(); ++k) arf_mul_si(&u[k]->mid, &u[k]->mid, k, ARF_PREC_EXACT, ARF_RND_DOWN);
}

}  // namespace

Model guess_reciprocal(const ModelArithmetic& arithmetic, const Model& u) {
    Terms a(arithmetic, u), w(arithmetic);
    Ball factor;
    arb_inv(w[0], a[0], w.bits());
    arb_neg(factor, w[0]);
    for (long k = 1; k < w.length(); ++k) convolve(w, k, a, w, factor);
    return w.model();
}

Model guess_square_root(const ModelArithmetic& arithmetic, const Model& u) {
    Terms a(arithmetic, u), w(arithmetic);
    Ball factor;
    arb_sqrt(w[0], a[0], w.bits());
    arb_inv(factor, w[0], w.bits());
    // w[k] w[0] = a[k] / 2 - each product of two earlier terms once, and half a square.
    for (long k = 1; k < w.length(); ++k) {
        if (k % 2 == 0) arf_submul(&a[k]->mid, &w[k / 2]->mid, &w[k / 2]->mid, w.bits(), ARF_RND_DOWN);
        arb_mul_2exp_si(a[k], a[k], -1);
        arb_approx_dot(w[k], nullptr, 0, w[1], 1, w[k - 1], -1, (k - 1) / 2,
                       w.bits_for(w, w, k, (k - 1) / 2, exponent_of(w[0])));
        arf_sub(&w[k]->mid, &a[k]->mid, &w[k]->mid, w.bits(), ARF_RND_DOWN);
        arf_mul(&w[k]->mid, &w[k]->mid, &factor->mid, w.bits(), ARF_RND_DOWN);
    }
    return w.model();
}

Model guess_exponential(const ModelArithmetic& arithmetic, const Model& u) {
    Terms a(arithmetic, u), w(arithmetic);
    arb_exp(w[0], a[0], w.bits());
    multiply_by_order(a);
    for (long k = 1; k < w.length(); ++k) convolve(w, k, a, w, nullptr);
    return w.model();
}

std::pair<Model, Model> guess_sine_and_cosine(const ModelArithmetic& arithmetic, const Model& u,
                                              bool hyperbolic) {
    Terms a(arithmetic, u), s(arithmetic), c(arithmetic);
    (hyperbolic ? arb_sinh_cosh : arb_sin_cos)(s[0], c[0], a[0], s.bits());
    multiply_by_order(a);
    for (long k = 1; k < s.length(); ++k) {
        convolve(s, k, a, c, nullptr);
        convolve(c, k, a, s, nullptr);
        if (!hyperbolic) arb_neg(c[k], c[k]);
    }
    return {s.model(), c.model()};
}

}  // namespace ulpine::detail::proof
