// The generic kernel, run in FixedFloat. It gives the same bits as in Mpfr or Float128, to which it hands any
// step whose numbers are not finite, or are near the end of their range.

#include <optional>

#include "lib/kernels/best_vectors.hpp"
#include "lib/kernels/plain/lane_products.hpp"
#include "lib/kernels/select.hpp"

namespace ulpine {
namespace detail::plain {
namespace {

constexpr int most_words = 8;

template <class T, int N>
class PlainKernel final : public SeriesKernel<T> {
public:
    explicit PlainKernel(const SeriesProgram& program)
        : fixed_(program, LaneProducts<N>(program, scalar_bits<T>())), bits_(scalar_bits<T>()) {
        for (const auto& integral : program.integrals) used_.push_back(integral.derivative_slot);
        for (const auto& row : program.rows) {
            for (const auto& term : row.terms) {
                if (term.weight != SeriesProgram::none) used_.push_back(term.weight);
            }
        }
        std::ranges::sort(used_);
        used_.erase(std::ranges::unique(used_).begin(), used_.end());
        slots_.resize(used_.empty() ? 0 : used_.back() + 1);
        const auto variables = static_cast<std::size_t>(program.variable_count);
        highs_.resize(variables);
        lows_.resize(variables);
        slopes_.resize(variables);
    }

    void expand(const T* slots, const Expansion& expansion) override {
        expansion_ = expansion;
        is_fixed_ = std::abs(expansion.scale_exponent) < range &&
                    std::ranges::all_of(used_, [&](int slot) { return fits(slots[slot]); });
        if (is_fixed_) {
            for (const int slot : used_) slots_[slot] = fixed_from<N>(slots[slot]);
            is_fixed_ = expand_fixed();
        }
        if (!is_fixed_) generic().expand(slots, expansion);
    }

    T coefficient(int output, int k) const override {
        if (!is_fixed_) return generic().coefficient(output, k);
        T value(0);
        assign(fixed_.coefficient(output, k), bits_, value);
        return value;
    }

    void log_sizes(int k, double* sizes) const override {
        return is_fixed_ ? fixed_.log_sizes(k, sizes) : generic().log_sizes(k, sizes);
    }

    void sum(const T& tau, int order, T* high, T* low, T* slope) const override {
        if (is_fixed_ && !(fits(tau) && (tau == 0 || (std::abs(log_size(tau)) + 2) * order < range)))
            hand_over();
        if (!is_fixed_) return generic().sum(tau, order, high, low, slope);
        const Fixed fixed_tau = fixed_from<N>(tau);
        call<&sum_series>(this, &fixed_tau, order, slope != nullptr);
        for (std::size_t i = 0; i < highs_.size(); ++i) {
            assign(highs_[i], bits_, high[i]);
            low[i] = 0;
            if (slope != nullptr) assign(slopes_[i], bits_, slope[i]);
        }
    }

private:
    // No product or sum of three numbers with such exponents overflows or underflows.
    static constexpr int range = std::same_as<T, Mpfr> ? 100'000 : 5000;

    bool fits(const T& value) const {
        if constexpr (std::same_as<T, Mpfr>) {
            if (bits_of(value) != bits_) return false;
        }
        const double size = log_size(value);
        return size == zero_log_size ? value == 0 : std::abs(size) < range;
    }

    // False if a coefficient leaves the range.
    bool expand_fixed() {
        call<&expand_series>(this);
        const auto& table = fixed_.table();
        for (int series = 0; series < table.program().series_count; ++series) {
            for (int k = 1; k <= expansion_.order; ++k) {
                if (std::abs(table.at(series, k).exponent) >= range) return false;
            }
        }
        return true;
    }

    static void expand_series(PlainKernel* self) {
        self->fixed_.expand(self->slots_.data(), self->expansion_);
    }
    static void sum_series(const PlainKernel* self, const FixedFloat<N>* tau, int order, bool with_slopes) {
        self->fixed_.sum(*tau, order, self->highs_.data(), self->lows_.data(),
                         with_slopes ? self->slopes_.data() : nullptr);
    }

    // The shifts and products that come with AVX2 are quicker.
    template <auto Function, class... Arguments>
    void call(Arguments... arguments) const {
#if ULPINE_X86
        if (has_avx2_) return vectors::Avx2::call<Function>(arguments...);
#endif
        Function(arguments...);
    }

    GenericKernel<T>& generic() const {
        return generic_ ? *generic_ : generic_.emplace(fixed_.table().program());
    }

    void hand_over() const {
        std::vector<T> slots(slots_.size(), T(0));
        for (const int slot : used_) assign(slots_[slot], bits_, slots[slot]);
        generic().expand(slots.data(), expansion_);
        is_fixed_ = false;
    }

    using Fixed = FixedFloat<N>;

    GenericKernel<Fixed, LaneProducts<N>> fixed_;
    mutable std::optional<GenericKernel<T>> generic_;
    int bits_;
    bool has_avx2_ = instruction_set() >= InstructionSet::avx2;
    std::vector<int> used_;  // the slots that the program reads
    std::vector<Fixed> slots_;
    mutable std::vector<Fixed> highs_, lows_, slopes_;
    Expansion expansion_;
    mutable bool is_fixed_ = false;
};

template <int N = 1>
std::unique_ptr<SeriesKernel<Mpfr>> kernel_for(const SeriesProgram& program, int bits) {
    if (bits <= 64 * N) return std::make_unique<PlainKernel<Mpfr, N>>(program);
    if constexpr (N < most_words) return kernel_for<N + 1>(program, bits);
    return std::make_unique<GenericKernel<Mpfr>>(program);
}

}  // namespace
}  // namespace detail::plain

template <>
std::unique_ptr<SeriesKernel<Mpfr>> make_plain_kernel(const SeriesProgram& program) {
    return detail::plain::kernel_for(program, scalar_bits<Mpfr>());
}

template <>
std::unique_ptr<SeriesKernel<Float128>> make_plain_kernel(const SeriesProgram& program) {
    return std::make_unique<detail::plain::PlainKernel<Float128, 2>>(program);
}

}  // namespace ulpine
