#include "lib/proof/detail/growth.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace ulpine::detail::proof {
namespace {

// An operation on doubles errs by less than this share in any rounding mode, apart from underflow. All the
// underflow of a step is far below `least`, since its numbers are scaled to be near 1.
constexpr double roundoff = 0x1p-52;
constexpr double least = 0x1p-600;

// Takes in the rounding of a sum of fewer than 2^30 terms that are not negative.
Bound safely(double sum, long exponent) { return Bound(sum * (1 + 0x1p-20) + least, exponent); }

// A coupling in doubles, with each variable in units of its tube.
struct ScaledCoupling {
    std::size_t row;
    std::size_t column;
    std::vector<double> terms{};
    double remainder = 0;
};

ScaledCoupling scaled(const Coupling& coupling, std::span<const long> units) {
    const Model& model = coupling.model;
    const long shift = units[coupling.column] - units[coupling.row];
    ScaledCoupling result{static_cast<std::size_t>(coupling.row), static_cast<std::size_t>(coupling.column)};
    result.terms.reserve(model.length());
    for (long k = 0; k < model.length(); ++k) result.terms.push_back(model.polynomial.approximate(k, shift));
    result.remainder = mag_get_d(model.remainder * Bound(1.0, shift));
    return result;
}

// The terms of F(s), from F' = A F and F(0) = 1. No proof rests on more than their rounding.
std::vector<std::vector<double>> series_of(std::span<const ScaledCoupling> couplings, std::size_t n,
                                           std::size_t order) {
    std::vector<std::vector<double>> terms(order + 1, std::vector<double>(n * n));
    for (std::size_t i = 0; i < n; ++i) terms[0][i * n + i] = 1;
    for (std::size_t k = 0; k < order; ++k) {
        for (const auto& [row, column, a, remainder] : couplings) {
            double* to = &terms[k + 1][row * n];
            for (std::size_t j = 0; j <= k && j < a.size(); ++j) {
                const double *from = &terms[k - j][column * n], factor = a[j];
                for (std::size_t c = 0; c < n; ++c) to[c] += factor * from[c];
            }
        }
        for (double& term : terms[k + 1]) term /= static_cast<double>(k + 1);
    }
    return terms;
}

}  // namespace

// With t_k = |A|^k b / k! and S their sum below N: if (N + 1) t_N <= S, then |A| S <= N S, so the further
// terms fall by N / (N + 1) each and add up to at most S. The factor 2 in the test covers the rounding of S.
std::optional<Bounds> amplified(std::span<const Coupling> couplings, const Bounds& b) {
    Bounds sum = b, term = b;
    for (unsigned long k = 1; k < b.size() + 48; ++k) {
        Bounds next(b.size());
        for (const Coupling& coupling : couplings)
            mag_addmul(next[coupling.row], coupling.size, term[coupling.column]);
        bool settled = true;
        for (std::size_t i = 0; i < b.size(); ++i) {
            mag_div_ui(term[i], next[i], k);
            if (!term[i].is_finite()) return std::nullopt;
            settled = settled && term[i] * Bound(2.0 * static_cast<double>(k + 1)) <= sum[i];
        }
        for (std::size_t i = 0; i < b.size(); ++i) sum[i] += settled ? sum[i] : term[i];
        if (settled) return sum;
    }
    return std::nullopt;
}

// The rest obeys rest' = A rest + (A F - F') e(0) + d. A variable whose tube is empty has no error at all.
std::optional<Transition> transition(std::span<const Coupling> couplings, const Bounds& start,
                                     const Bounds& defect, const Bounds& tube, int order, const Mpfr& s) {
    const std::size_t n = tube.size(), m = order;
    std::vector<long> units(n);
    std::vector<double> errors(n);
    for (std::size_t i = 0; i < n; ++i) {
        if (tube[i].is_zero()) continue;
        if (std::abs(tube[i].log_size()) > 1e12) return std::nullopt;
        units[i] = fmpz_get_si(&tube[i]->exp);
        errors[i] = std::max(mag_get_d((start[i] + defect[i]) * Bound(1.0, -units[i])), least);
    }
    std::vector<ScaledCoupling> entries;
    for (const Coupling& coupling : couplings) {
        if (!tube[coupling.row].is_zero() && !tube[coupling.column].is_zero())
            entries.push_back(scaled(coupling, units));
    }
    const std::vector<std::vector<double>> terms = series_of(entries, n, m);

    // late[i][k] bounds the terms of F(s) e(0) from order k on.
    std::vector<std::vector<double>> late(n, std::vector<double>(m + 2));
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t k = m + 1; k-- > 0;) {
            late[i][k] = late[i][k + 1];
            for (std::size_t c = 0; c < n; ++c) late[i][k] += std::abs(terms[k][i * n + c]) * errors[c];
        }
        if (!(late[i][0] < 0x1p100)) return std::nullopt;
    }
    // Below order m, A F - F' is the rounding of a sum of products. From there on it is those products.
    std::vector<double> of_series(n), of_remainders(n), products(n, 8), summed(n);
    for (const auto& [row, column, a, remainder] : entries) {
        products[row] += static_cast<double>(a.size());
        for (std::size_t j = 0; j < a.size(); ++j) {
            of_series[row] += std::abs(a[j]) * late[column][m - std::min(j, m)];
            summed[row] += std::abs(a[j]) * late[column][0];
        }
        of_remainders[row] += remainder * late[column][0];
    }
    Bounds series_residual(n), residual(n);
    for (std::size_t i = 0; i < n; ++i) {
        if (tube[i].is_zero()) continue;
        // Of those sums, and of Horner's rule below.
        const double rounding = 2 * roundoff * (products[i] * summed[i] + 2 * (order + 1) * late[i][0]);
        series_residual[i] = safely(of_series[i] + rounding, units[i]);
        residual[i] = series_residual[i] + safely(of_remainders[i], units[i]);
    }
    const auto from_series = amplified(couplings, series_residual),
               from_residual = amplified(couplings, residual);
    const auto from_defect = amplified(couplings, defect);
    if (!from_series || !from_residual || !from_defect) return std::nullopt;

    Transition result{std::vector<Ball>(n * n), Bounds(n), -1e30, -1e30};
    const auto near_s = static_cast<double>(s);
    for (std::size_t i = 0; i < n; ++i) {
        if (tube[i].is_zero()) continue;
        double reached = errors[i];
        for (std::size_t c = 0; c < n; ++c) {
            double value = 0;
            for (std::size_t k = m + 1; k-- > 0;) value = value * near_s + terms[k][i * n + c];
            arb_set_d(result.matrix[i * n + c], value);
            arb_mul_2exp_si(result.matrix[i * n + c], result.matrix[i * n + c], units[i] - units[c]);
            reached += std::abs(value) * errors[c];
        }
        result.rest[i] = (*from_residual)[i] + (*from_defect)[i];
        const double scale = Bound(reached, units[i]).log_size();
        result.log_loss = std::max(result.log_loss, (*from_residual)[i].log_size() - scale);
        result.log_series_loss = std::max(result.log_series_loss, (*from_series)[i].log_size() - scale);
    }
    return result;
}

}  // namespace ulpine::detail::proof
