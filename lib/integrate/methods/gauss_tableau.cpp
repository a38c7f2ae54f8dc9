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

// Newton's method from the usual estimate of root number `index`, counted from -1.
Mpfr legendre_root(int degree, int index) {
    const int bits = WorkingBits::current();
    Mpfr x = rounded(-cos(pi(64) * (4 * index + 3) / (4 * degree + 2)), bits);
    for (;;) {
        const std::vector<Mpfr> values = legendre_values(degree, x);
        const Mpfr change = values[degree] / legendre_slope(degree, values);
        x -= change;
        if (log_size(change) < 24 - bits) return x;
    }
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

}  // namespace ulpine
