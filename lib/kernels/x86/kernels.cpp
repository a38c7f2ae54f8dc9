// The tuned series kernels and evaluators of double, double-double and long double.

#include <xmmintrin.h>

#include "lib/kernels/instruction_set.hpp"
#include "lib/kernels/portable/wide_sums.hpp"
#include "lib/kernels/select.hpp"
#include "lib/kernels/x86/emitted_series.hpp"
#include "lib/kernels/x86/emitted_tape.hpp"
#include "lib/series/keeps_volume.hpp"

namespace ulpine {
namespace {

using x86::EmittedSeries;
using x86::Numbers;
using x86::SeriesCode;

// Null if this machine or this program rules out emitted code.
std::unique_ptr<EmittedSeries> emitted_series(const SeriesProgram& program, Numbers numbers) {
    if (instruction_set() == InstructionSet::baseline) return nullptr;
    auto code = SeriesCode::make(program, numbers);
    return code ? std::make_unique<EmittedSeries>(std::move(code)) : nullptr;
}

// T is double or DoubleDouble.
template <class T>
class EmittedKernel final : public SeriesKernel<T> {
public:
    EmittedKernel(std::unique_ptr<EmittedSeries> series, bool long_steps)
        : series_(std::move(series)), long_steps_(long_steps) {}

    void expand(const T* slots, const Expansion& expansion) override {
        series_->expand(slots, expansion.order, times_power_of_two(1.0, expansion.scale_exponent),
                        times_power_of_two(1.0, -expansion.scale_exponent));
    }

    T coefficient(int output, int k) const override {
        if constexpr (is_double) {
            return series_->high(output, k);
        } else {
            return joined({series_->high(output, k), series_->low(output, k)});
        }
    }

    void log_sizes(int k, double* sizes) const override {
        for (int i = 0; i < series_->output_count(); ++i) sizes[i] = log_size(series_->high(i, k));
    }

    void sum(const T& tau, int order, T* high, T* low, T* slope) const override {
        if constexpr (is_double) {
            series_->sum({tau, 0}, order, slope != nullptr);
        } else {
            series_->sum({tau.high, tau.low}, order, slope != nullptr);
        }
        for (int i = 0; i < series_->variable_count(); ++i) {
            const Split<double> increment = series_->increment(i);
            if constexpr (is_double) {
                high[i] = increment.high;
                low[i] = increment.low;
                if (slope != nullptr) slope[i] = series_->slope(i).high;
            } else {
                high[i] = joined(increment);
                low[i] = 0;
                if (slope != nullptr) slope[i] = joined(series_->slope(i));
            }
        }
    }

    // Much of a step in double costs the same at any order, so longer steps pay. Beyond 27 their terms begin
    // to cancel. The convolutions come two orders at a time, and an odd last order wastes none.
    int best_order(double bits) const override {
        const int usual = SeriesKernel<T>::best_order(bits);
        return long_steps_ ? std::max(usual, std::min((usual + 4) | 1, 27)) : usual;
    }

private:
    static constexpr bool is_double = std::is_same_v<T, double>;
    static DoubleDouble joined(Split<double> parts) { return DoubleDouble(two_sum(parts.high, parts.low)); }

    std::unique_ptr<EmittedSeries> series_;
    bool long_steps_;
};

// Long double in pairs of doubles, which hold its 64 bits exactly and are faster than the x87 unit. They
// lack its range, so a step that leaves theirs goes to the generic kernel.
class LongDoubleKernel final : public SeriesKernel<long double> {
public:
    LongDoubleKernel(const SeriesProgram& program, std::unique_ptr<EmittedSeries> series)
        : series_(std::move(series)), generic_(program) {
        for (const auto& integral : program.integrals) used_slots_.push_back(integral.derivative_slot);
        for (const auto& row : program.rows) {
            for (const auto& term : row.terms) used_slots_.push_back(term.weight);
        }
        std::erase(used_slots_, SeriesProgram::none);
        std::sort(used_slots_.begin(), used_slots_.end());
        used_slots_.erase(std::unique(used_slots_.begin(), used_slots_.end()), used_slots_.end());
        if (!used_slots_.empty()) slots_.resize(used_slots_.back() + 1);
    }

    void expand(const long double* slots, const Expansion& expansion) override {
        in_pairs_ = std::abs(expansion.scale_exponent) <= widest_exponent;
        for (const int index : used_slots_) {
            if (!is_in_range(slots[index])) in_pairs_ = false;
            slots_[index] = split(slots[index]);
        }
        in_pairs_ = in_pairs_ && stays_in_range([&] {
                        series_->expand(slots_.data(), expansion.order,
                                        times_power_of_two(1.0, expansion.scale_exponent),
                                        times_power_of_two(1.0, -expansion.scale_exponent));
                    });
        if (!in_pairs_) generic_.expand(slots, expansion);
    }

