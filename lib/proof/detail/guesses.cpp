#include "lib/proof/detail/guesses.hpp"

#include <algorithm>
#include <cmath>

namespace ulpine::detail::proof {
namespace {

long exponent_of(arb_srcptr x) {
    return arf_is_special(&x->mid) != 0 ? -(1L << 50) : std::clamp<long>(x->mid.exp, -(1L << 50), 1L << 50);
}

Model kept(const ModelArithmetic& arithmetic, const Model& u) {
    return {arithmetic.cut({u.polynomial}).polynomial};
}

// Wider reciprocals and roots come from narrower ones by Newton's method, whose products are far quicker than
// Arb's sums.
constexpr int most_bits_in_doubles = 56;

// The terms up to `order`, over 2^exponent, which is even.
std::pair<std::vector<double>, long> in_doubles(const Model& u, int order) {
    const long exponent = u.length() > 0 ? u.polynomial.log_size() / 2 * 2 : 0;
    std::vector<double> terms(order + 1);
    for (long k = 0; k < std::min(u.length(), std::ssize(terms)); ++k)
        terms[k] = u.polynomial.approximate(k, -exponent);
    return {std::move(terms), exponent};
}

// Times 2^exponent. Terms that are not finite are left out.
Model from_doubles(const ModelArithmetic& arithmetic, const std::vector<double>& terms, long exponent) {
    std::vector<mp_limb_t> limbs(terms.size());
    std::vector<BinaryNumber> numbers(terms.size());
    for (std::size_t k = 0; k < terms.size(); ++k) {
        if (!std::isnormal(terms[k])) continue;
        int own = 0;
        limbs[k] = static_cast<mp_limb_t>(std::frexp(std::abs(terms[k]), &own) * 0x1p64);
        numbers[k] = {{&limbs[k], 1}, exponent + own - 64, terms[k] < 0};
    }
    return {arithmetic.from(numbers).polynomial};
}

// The sum of a[j] b[k - j] for j from 1 to `last`.
double products_for(std::size_t k, std::size_t last, const std::vector<double>& a,
                    const std::vector<double>& b) {
    double sum = 0;
    for (std::size_t j = last; j >= 1; --j) sum += a[j] * b[k - j];
    return sum;
}

// The terms of a series, as midpoints alone.
class Terms {
public:
    explicit Terms(const ModelArithmetic& arithmetic) : arithmetic_(arithmetic) {
        arb_poly_fit_length(terms_, length());
    }
    Terms(const ModelArithmetic& arithmetic, const Model& u) : Terms(arithmetic) {
        const Model head = kept(arithmetic, u);
        used_ = head.length();
        for (long k = 0; k < used_; ++k) arb_swap((*this)[k], head.coefficient(k));
    }

    long length() const { return arithmetic_.order + 1; }
    long used() const { return used_; }
    arb_ptr operator[](long k) { return terms_->coeffs + k; }

    long bits() const { return arithmetic_.bits + 12; }

    // The bits that a sum of products needs, to be as accurate as the first terms.
    long bits_for(Terms& a, Terms& b, long k, long count) {
        long largest = -ARF_PREC_EXACT / 2;
        for (long j = 1; j <= count; ++j)
            largest = std::max(largest, exponent_of(a[j]) + exponent_of(b[k - j]));
        const long first =
            k > 1 ? std::max(exponent_of((*this)[0]), exponent_of((*this)[1])) : exponent_of((*this)[0]);
        return std::min(std::max(bits() + largest - first, 16L), bits());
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

// w[k] = the sum of a[j] b[k - j] over j >= 1, over k.
void convolve(Terms& w, long k, Terms& a, Terms& b) {
    const long count = std::clamp(a.used() - 1, 0L, k);
    const long bits = w.bits_for(a, b, k, count);
    arb_approx_dot(w[k], nullptr, 0, a[1], 1, b[k - 1], -1, count, bits);
    arf_div_si(&w[k]->mid, &w[k]->mid, k, bits, ARF_RND_DOWN);
}

void multiply_by_order(Terms& u) {
    for (long k = 1; k < u.used(); ++k) arf_mul_si(&u[k]->mid, &u[k]->mid, k, ARF_PREC_EXACT, ARF_RND_DOWN);
}

}  // namespace

Model guess_reciprocal(const ModelArithmetic& arithmetic, const Model& u) {
    if (arithmetic.bits > most_bits_in_doubles) {
        const Model w = guess_reciprocal(arithmetic.for_guesses(), u);
        const Model r =
            arithmetic.difference(arithmetic.number(1), arithmetic.product(kept(arithmetic, u), w));
        return {arithmetic.sum(w, arithmetic.for_corrections().product(w, {r.polynomial})).polynomial};
    }
    const auto [a, exponent] = in_doubles(u, arithmetic.order);
    std::vector<double> w(a.size());
    w[0] = 1 / a[0];
    for (std::size_t k = 1; k < w.size(); ++k) w[k] = -w[0] * products_for(k, k, a, w);
    return from_doubles(arithmetic, w, -exponent);
}

Model guess_square_root(const ModelArithmetic& arithmetic, const Model& u) {
    if (arithmetic.bits > most_bits_in_doubles) {
        const ModelArithmetic half = arithmetic.for_guesses();
        const Model w = guess_square_root(half, u);
        const Model r = arithmetic.difference(kept(arithmetic, u), arithmetic.product(w, w));
        const Model inverse = guess_reciprocal(half, half.sum(w, w));
        return {arithmetic.sum(w, arithmetic.for_corrections().product(inverse, {r.polynomial})).polynomial};
    }
    const auto [a, exponent] = in_doubles(u, arithmetic.order);
    std::vector<double> w(a.size());
    w[0] = std::sqrt(a[0]);
    for (std::size_t k = 1; k < w.size(); ++k) w[k] = (a[k] - products_for(k, k - 1, w, w)) / (2 * w[0]);
    return from_doubles(arithmetic, w, exponent / 2);
}

Model guess_exponential(const ModelArithmetic& arithmetic, const Model& u) {
    Terms a(arithmetic, u), w(arithmetic);
    arb_exp(w[0], a[0], w.bits());
    multiply_by_order(a);
    for (long k = 1; k < w.length(); ++k) convolve(w, k, a, w);
    return w.model();
}

std::pair<Model, Model> guess_sine_and_cosine(const ModelArithmetic& arithmetic, const Model& u,
                                              bool hyperbolic) {
    Terms a(arithmetic, u), s(arithmetic), c(arithmetic);
    (hyperbolic ? arb_sinh_cosh : arb_sin_cos)(s[0], c[0], a[0], s.bits());
    multiply_by_order(a);
    for (long k = 1; k < s.length(); ++k) {
        convolve(s, k, a, c);
        convolve(c, k, a, s);
        if (!hyperbolic) arb_neg(c[k], c[k]);
    }
    return {s.model(), c.model()};
}

}  // namespace ulpine::detail::proof
