#include "lib/kernels/limbs/history.hpp"

#include "precision/log_size.hpp"

namespace ulpine::detail::limbs {

void History::allocate(int capacity, int length) {
    capacity_ = capacity;
    length_ = length <= 4 ? 4 : std::max(length, zeros_after);
    pitch_ = pitch_for(capacity);
    // A sum may have two digits more than its factors have limbs.
    if (has_forward) forward_.assign((length_ + 2) * pitch_, 0);
    if (has_mirror) mirror_.assign((length_ + 2) * pitch_, 0);
}

void History::write_rest(double* column, const Cell& cell) const {
    int i = zeros_after;
    for (const int used = std::min(length_, cell.used); i < used; ++i, column += pitch_)
        *column = cell.limbs[i];
    for (; i < length_; ++i, column += pitch_) *column = 0;
}

void History::start_run(int k, std::int64_t exponent) {
    const bool rises = exponent > exponent_;
    exponent_ = exponent;
    if (smooth_ && rises && bridge_dip(k, exponent)) return;
    runs_.push_back(runs_.back());
    runs_.end()[-2] = {k, exponent};
}

// A series that is even or odd, or whose size is near a power of B, would otherwise have very short runs.
// A coefficient that joins its neighbours' run errs by no more than they do.
bool History::bridge_dip(int k, std::int64_t exponent) {
    constexpr int longest_dip = 12;
    const auto end = runs_.end() - 1;
    auto dip = end;
    while (dip != runs_.begin() && dip[-1].first >= k - longest_dip &&
           (dip[-1].exponent == exponent - 1 || is_zero(dip[-1].exponent))) {
        --dip;
    }
    if (dip == runs_.begin() || dip[-1].exponent != exponent) return false;
    const auto lower = [&](double* column) {
        for (int i = length_ - 1; i > 0; --i) column[i * pitch_] = column[(i - 1) * pitch_];
        column[0] = 0;
    };
    for (int j = dip->first; j < k; ++j) {
        if (has_forward) lower(&forward_[j - 1]);
        if (has_mirror) lower(&mirror_[capacity_ - j]);
    }
    runs_.erase(dip, end);
    return true;
}

std::int64_t History::exponent_at(int k) const {
    const auto next =
        std::partition_point(runs_.begin(), runs_.end(), [k](Run run) { return run.first <= k; });
    return next == runs_.begin() ? zero_exponent : next[-1].exponent;
}

void History::read(int k, Cell& cell) const {
    const std::int64_t exponent = exponent_at(k);
    if (is_zero(exponent)) return cell.clear();
    cell.home[-1] = 0;
    for (int i = 0; i < length_; ++i) cell.home[i] = forward(k)[i * pitch_];
    std::fill_n(cell.home + length_, zeros_after, 0);
    cell.settle(length_, exponent);
}

double History::log_size_at(int k) const {
    const std::int64_t exponent = exponent_at(k);
    const double* limbs = forward(k);
    const double leading = (limbs[0] * limb_base + limbs[pitch_]) * limb_base + limbs[2 * pitch_];
    if (is_zero(exponent) || leading == 0) return zero_log_size;
    return log_size(leading) + static_cast<double>((exponent - 3) * limb_bits);
}

}  // namespace ulpine::detail::limbs