    long double coefficient(int output, int k) const override {
        if (!in_pairs_) return generic_.coefficient(output, k);
        return joined({series_->high(output, k), series_->low(output, k)});
    }

    void log_sizes(int k, double* sizes) const override {
        if (!in_pairs_) return generic_.log_sizes(k, sizes);
        for (int i = 0; i < series_->output_count(); ++i) sizes[i] = log_size(series_->high(i, k));
    }

    void sum(const long double& tau, int order, long double* high, long double* low,
             long double* slope) const override {
        if (!in_pairs_) return generic_.sum(tau, order, high, low, slope);
        if (!is_in_range(tau) ||
            !stays_in_range([&] { series_->sum(split(tau), order, slope != nullptr); })) {
            return sum_coefficients(tau, order, high, low, slope);
        }
        for (int i = 0; i < series_->variable_count(); ++i) {
            const Split<double> increment = series_->increment(i);
            const auto total = ordered_two_sum<long double>(increment.high, increment.low);
            high[i] = total.high;
            low[i] = total.low;
            if (slope != nullptr) slope[i] = joined(series_->slope(i));
        }
    }

private:
    static constexpr int widest_exponent = 900;

    static bool is_in_range(const long double& value) {
        const double size = log_size(value);
        return std::abs(size) <= widest_exponent || is_zero_size(size);
    }

    // Whether `work` runs with no overflow or underflow, by the processor's own flags.
    template <class Work>
    static bool stays_in_range(const Work& work) {
        constexpr unsigned flags = _MM_EXCEPT_OVERFLOW | _MM_EXCEPT_UNDERFLOW;
        if (const unsigned status = _mm_getcsr(); (status & flags) != 0) _mm_setcsr(status & ~flags);
        work();
        return (_mm_getcsr() & flags) == 0;
    }

    static Split<double> split(long double value) {
        const auto high = static_cast<double>(value);
        return {high, static_cast<double>(value - high)};
    }
    static long double joined(Split<double> parts) {
        return static_cast<long double>(parts.high) + parts.low;
    }

    void sum_coefficients(long double tau, int order, long double* high, long double* low,
                          long double* slope) const {
        for (int i = 0; i < series_->variable_count(); ++i) {
            const auto [total, derivative] = horner(*this, i, tau, order);
            high[i] = total;
            low[i] = 0;
            if (slope != nullptr) slope[i] = derivative;
        }
    }

    std::unique_ptr<EmittedSeries> series_;
    GenericKernel<long double> generic_;
    std::vector<int> used_slots_;
    std::vector<Split<double>> slots_;
    bool in_pairs_ = false;
};

using x86::Numbers;
using x86::TapeCode;

template <class T>
class EmittedEvaluator final : public Evaluator<T> {
public:
    explicit EmittedEvaluator(std::shared_ptr<const TapeCode> code) : code_(std::move(code)) {}
    void evaluate(T* slots) const override { code_->evaluate(slots); }

private:
    std::shared_ptr<const TapeCode> code_;
};

template <class T>
std::unique_ptr<Evaluator<T>> fastest_evaluator(const std::vector<Instruction>& instructions,
                                                Numbers numbers) {
    if (instruction_set() != InstructionSet::baseline && !instructions.empty()) {
        if (auto code = TapeCode::make(instructions, numbers))
            return std::make_unique<EmittedEvaluator<T>>(std::move(code));
    }
    return std::make_unique<GenericEvaluator<T>>(instructions);
}

}  // namespace

template <>
std::unique_ptr<SeriesKernel<double>> make_tuned_kernel(const SeriesProgram& program) {
    auto series = emitted_series(program, Numbers::doubles);
    if (!series) return std::make_unique<PortableKernel>(program);
    return std::make_unique<EmittedKernel<double>>(std::move(series), keeps_volume(program));
}

template <>
std::unique_ptr<SeriesKernel<DoubleDouble>> make_tuned_kernel(const SeriesProgram& program) {
    auto series = emitted_series(program, Numbers::pairs);
    return series ? std::make_unique<EmittedKernel<DoubleDouble>>(std::move(series), false) : nullptr;
}

template <>
std::unique_ptr<SeriesKernel<long double>> make_tuned_kernel(const SeriesProgram& program) {
    auto series = emitted_series(program, Numbers::pairs);
    return series ? std::make_unique<LongDoubleKernel>(program, std::move(series)) : nullptr;
}

template <>
std::unique_ptr<Evaluator<double>> make_evaluator(const std::vector<Instruction>& instructions) {
    return fastest_evaluator<double>(instructions, Numbers::doubles);
}

template <>
std::unique_ptr<Evaluator<DoubleDouble>> make_evaluator(const std::vector<Instruction>& instructions) {
    return fastest_evaluator<DoubleDouble>(instructions, Numbers::pairs);
}

}  // namespace ulpine
