// The tuned SeriesKernel of Mpfr and Float128. docs/multiprecision.md explains it.

#include <optional>

#include "lib/kernels/limbs/convert.hpp"
#include "lib/kernels/limbs/expander.hpp"
#include "lib/kernels/select.hpp"

namespace ulpine {
namespace detail::limbs {
namespace {

struct Widths {
    // Linear equations have entire solutions, whose long steps can put more guard bits to use.
    Widths(const SeriesProgram& program, int bits)
        : guard(24 + (program.convolutions.empty() ? bits / 4 : 0)),
          kept(bits + guard + 2 * static_cast<int>(std::bit_width(static_cast<unsigned>(bits))) + 2),
          length(std::max(4, 1 + static_cast<int>(limbs_for(kept)))) {}

    int guard;
    int kept;    // with bits to absorb the cuts of the products, whose number grows with order and length
    int length;  // the leading limb may hold a single bit
};

template <class T>
class LimbKernel final : public SeriesKernel<T> {
public:
    LimbKernel(const SeriesProgram& program, const Widths& widths)
        : program_(program),
          widths_(widths),
          expander_(program, widths.length, widths.kept),
          reader_(scalar_bits<T>(), widths.length) {}

    void expand(const T* slots, const Expansion& expansion) override {
        expander_.prepare(expansion.order, std::log2(expansion.reach) + expansion.scale_exponent,
                          expansion.scale_exponent);
        shift_ = expansion.scale_exponent - expander_.scale();
        const auto store_all = [&](const std::vector<Plan::Input>& inputs, std::int64_t shift) {
            return std::all_of(inputs.begin(), inputs.end(), [&](const Plan::Input& input) {
                return store(*input.cell, widths_.length, slots[input.slot], shift);
            });
        };
        if (store_all(expander_.plan().weights, 0) && store_all(expander_.plan().rates, expander_.scale())) {
            non_finite_.reset();
            expander_.expand();
        } else {
            non_finite_.emplace(program_).expand(slots, expansion);
        }
    }

    T coefficient(int output, int k) const override {
        if (non_finite_) return non_finite_->coefficient(output, k);
        T value;
        reader_.read(expander_.coefficient(output, k), k * shift_, value, nullptr);
        return value;
    }

    void log_sizes(int k, double* sizes) const override {
        if (non_finite_) return non_finite_->log_sizes(k, sizes);
        for (const History* output : expander_.plan().outputs) {
            *sizes++ = output->log_size_at(k) + static_cast<double>(k * shift_);
        }
    }

    void sum(const T& tau, int order, T* high, T* low, T* slope) const override {
        if (non_finite_) return non_finite_->sum(tau, order, high, low, slope);
        const int count = program_.variable_count;
        if (!store(expander_.time(), widths_.length, tau, shift_)) {
            std::fill_n(high, count, tau);
            std::fill_n(low, count, T(0));
            if (slope != nullptr) std::fill_n(slope, count, tau);
            return;
        }
        expander_.prepare_sums(order, slope != nullptr);
        for (int i = 0; i < count; ++i) {
            reader_.read(expander_.sum(i), 0, high[i], &low[i]);
            if (slope != nullptr) reader_.read(expander_.slope(i), shift_, slope[i], nullptr);
        }
    }

    bool tapers() const override { return true; }
    double guard_bits() const override { return widths_.guard; }
    // The second term is fitted. It pays for the work on each order that does not grow with the order.
    int best_order(double bits) const override {
        return static_cast<int>(0.3466 * bits + 2 * std::sqrt(std::max(bits, 0.0)));
    }

private:
    SeriesProgram program_;
    Widths widths_;
    // Sums and reads use workspace within these.
    mutable Expander expander_;
    mutable CellReader reader_;
    std::int64_t shift_ = 0;                      // log2 of the caller's unit of time in the expander's
    std::optional<GenericKernel<T>> non_finite_;  // cells have no infinity or NaN, so it takes such steps
};

template <class T>
std::unique_ptr<SeriesKernel<T>> make_limb_kernel(const SeriesProgram& program) {
    const Widths widths(program, scalar_bits<T>());
    if (widths.length > max_length) return nullptr;
    return std::make_unique<LimbKernel<T>>(program, widths);
}

}  // namespace
}  // namespace detail::limbs

template <>
std::unique_ptr<SeriesKernel<Mpfr>> make_tuned_kernel<Mpfr>(const SeriesProgram& program) {
    return detail::limbs::make_limb_kernel<Mpfr>(program);
}

template <>
std::unique_ptr<SeriesKernel<Float128>> make_tuned_kernel<Float128>(const SeriesProgram& program) {
    return detail::limbs::make_limb_kernel<Float128>(program);
}

}  // namespace ulpine
