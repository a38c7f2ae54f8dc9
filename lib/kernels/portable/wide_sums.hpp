#pragma once

#include "lib/series/generic_kernel.hpp"

namespace ulpine {

// A variable's sum and slope, in long double.
template <class Kernel>
std::pair<long double, long double> horner(const Kernel& kernel, int variable, long double tau, int order) {
    long double total = 0;
    long double derivative = 0;
    for (int k = order; k >= 1; --k) {
        total = total * tau + kernel.coefficient(variable, k);
        derivative = derivative * tau + total;
    }
    return {total * tau, derivative};
}

// Double without emitted code: the generic recurrences, and sums with long double's 11 further bits.
class PortableKernel final : public SeriesKernel<double> {
public:
    explicit PortableKernel(const SeriesProgram& program) : table_(program) {}

    void expand(const double* slots, const Expansion& expansion) override {
        table_.expand(slots, expansion.order, times_power_of_two(1.0, expansion.scale_exponent));
    }

    double coefficient(int output, int k) const override {
        return table_.at(table_.program().outputs[output], k);
    }

    void log_sizes(int k, double* sizes) const override {
        for (const int series : table_.program().outputs) *sizes++ = log_size(table_.at(series, k));
    }

    void sum(const double& tau, int order, double* high, double* low, double* slope) const override {
        for (int i = 0; i < table_.program().variable_count; ++i) {
            const auto [total, derivative] = horner(*this, i, tau, order);
            high[i] = static_cast<double>(total);
            low[i] = static_cast<double>(total - high[i]);
            if (slope != nullptr) slope[i] = static_cast<double>(derivative);
        }
    }

private:
    SeriesTable<double> table_;
};

}  // namespace ulpine
