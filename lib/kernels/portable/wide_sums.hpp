#pragma once

#include "lib/series/generic_kernel.hpp"

namespace ulpine {

// A variable's sum and slope, in the type of tau.
template <class Kernel, class Wide>
std::pair<Wide, Wide> horner(const Kernel& kernel, int variable, Wide tau, int order) {
    Wide total = 0;
    Wide derivative = 0;
    for (int k = order; k >= 1; --k) {
        total = total * tau + Wide(kernel.coefficient(variable, k));
        derivative = derivative * tau + total;
    }
    return {total * tau, derivative};
}

// Double without emitted code: the generic recurrences, and sums with at least 11 further bits.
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
            const auto [total, derivative] = horner(*this, i, Wide(tau), order);
            high[i] = static_cast<double>(total);
            low[i] = static_cast<double>(total - Wide(high[i]));
            if (slope != nullptr) slope[i] = static_cast<double>(derivative);
        }
    }

private:
    // A long double of 113 bits is computed in software.
    using Wide = std::conditional_t<LDBL_MANT_DIG == 64, long double, DoubleDouble>;

    SeriesTable<double> table_;
};

}  // namespace ulpine
