#include "lib/integrate/methods/gauss_tableau.hpp"

#include "precision/log_size.hpp"

namespace ulpine {
namespace {

// P_0(x) .. P_degree(x).
std::vector<Mpfr> legendre_values(int degree, const Mpfr& x) {
    std::vector<Mpfr> values{Mpfr(1), x};
    for (int k = 1; k < degree; ++k)
        values.push_back(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1));
    return values;
}

Mpfr legendre_slope(int degree, const std::vector<Mpfr>& values) {
    return degree * (values[1] * values[degree] - values[degree - 1]) / (values[1] * values[1] - 1);
}

// Newton's method from -cos(pi numerator / denominator). `change_of` takes the values at a point.
template <class Change>
Mpfr root_near(long numerator, long denominator, int degree, Change change_of) {
    const int bits = WorkingBits::current();
    for (Mpfr x = rounded(-cos(pi(64) * numerator / denominator), bits);;) {
        const Mpfr change = change_of(legendre_values(degree, x));
        x -= change;
        if (log_size(change) < 24 - bits) return x;
    }
}

// Root number `index`, counted from -1.
Mpfr legendre_root(int degree, int index) {
    return root_near(4L * index + 3, 4L * degree + 2, degree,
                     [&](const auto& values) { return values[degree] / legendre_slope(degree, values); });
}

// The same of P_degree - P_(degree - 1).
Mpfr radau_root(int degree, int index) {
    return root_near(4L * index + 3, 4L * degree, degree, [&](const auto& p) {
        return (p[degree] - p[degree - 1]) * (1 + p[1]) / (degree * (p[degree] + p[degree - 1]));
    });
}

}  // namespace

// The Lagrange polynomial of node j is b_j times the sum of (2k + 1) P_k(x_j) P_k(x), and
// (2k + 1) P_k integrates to P_(k+1) - P_(k-1).
GaussTableau::GaussTableau(int stages, int bits) {
    const WorkingBits width(bits + 96);
    std::vector<std::vector<Mpfr>> values;
    for (int i = 0; i < stages; ++i) {
        const Mpfr x = legendre_root(stages, i);
        values.push_back(legendre_values(stages, x));
        const Mpfr slope = legendre_slope(stages, values.back());
        nodes.push_back((x + 1) / 2);
        weights.push_back(1 / ((1 - x * x) * slope * slope));
    }
    for (int i = 0; i < stages; ++i) {
        for (int j = 0; j < stages; ++j) {
            Mpfr integral = values[i][1] + 1;
            for (int k = 1; k < stages; ++k) integral += values[j][k] * (values[i][k + 1] - values[i][k - 1]);
            matrix.push_back(weights[j] * integral / 2);
        }
    }
}

RadauTableau::RadauTableau(int stages, int bits) {
    const WorkingBits width(bits + 96);
    std::vector<Mpfr> points{Mpfr(0)};
    for (int i = 0; i < stages; ++i)
        points.push_back(i + 1 < stages ? (radau_root(stages, i) + 1) / 2 : Mpfr(1));
    nodes.assign(points.begin() + 1, points.end());
    for (const Mpfr& point : points) {
        Mpfr product(1);
        for (const Mpfr& other : points) product *= &other == &point ? Mpfr(1) : point - other;
        weights.push_back(1 / product);
    }
    for (int i = 0; i <= stages; ++i) {
        Mpfr own(0);
        for (int j = 0; j <= stages; ++j) own += j == i ? Mpfr(0) : 1 / (points[i] - points[j]);
        for (int j = 1; j <= stages; ++j)
            slopes.push_back(j == i ? own : weights[j] / weights[i] / (points[i] - points[j]));
    }
}

}  // namespace ulpine
