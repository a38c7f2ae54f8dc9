#include "lib/kernels/limbs/far_sums.hpp"

#include "lib/kernels/limbs/step_threads.hpp"

namespace ulpine::detail::limbs {
namespace {

constexpr int limbs_in_tile = batch_size / 2;

// With fewer batches of primes than this, a share is under some microseconds.
constexpr int least_shared_primes = 16;

}  // namespace

// A sum may be a limb above its largest product, and the product with the modulus cuts one more.
FarSums::FarSums(Plan& plan, Engine& engine, int length)
    : plan_(plan),
      engine_(engine),
      length_(length),
      threads_(StepThreads::current()),
      store_(length + 6),
      tables_(length + 6),
      series_(plan.histories.size()),
      peaks_(plan.histories.size()) {
    for (Formula& formula : plan.rows) {
        for (Convolution& convolution : formula.convolutions) {
            Sum& sum = sums_.emplace_back(Sum{&formula, &convolution, {}, {}, {}, {}});
            for (Cell*& cell : sum.terms.sums) cell = store_.add();
        }
    }
}

void FarSums::restart(int order) {
    order_ = order;
    pitch_ = order + 2 * batch_size;
    layout_.primes = 0;
    lost_ = 0;
    for (Sum& sum : sums_) sum.convolution->far = nullptr;
}

template <class Job>
void FarSums::for_each(int count, const Job& job) {
    const bool shares = threads_ > 1 && layout_.primes >= least_shared_primes;
    const auto run_share = [&](int share) {
        const int parts = shares ? threads_ : 1;
        for (int index = count * share / parts; index < count * (share + 1) / parts; ++index) job(index);
    };
    if (!shares) return run_share(0);
    if (!pool_) pool_.emplace(threads_);
    pool_->run(std::cref(run_share));
}

void FarSums::prepare(const Round& round) {
    if (round.k < 2 * batch_size) return;
    needs_.clear();
    for (const Sum& sum : sums_) needs_.push_back(far_need(*sum.formula, *sum.convolution, round, length_));
    for (const History& history : plan_.histories) peaks_[history.index] = peak_of(history, round.k);
    choose_layout(round.k);
    for (std::size_t i = 0; i < sums_.size(); ++i)
        sums_[i].convolution->far = layout_.serves(needs_[i], peaks_) ? &sums_[i].terms : nullptr;
    if (layout_.primes == 0) return;
    while (converted_ < round.k) convert_batch();
    sum_residues(round.k);
    for (std::size_t i = 0; i < sums_.size(); ++i) {
        sums_[i].terms.first = round.k;
        if (sums_[i].convolution->far != nullptr) finish(sums_[i], needs_[i]);
    }
}

// Tapering makes the numbers ever shorter, but a new layout must convert all earlier orders again. It comes
// once the old one has lost as much as that costs, if there are orders enough left to repay it. Against
// direct sums the saving grows with the order, and against an old layout it shrinks.
void FarSums::choose_layout(int k) {
    const double direct_cost = ResidueLayout{}.cost(needs_, peaks_);
    double cost = layout_.cost(needs_, peaks_);
    if (cost > direct_cost) {
        layout_.primes = 0;
        cost = direct_cost;
    }
    best_layout_.fit(needs_, peaks_, length_);
    const double saving = cost - best_layout_.cost(needs_, peaks_);
    if (saving <= 0) return;
    lost_ += saving;
    const double price = best_layout_.conversion_cost(peaks_) * k / batch_size;
    const double later_savings = saving * (order_ - k) / batch_size;
    if (layout_.primes == 0 ? later_savings < price : std::min(lost_, later_savings / 2) < price) return;
    std::swap(layout_, best_layout_);
    lost_ = 0;
    converted_ = 0;
    for (std::size_t i = 0; i < series_.size(); ++i) {
        if (layout_.units[i] != ResidueLayout::no_unit &&
            series_[i].residues.size() < layout_.primes * pitch_)
            series_[i].residues.resize(layout_.primes * pitch_);
    }
}

void FarSums::split_into_digits(const History& history, std::int64_t unit, std::vector<Tile>& digits) const {
    std::array<std::int64_t, batch_size> counts{};
    for (int order = converted_ == 0 ? 1 : 0; order < batch_size; ++order)
        counts[order] = std::max<std::int64_t>(0, history.exponent_at(converted_ + order) - unit);
    digits.assign((std::ranges::max(counts) + limbs_in_tile - 1) / limbs_in_tile, Tile{});
    constexpr double low_unit = 1 << low_digit_bits;
    for (int order = 0; order < batch_size; ++order) {
        if (counts[order] == 0) continue;
        const double* limb = history.any_copy(converted_ + order);
        const std::size_t lowest = std::max<std::int64_t>(0, counts[order] - length_);
        for (std::size_t place = counts[order]; place-- > lowest; limb += history.pitch()) {
            const double high = (*limb * (1 / low_unit) + 0x1.8p52) - 0x1.8p52;
            double* pair = &digits[place / limbs_in_tile][order][2 * (place % limbs_in_tile)];
            pair[0] = *limb - high * low_unit;
            pair[1] = high;
        }
    }
}

void FarSums::convert_batch() {
    for (const History& history : plan_.histories) {
        const std::int64_t unit = layout_.units[history.index];
        if (unit == ResidueLayout::no_unit) continue;
        split_into_digits(history, unit, series_[history.index].digits);
        tables_.reserve(layout_.primes, static_cast<int>(series_[history.index].digits.size()));
    }
    for_each(layout_.primes, [&](int primes) {
        for (std::size_t i = 0; i < series_.size(); ++i) {
            if (layout_.units[i] == ResidueLayout::no_unit) continue;
            Series& series = series_[i];
            Batch<std::int32_t>* residues = &series.residues[primes * pitch_ + converted_];
            loops_.to_residues(series.digits.data(), static_cast<int>(series.digits.size()),
                               tables_.units(primes), tables_.moduli(primes), residues);
            std::fill_n(residues + batch_size, batch_size, Batch<std::int32_t>{});
        }
    });
    converted_ += batch_size;
}

void FarSums::sum_residues(int k) {
    int most_digits = 0;
    for (std::size_t i = 0; i < sums_.size(); ++i) {
        Sum& sum = sums_[i];
        const bool is_served = sum.convolution->far != nullptr;
        const int digits =
            is_served ? (layout_.fraction_length(needs_[i]) + limbs_in_tile - 1) / limbs_in_tile : 0;
        sum.residues.resize(is_served ? layout_.primes : 0);
        sum.highs.resize(digits);
        sum.lows.resize(digits);
        most_digits = std::max(most_digits, digits);
    }
    tables_.reserve(layout_.primes, most_digits);
    const ResidueTables::Basis& basis = tables_.basis(layout_.primes);
    for_each(layout_.primes, [&](int primes) {
        const auto residues_of = [&](const History* factor) {
            return &series_[factor->index].residues[primes * pitch_];
        };
        for (Sum& sum : sums_) {
            if (sum.residues.empty()) continue;
            loops_.convolve(residues_of(sum.convolution->left), residues_of(sum.convolution->right), k,
                            tables_.moduli(primes), &basis.weights[primes], &sum.residues[primes]);
        }
    });
    for_each(most_digits, [&](int digits) {
        for (Sum& sum : sums_) {
            if (digits >= std::ssize(sum.highs)) continue;
            loops_.to_digits(sum.residues.data(), layout_.primes, tables_.reciprocals(digits),
                             &sum.highs[digits], &sum.lows[digits]);
        }
    });
}

void FarSums::finish(Sum& sum, const FarNeed& need) {
    const Cell& modulus = *tables_.basis(layout_.primes).modulus;
    const std::int64_t unit = layout_.units[need.left] + layout_.units[need.right];
    limbs_.resize(sum.highs.size() * limbs_in_tile);
    for (int order = 0; order < batch_size; ++order) {
        // What is carried past the point is the whole number that does not count.
        std::int64_t carry = 0;
        for (std::size_t place = limbs_.size(); place-- > 0;) {
            const auto digit = [&](std::size_t half) {
                const std::size_t tile = place / limbs_in_tile;
                const std::size_t lane = 2 * (place % limbs_in_tile) + half;
                return static_cast<std::int64_t>(sum.highs[tile][order][lane]) +
                       static_cast<std::int64_t>(sum.lows[tile][order][lane]);
            };
            constexpr int high_digit_bits = limb_bits - low_digit_bits;
            const std::int64_t high = digit(0);
            const std::int64_t raised =
                ((high & ((1 << high_digit_bits) - 1)) << low_digit_bits) + digit(1) + carry + limb_base / 2;
            const std::int64_t limb = (raised & (limb_base - 1)) - limb_base / 2;
            limbs_[place] = static_cast<double>(limb);
            carry = (raised >> limb_bits) + (high >> high_digit_bits);
        }
        const auto zeros =
            std::ranges::find_if(limbs_, [](double limb) { return limb != 0; }) - limbs_.begin();
        const std::int64_t width =
            std::min<std::int64_t>(unit - zeros + modulus.exponent - need.floor, length_ + 5);
        Cell& result = *sum.terms.sums[order];
        if (zeros == std::ssize(limbs_) || width < 1) {
            result.clear();
            continue;
        }
        const int count = static_cast<int>(std::min(std::ssize(limbs_) - zeros, width + 1));
        fraction_->home[-1] = 0;
        std::fill_n(std::copy_n(limbs_.begin() + zeros, count, fraction_->home), zeros_after, 0);
        fraction_->settle(count, unit - zeros);
        engine_.multiply(result, modulus, *fraction_, static_cast<int>(width));
    }
}

}  // namespace ulpine::detail::limbs
