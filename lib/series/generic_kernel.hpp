#pragma once

#include <type_traits>
#include <vector>

#include "lib/base/long_step.hpp"
#include "lib/series/series_kernel.hpp"
#include "lib/series/series_program.hpp"
#include "precision/log_size.hpp"

namespace ulpine {

// Built-in numbers stay in registers; others are updated in place, since a temporary may allocate.
template <class T>
using SeriesScratch = std::conditional_t<std::is_trivially_destructible_v<T>, T, T&>;

// The inner loop of a convolution. A faster one with the same bits may keep its own copies of the factors,
// and so is told of each order that is complete.
template <class T>
class RoundedProducts {
public:
    void reserve(int /*order*/) {}
    void note_order(const T* /*first*/, std::ptrdiff_t /*stride*/, int /*k*/) {}

    void add(T& sum, const SeriesProgram::Convolution& /*convolution*/, const T* left, const T* right, int k,
             int end) {
        SeriesScratch<T> product = product_;
        for (int j = 1; j < end; ++j) {
            product = left[j];
            product *= right[k - j];
            sum += product;
        }
    }

private:
    T product_ = T(0);
};

// The coefficients of a SeriesProgram with every operation rounded once, in a fixed order. It needs only
// + - * / of T, so it also runs on exact fractions.
template <class T, class Products = RoundedProducts<T>>
class SeriesTable {
public:
    explicit SeriesTable(SeriesProgram program, Products products = {})
        : program_(std::move(program)), products_(std::move(products)) {}

    void expand(const T* slots, int order, const T& scale) {
        if (order >= stride_) {
            stride_ = order + 1;
            table_.assign(static_cast<std::size_t>(program_.series_count) * stride_, T(0));
            products_.reserve(order);
        }
        for (int k = 1; k <= order; ++k) {
            integrate(slots, k, scale);
            if (k == order) break;
            if (k % 32 == 0) LongStepHook::poll();
            for (const auto& convolution : program_.convolutions) convolve(convolution, k);
            for (const auto& row : program_.rows) combine(row, slots, k);
            products_.note_order(table_.data() + k, stride_, k);
        }
    }

    const SeriesProgram& program() const { return program_; }
    const T& at(int series, int k) const { return table_[static_cast<std::size_t>(series) * stride_ + k]; }

private:
    using Scratch = SeriesScratch<T>;

    T& cell(int series, int k) { return table_[static_cast<std::size_t>(series) * stride_ + k]; }

    void integrate(const T* slots, int k, const T& scale) {
        for (int i = 0; i < static_cast<int>(program_.integrals.size()); ++i) {
            const auto& [slot, derivative] = program_.integrals[i];
            if (k > 1 && derivative.series == SeriesProgram::none) continue;
            T& result = cell(i, k);
            result = k == 1 ? slots[slot] : at(derivative.series, k - 1);
            result *= scale;
            if (k > 1) result /= derivative.negative ? -k : k;
        }
    }

    void convolve(const SeriesProgram::Convolution& convolution, int k) {
        if (k == 1) return;
        const T* left = &at(convolution.left, 0);
        const T* right = &at(convolution.right, 0);
        Scratch sum = sum_;
        sum = 0;
        const bool square = left == right;
        products_.add(sum, convolution, left, right, k, square ? (k + 1) / 2 : k);
        if (square) sum += sum;
        if (square && k % 2 == 0) sum += left[k / 2] * left[k / 2];
        cell(convolution.result, k) = sum;
    }

    void combine(const SeriesProgram::Row& row, const T* slots, int k) {
        Scratch sum = sum_;
        Scratch product = product_;
        sum = 0;
        for (const auto& term : row.terms) {
            product = at(term.series, k);
            if (term.weight != SeriesProgram::none) product *= slots[term.weight];
            if (term.negative) {
                sum -= product;
            } else {
                sum += product;
            }
        }
        if (row.factor == SeriesProgram::Factor::times_order) sum *= k;
        if (row.factor == SeriesProgram::Factor::over_order) sum /= k;
        cell(row.result, k) = sum;
    }

    SeriesProgram program_;
    Products products_;
    std::vector<T> table_;
    int stride_ = 0;
    T sum_ = T(0);
    T product_ = T(0);
};

// The kernel of `plain` arithmetic, and the reference for every tuned one.
template <class T, class Products = RoundedProducts<T>>
class GenericKernel final : public SeriesKernel<T> {
public:
    explicit GenericKernel(SeriesProgram program, Products products = {})
        : table_(std::move(program), std::move(products)) {}

    void expand(const T* slots, const Expansion& expansion) override {
        table_.expand(slots, expansion.order, times_power_of_two(T(1), expansion.scale_exponent));
    }

    const SeriesTable<T, Products>& table() const { return table_; }

    T coefficient(int output, int k) const override { return table_.at(table_.program().outputs[output], k); }

    void log_sizes(int k, double* sizes) const override {
        for (const int series : table_.program().outputs) *sizes++ = log_size(table_.at(series, k));
    }

    void sum(const T& tau, int order, T* high, T* low, T* slope) const override {
        for (int i = 0; i < table_.program().variable_count; ++i) {
            T value = table_.at(i, order);
            T derivative = value;
            for (int k = order - 1; k >= 1; --k) {
                value *= tau;
                value += table_.at(i, k);
                if (slope == nullptr) continue;
                derivative *= tau;
                derivative += value;
            }
            high[i] = value * tau;
            low[i] = 0;
            if (slope != nullptr) slope[i] = derivative;
        }
    }

private:
    SeriesTable<T, Products> table_;
};

}  // namespace ulpine
