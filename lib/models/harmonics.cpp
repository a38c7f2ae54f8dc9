// With u = (x, y, z)/r^2, s = u.u and w = u_x + i u_y, the harmonic P(n, m) e^(i m phi) / r^(n+1) is
// w^m D(n, m) / r, where D(n, m) is the m-th derivative of Legendre's P_n, made homogeneous in u_z and s. Its
// gradient is made of the harmonics of degree n + 1 and orders m - 1, m and m + 1 (Cunningham, 1970).
//
// A Taylor step pays for each product of two series, and far less for a constant factor. So the sums over n
// come first, with constant weights, and only these sums are multiplied by the powers of w.

#include "lib/models/harmonics.hpp"

#include <cmath>

#include "lib/expr/complex.hpp"

namespace ulpine {
namespace {

mpz_class factorial_of(int n) { return factorial(mpz_class(n)); }

Rational ratio_of(const mpz_class& above, const mpz_class& below) { return Rational(above) / below; }

int degree_of(std::span<const Expr> coefficients) {
    return static_cast<int>(std::lround(std::sqrt(static_cast<double>(coefficients.size() + 1)))) - 1;
}

// D(n, m) is size(n, m) times the polynomial (n, m), which starts with (2 u_z)^(n-m) and so stays near 1.
class LegendreDerivatives {
public:
    LegendreDerivatives(int degree, const Expr& height, const Expr& square) : columns_(degree + 1) {
        const Expr twice = height + height;
        for (int m = 0; m <= degree; ++m) {
            std::vector<Expr>& column = columns_[m] = {1, twice};
            for (int n = m + 2; n <= degree; ++n) {
                const Expr weight = ratio_of(4 * ((n - 1) * (n - 1) - m * m), (2 * n - 1) * (2 * n - 3));
                column.push_back(twice * column[n - m - 1] - weight * (square * column[n - m - 2]));
            }
        }
    }

    const Expr& polynomial(int n, int m) const { return columns_[m][n - m]; }
    static Rational size(int n, int m) {
        return ratio_of(factorial_of(2 * n), (factorial_of(n) * factorial_of(n - m)) << (2 * n - m));
    }

private:
    std::vector<std::vector<Expr>> columns_;
};

// For each power of w, the terms of a complex sum over n.
class SumsByOrder {
public:
    explicit SumsByOrder(int degree) : real_(degree + 2), imaginary_(degree + 2) {}

    void add(int order, const ComplexExpr& weight, const Expr& polynomial) {
        real_[order].push_back(weight.re * polynomial);
        imaginary_[order].push_back(weight.im_or_zero() * polynomial);
    }
    Expr real(int order) const { return sum(real_[order]); }
    Expr imaginary(int order) const { return sum(imaginary_[order]); }

private:
    std::vector<std::vector<Expr>> real_, imaginary_;
};

// An even power is a square, which takes two products where the next power takes four.
std::vector<ComplexExpr> powers_of(const ComplexExpr& w, int highest) {
    std::vector<ComplexExpr> powers{Expr(1), w};
    for (int m = 2; m <= highest; ++m) {
        const Expr a = powers[m / 2].re, b = powers[m / 2].im_or_zero();
        powers.push_back(m % 2 == 0 ? ComplexExpr((a + b) * (a - b), (a + a) * b) : powers[m - 1] * w);
    }
    return powers;
}

}  // namespace

Vector harmonic_field(std::span<const Expr> coefficients) {
    const int degree = degree_of(coefficients);
    const Vector r = position_variables();
    const Expr length_squared = dot(r, r), over_r = pow(length_squared, Expr(-1) / 2),
               square = over_r * over_r;
    // As products with `square`, each power of u would count as three, and look like a pulse to step control.
    const Vector u{r[0] / length_squared, r[1] / length_squared, r[2] / length_squared};
    const LegendreDerivatives legendre(degree + 1, u[2], square);

    // r (Bx + i By) is the sum over k of raised_k w^k - conj(lowered_k w^k), and r Bz that of Re(level_k
    // w^k).
    SumsByOrder raised(degree), lowered(degree), level(degree);
    for (int n = 1; n <= degree; ++n) {
        for (int m = 0; m <= n; ++m) {
            const Expr schmidt =
                sqrt(Expr(ratio_of((m == 0 ? 1 : 2) * factorial_of(n - m), factorial_of(n + m))));
            const Expr& g = coefficients[gauss_index(n, m)];
            const Expr h = m == 0 ? 0 : coefficients[gauss_index(n, -m)];
            const auto add = [&](SumsByOrder& sums, int order, const Rational& factor) {
                const Expr weight = Rational(factor * LegendreDerivatives::size(n + 1, order));
                sums.add(order, {g * weight * schmidt, -h * weight * schmidt},
                         legendre.polynomial(n + 1, order));
            };
            add(raised, m + 1, ratio_of(1, m == 0 ? 1 : 2));
            add(level, m, n - m + 1);
            if (m > 0) add(lowered, m - 1, ratio_of((n - m + 2) * (n - m + 1), 2));
        }
    }

    const std::vector<ComplexExpr> powers = powers_of({u[0], u[1]}, degree + 1);
    std::array<std::vector<Expr>, 3> terms;
    for (int k = degree + 1; k >= 0; --k) {
        const Expr cosine = powers[k].re, sine = powers[k].im_or_zero();
        const Expr a = raised.real(k), b = raised.imaginary(k), c = lowered.real(k), d = lowered.imaginary(k);
        terms[0].push_back((a - c) * cosine - (b - d) * sine);
        terms[1].push_back((a + c) * sine + (b + d) * cosine);
        terms[2].push_back(level.real(k) * cosine - level.imaginary(k) * sine);
    }
    return over_r * Vector{sum(terms[0]), sum(terms[1]), sum(terms[2])};
}

// A field without divergence that falls as r^-(n+2) is the curl of r x B / n.
Vector harmonic_potential(std::span<const Expr> coefficients) {
    std::vector<Expr> shares(coefficients.begin(), coefficients.end());
    for (int n = 1; n <= degree_of(coefficients); ++n) {
        for (int m = -n; m <= n; ++m) shares[gauss_index(n, m)] /= n;
    }
    return cross(position_variables(), harmonic_field(shares));
}

}  // namespace ulpine
