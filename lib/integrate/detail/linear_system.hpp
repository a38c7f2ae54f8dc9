#pragma once

#include <complex>
#include <span>
#include <vector>

#include "precision/scalar.hpp"

namespace ulpine::detail::inline of_integrate {

// A dense matrix that is factored in place, by Gaussian elimination with row exchanges.
template <class T>
class LinearSystem {
public:
    explicit LinearSystem(std::size_t size) : rows_(size, std::vector<T>(size, T(0))), pivots_(size) {}

    T& operator()(std::size_t row, std::size_t column) { return rows_[row][column]; }

    // A singular matrix gives a solution that is not finite.
    void factor() {
        for (std::size_t k = 0; k < rows_.size(); ++k) {
            std::size_t& pivot = pivots_[k] = k;
            for (std::size_t i = k + 1; i < rows_.size(); ++i) {
                if (size_of(rows_[i][k]) > size_of(rows_[pivot][k])) pivot = i;
            }
            rows_[k].swap(rows_[pivot]);
            for (std::size_t i = k + 1; i < rows_.size(); ++i) {
                if (rows_[i][k] == T(0)) continue;
                rows_[i][k] /= rows_[k][k];
                for (std::size_t j = k + 1; j < rows_.size(); ++j) rows_[i][j] -= rows_[i][k] * rows_[k][j];
            }
        }
    }

    // Replaces the right side by the solution.
    void solve(std::span<T> x) const {
        for (std::size_t i = 0; i < x.size(); ++i) {
            std::swap(x[i], x[pivots_[i]]);
            for (std::size_t j = 0; j < i; ++j) x[i] -= rows_[i][j] * x[j];
        }
        for (std::size_t i = x.size(); i-- > 0;) {
            for (std::size_t j = i + 1; j < x.size(); ++j) x[i] -= rows_[i][j] * x[j];
            x[i] /= rows_[i][i];
        }
    }

private:
    static auto size_of(const T& value) {
        if constexpr (std::same_as<T, std::complex<double>>) {
            return std::abs(value.real()) + std::abs(value.imag());
        } else {
            return magnitude(value);
        }
    }

    std::vector<std::vector<T>> rows_;
    std::vector<std::size_t> pivots_;
};

}  // namespace ulpine::detail::inline of_integrate
