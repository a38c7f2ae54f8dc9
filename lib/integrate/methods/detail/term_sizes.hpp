#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "lib/integrate/methods/ps_rules.hpp"
#include "lib/series/series_kernel.hpp"
#include "precision/log_size.hpp"

namespace ulpine::detail::inline of_integrate {

// Judges the terms of one expansion by their log sizes, each output on its own scale.
template <class T>
class TermSizes {
public:
    static constexpr double unbounded = ps_rules::unbounded;

    explicit TermSizes(std::vector<int> output_slots)
        : output_slots_(std::move(output_slots)), term_(output_slots_.size()) {
        low_.fill(term_);
    }

    // Reads the leading terms. `order` is the highest that every output has.
    void read(const SeriesKernel<T>& kernel, const T* slots, int order) {
        kernel_ = &kernel;
        for (std::size_t i = 0; i < output_slots_.size(); ++i) low_[0][i] = log_size(slots[output_slots_[i]]);
        for (int k = 1; k <= 2; ++k) {
            if (k <= order) {
                kernel.log_sizes(k, low_[k].data());
            } else {
                std::fill(low_[k].begin(), low_[k].end(), zero_log_size);
            }
        }
    }

    // Makes order k the one that the functions below judge.
    void select(int k) {
        order_ = k;
        kernel_->log_sizes(k, term_.data());
    }

    double scale(int output, double log_tau) const { return ps_rules::scale(leading(output), log_tau); }

    // The largest log tau at which the selected term of outputs first .. last-1 is at most 2^relative of
    // their scale, or at most 2^absolute. It is below -unbounded if a term is not finite.
    double longest(int first, int last, double relative, double absolute = zero_log_size) const {
        const auto over_gaps = ps_rules::inverse_gaps(order_);
        double least = unbounded;
        for (int i = first; i < last; ++i) {
            if (is_zero_size(term_[i])) continue;
            if (is_infinite_size(term_[i])) return -2 * unbounded;
            double allowed = ps_rules::longest(leading(i), term_[i], over_gaps, {relative, absolute});
            if (allowed < -unbounded) [[unlikely]]
                allowed = from_first_term(i, relative - term_[i]);
            least = std::min(least, allowed);
        }
        return least;
    }

    double longest_clear_of_zero(int output) const {
        return ps_rules::longest_clear_of_zero(leading(output));
    }

    // Underflowed or, in a type of wide range, so small that not even its square root could matter.
    bool has_faded(int output) const {
        return low_[0][output] < std::max(underflow_log_size<T>(), faded_log_size());
    }

    // The largest log tau at which the selected term is under a quarter of the scale, in those of the outputs
    // first .. last-1 that are not vanishingly small.
    double longest_converging(int first, int last) const {
        double least = unbounded;
        for (int i = first; i < last; ++i) {
            const double size = scale(i, 0);
            if (is_zero_size(size) || size >= faded_log_size())
                least = std::min(least, longest(i, i + 1, ps_rules::converging));
        }
        return least;
    }

    // Whether each of those outputs has the selected term, and at this tau it is under a quarter of the
    // scale.
    bool converge(int first, int last, double log_tau) const {
        for (int i = first; i < last; ++i) {
            if (is_zero_size(term_[i]) ||
                !(term_[i] + order_ * log_tau < scale(i, log_tau) + ps_rules::converging))
                return false;
        }
        return true;
    }

    // The largest log tau at which the terms up to `order` change the output by at most half its value.
    double longest_within_half(int output, int order) const {
        double least = unbounded;
        for (int k = 1; k <= order; ++k) {
            const double size = log_size(kernel_->coefficient(output, k));
            if (!is_zero_size(size)) least = std::min(least, (low_[0][output] - size - k - 1) / k);
        }
        return least;
    }

    // Whether one of the first `count` outputs has the selected term, but no early one to weigh it against.
    bool starts_late(int count) const {
        for (int i = 0; i < count; ++i) {
            if (!is_zero_size(term_[i]) && is_zero_size(scale(i, 0)) && from_first_term(i, 0) == unbounded)
                return true;
        }
        return false;
    }

private:
    ps_rules::Leading<double> leading(int output) const {
        return {low_[0][output], low_[1][output], low_[2][output]};
    }

    static double faded_log_size() { return -4.0 * scalar_bits<T>() - 1100; }

    // For a series that starts late. If it starts too late to judge, the defect check takes over.
    double from_first_term(int output, double room) const {
        for (int j = 3; 2 * j <= order_; ++j) {
            const double size = log_size(kernel_->coefficient(output, j));
            if (!is_zero_size(size)) return (size + room) / (order_ - j);
        }
        return unbounded;
    }

    std::vector<int> output_slots_;
    std::vector<double> term_;
    std::array<std::vector<double>, 3> low_;
    const SeriesKernel<T>* kernel_ = nullptr;
    int order_ = 0;
};

}  // namespace ulpine::detail::inline of_integrate
