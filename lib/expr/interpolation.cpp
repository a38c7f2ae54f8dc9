#include "lib/expr/interpolation.hpp"

#include <array>
#include <bit>

#include "lib/expr/conditions.hpp"

namespace ulpine {
namespace {

// below m[i-1] + m[i] + above m[i+1] = right.
struct SplineRow {
    Expr below, above, right;
};

// Cyclic reduction, which keeps the expressions shallow. The m beyond both ends are zero.
std::vector<Expr> solve_tridiagonal(const std::vector<SplineRow>& rows) {
    if (rows.empty()) return {};
    std::vector<SplineRow> odd;
    for (std::size_t i = 1; i < rows.size(); i += 2) {
        const SplineRow &row = rows[i], &before = rows[i - 1],
                        after = i + 1 < rows.size() ? rows[i + 1] : SplineRow();
        const Expr pivot = 1 - row.below * before.above - row.above * after.below;
        odd.push_back({-row.below * before.below / pivot, -row.above * after.above / pivot,
                       (row.right - row.below * before.right - row.above * after.right) / pivot});
    }
    const std::vector<Expr> known = solve_tridiagonal(odd);
    std::vector<Expr> all;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const Expr before = i > 0 ? known[(i - 1) / 2] : 0, after = i / 2 < known.size() ? known[i / 2] : 0;
        all.push_back(i % 2 == 1 ? after : rows[i].right - rows[i].below * before - rows[i].above * after);
    }
    return all;
}

// At each point.
std::vector<Expr> second_derivatives(std::span<const Expr> x, std::span<const Expr> y) {
    std::vector<SplineRow> rows;
    for (std::size_t i = 1; i + 1 < x.size(); ++i) {
        const Expr left = x[i] - x[i - 1], right = x[i + 1] - x[i], diagonal = 2 * (left + right);
        const Expr bend = (y[i + 1] - y[i]) / right - (y[i] - y[i - 1]) / left;
        rows.push_back({left / diagonal, right / diagonal, 6 * bend / diagonal});
    }
    std::vector<Expr> all = solve_tridiagonal(rows);
    all.insert(all.begin(), 0);
    all.emplace_back(0);
    return all;
}

// The entry whose position has these binary digits, the highest first. The last entry stands for any later
// one.
Expr entry_at(std::span<const Expr> entries, std::span<const Expr> digits) {
    if (entries.size() == 1) return entries[0];
    const std::size_t half = std::size_t{1} << (digits.size() - 1);
    const Expr low = entry_at(entries.first(std::min(half, entries.size())), digits.subspan(1));
    return either(digits[0],
                  entries.size() > half ? entry_at(entries.subspan(half), digits.subspan(1)) : entries.back(),
                  low);
}

}  // namespace

Expr interpolate(std::span<const Expr> x, std::span<const Expr> y, Interpolation kind, const Expr& at) {
    // Piece k follows point k - 1, and is a polynomial in the distance from it.
    std::vector<Expr> origins{x[0]};
    origins.insert(origins.end(), x.begin(), x.end());
    std::vector<std::vector<Expr>> terms(kind == Interpolation::hold     ? 1
                                         : kind == Interpolation::linear ? 2
                                                                         : 4,
                                         std::vector<Expr>(origins.size()));
    terms[0][0] = y[0];
    std::ranges::copy(y, terms[0].begin() + 1);
    const std::vector<Expr> m =
        kind == Interpolation::spline ? second_derivatives(x, y) : std::vector<Expr>(x.size());
    for (std::size_t k = 1; k < x.size(); ++k) {
        const Expr h = x[k] - x[k - 1];
        const std::array cubic{(y[k] - y[k - 1]) / h - h * (2 * m[k - 1] + m[k]) / 6, m[k - 1] / 2,
                               (m[k] - m[k - 1]) / (6 * h)};
        for (std::size_t power = 1; power < terms.size(); ++power) terms[power][k] = cubic.at(power - 1);
    }

    std::vector<Expr> digits;
    for (std::size_t half = std::bit_floor(x.size()); half > 0; half /= 2) {
        std::vector<Expr> middles;
        for (std::size_t k = half; k < origins.size() + 2 * half; k += 2 * half)
            middles.push_back(origins[std::min(k, x.size())]);
        middles.resize(std::min(middles.size(), std::size_t{1} << digits.size()));
        // Only a jump has a side that the point itself belongs to.
        const Expr middle = entry_at(middles, digits);
        digits.push_back(kind == Interpolation::hold ? 1 - is_less(at, middle)
                                                     : (1 + side_of(at - middle)) / 2);
    }
    const Expr distance = at - entry_at(origins, digits);
    Expr value;
    for (auto power = terms.rbegin(); power != terms.rend(); ++power)
        value = value * distance + entry_at(*power, digits);
    return value;
}

}  // namespace ulpine
