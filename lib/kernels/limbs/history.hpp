#pragma once

#include <limits>

#include "lib/kernels/limbs/cells.hpp"

namespace ulpine::detail::limbs {

// The coefficients of a series from order 1 on, limb by limb, so that one vector holds the same limb of
// several orders. Neighbours with one exponent form a run, within which products need no aligning.
class History {
public:
    struct Run {
        int first;  // its lowest order
        std::int64_t exponent;
    };

    int index = 0;  // among those of its plan

    // The right factor of a convolution is read from high orders to low, so it needs a mirrored copy.
    bool has_forward = false;
    bool has_mirror = false;

    // The distance from one limb to the next. An odd number of cache lines spreads them over the cache.
    static std::ptrdiff_t pitch_for(int capacity) { return std::ptrdiff_t{8} * ((capacity / 8 + 2) | 1); }

    void allocate(int capacity, int length);

    // Starts again from order 1. With `smooth`, short dips of the exponent do not end a run.
    void restart(bool smooth) {
        smooth_ = smooth;
        runs_.assign(1, {std::numeric_limits<int>::max(), 0});
        exponent_ = std::numeric_limits<std::int64_t>::max();
    }

    [[gnu::always_inline]] void record(int k, const Cell& cell) {
        if (cell.exponent != exponent_) start_run(k, cell.exponent);
        if (has_forward) write(&forward_[k - 1], cell);
        if (has_mirror) write(&mirror_[capacity_ - k], cell);
    }

    // Limb 0 of order k, followed by that of order k + 1, or in the mirror k - 1.
    const double* forward(int k) const { return &forward_[k - 1]; }
    const double* mirror(int k) const { return &mirror_[capacity_ - k]; }
    const double* any_copy(int k) const { return has_forward ? forward(k) : mirror(k); }
    std::ptrdiff_t pitch() const { return pitch_; }
    std::int64_t exponent_at(int k) const;

    // After the last run comes one that starts beyond every order.
    const Run* first_run() const { return runs_.data(); }
    const Run* last_run() const { return &runs_.back() - 1; }

    // These need the forward copy.
    void read(int k, Cell& cell) const;
    double log_size_at(int k) const;

private:
    // The zeros after the cell's limbs fill a short column.
    void write(double* column, const Cell& cell) const {
        const double* limbs = cell.limbs;
        const std::ptrdiff_t pitch = pitch_;
        const auto copy_four = [&] {
#pragma GCC unroll 4
            for (int i = 0; i < 4; ++i, column += pitch) *column = *limbs++;
        };
        copy_four();
        if (length_ == 4) return;
        copy_four();
        if (length_ > zeros_after) write_rest(column, cell);
    }
    void write_rest(double* column, const Cell& cell) const;

    void start_run(int k, std::int64_t exponent);
    bool bridge_dip(int k, std::int64_t exponent);

    int capacity_ = 0;
    int length_ = 0;
    std::ptrdiff_t pitch_ = 0;
    bool smooth_ = false;
    std::int64_t exponent_ = 0;  // of the last run
    std::vector<Run> runs_;
    AlignedVector<double> forward_;
    AlignedVector<double> mirror_;
};

}  // namespace ulpine::detail::limbs
