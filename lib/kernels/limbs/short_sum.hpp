#pragma once

// Sums the few products and addends of a formula, with neighbouring digits in the lanes of a vector,
// and stores the result. Digit g counts B^(top - 1 - g), and a product loses what lies below the last.

#include "lib/kernels/limbs/lane_sum.hpp"
#include "lib/kernels/limbs/plan.hpp"

namespace ulpine::detail::limbs {

template <class Lanes>
struct Terms {
    std::span<const Product> products;
    std::span<const Addend> addends;
    LaneSum<Lanes>* lanes = nullptr;  // what the convolutions gave, if there are any

    std::int64_t top() const {
        std::int64_t top = zero_exponent;
        for (const Product& product : products) {
            top = std::max(top, product.weight->exponent + product.value->exponent);
        }
        for (const Addend& addend : addends) top = std::max(top, addend.value->exponent);
        return top;
    }
};

// Sums keep a multiple of this many digits, whatever the lanes.
inline constexpr int digit_step = 4;

// A digit in each lane. The lower halves of their products belong one lane further on.
template <class Lanes>
struct Block {
    using Limbs = typename Lanes::Reals;
    using Digits = typename Lanes::Words;

    Digits high;
    Digits low;
    std::uint64_t count;

    // Member by member, or g++ clears the block in memory and leaves it there.
    Block() {
        high = low = Digits{};
        count = 0;
    }

    template <bool Negative, bool LimbIsWeight>
    void add_product(double limb, const double* first) {
        Limbs left;
        Limbs right;
        Lanes::broadcast(left, limb);
        load(right, first);
        Lanes::template multiply_add<Negative>(high, low, LimbIsWeight ? left : right,
                                               LimbIsWeight ? right : left);
        ++count;
    }
    void add(const double* first, bool negative) {
        Limbs limbs;
        load(limbs, first);
        high += Digits(negative ? whole_octave - limbs : whole_octave + limbs) -
                vectors::in_memory<Constants<Lanes>>().whole_octave_bits;
    }
};

// Carries blocks of digits, from the first on, into a cell. One round is enough, since a limb may be a
// little over B/2.
template <class Lanes>
class BlockWriter {
public:
    explicit BlockWriter(Cell& result) : result_(result), next_(result.home - Lanes::width) {}

    // Takes the digits from `first` on that are below `end`.
    template <class Sum>
    void write(Block<Lanes>& block, Sum* lanes, int first, int end) {
        if (lanes != nullptr) lanes->take(first, block.high);
        Digits bias;
        Lanes::broadcast(bias, static_cast<std::int64_t>(block.count * Lanes::bias));
        const Digits low = block.low + bias;
        Digits raised;
        Lanes::template window<Lanes::width - 1>(raised, low_, low);
        raised += block.high - bias;
        if constexpr (Lanes::width > digit_step) {
            if (end - first == digit_step)
                raised = __builtin_shufflevector(raised, Digits{}, 0, 1, 2, 3, 12, 13, 14, 15);
        }
        raised += constants_.raise;
        flush(raised >> limb_bits);
        low_ = low;
        rests_ = raised & constants_.mask;
    }

    void finish(int width, std::int64_t top) {
        flush(constants_.no_carry);
#pragma GCC unroll 2
        for (int i = 0; i < zeros_after; i += Lanes::width) *reinterpret_cast<Limbs*>(next_ + i) = Limbs{};
        result_.settle(width, top);
    }

private:
    using Limbs = typename Lanes::Reals;
    using Digits = typename Lanes::Words;

    void flush(const Digits& carries) {
        Digits bits;
        Lanes::template window<1>(bits, carries_, carries);
        bits += rests_ + constants_.to_octave;
        *reinterpret_cast<Limbs*>(next_) = Limbs(bits) - whole_octave;
        next_ += Lanes::width;
        carries_ = carries;
    }

    const Constants<Lanes>& constants_ = vectors::in_memory<Constants<Lanes>>();
    Cell& result_;
    double* next_;
    Digits low_{};
    Digits rests_ = constants_.no_rest;
    Digits carries_ = constants_.no_carry;
};

// Such a weight is best taken limb by limb. Otherwise that goes for the value, since the processor would
// stall on a shifted vector of what it has only just stored.
inline constexpr int short_weight = 2;

// Each of the first Rows limbs of one factor, times all of the other.
template <int Rows, int Width, bool Negative, class Lanes>
[[gnu::always_inline]] inline void add_signed_rows(Block<Lanes>& first, Block<Lanes>& second,
                                                   const double* single, const double* shifted) {
    constexpr bool is_weight = Rows == short_weight;
#pragma GCC unroll 8
    for (int i = 0; i < Rows; ++i) {
        if (i < Lanes::width) first.template add_product<Negative, is_weight>(single[i], shifted - i);
        if (Width > Lanes::width)
            second.template add_product<Negative, is_weight>(single[i], shifted + Lanes::width - i);
    }
}

template <int Rows, int Width, class Lanes>
[[gnu::always_inline]] inline void add_rows(Block<Lanes>& first, Block<Lanes>& second, const double* single,
                                            const double* shifted, bool negative) {
    if (negative) return add_signed_rows<Rows, Width, true>(first, second, single, shifted);
    add_signed_rows<Rows, Width, false>(first, second, single, shifted);
}

// With a Width of up to two blocks every loop is fixed, and the zeros around the limbs stand in for bounds.
template <int Width, class Lanes, class Parts>
void sum_narrow(Cell& result, const Parts& terms, std::int64_t top) {
    constexpr int whole_width = rounded_up(Width, digit_step);
    constexpr int count = whole_width / Lanes::width;
    const auto shifted = [top](const Cell* cell, std::int64_t exponent) {
        return cell->limbs - std::min<std::int64_t>(top - exponent, whole_width);
    };
    Block<Lanes> first;
    Block<Lanes> second;
    for (const auto& [weight, value, negative] : terms.products) {
        const std::int64_t exponent = weight->exponent + value->exponent;
        if (weight->used <= short_weight) {
            add_rows<short_weight, Width>(first, second, weight->limbs, shifted(value, exponent), negative);
        } else {
            add_rows<Width, Width>(first, second, value->limbs, shifted(weight, exponent), negative);
        }
    }
    for (const auto& [value, negative] : terms.addends) {
        const double* limbs = shifted(value, value->exponent);
        first.add(limbs, negative);
        if constexpr (count > 1) second.add(limbs + Lanes::width, negative);
    }
    BlockWriter<Lanes> writer(result);
    writer.write(first, terms.lanes, 0, whole_width);
    if constexpr (count > 1) writer.write(second, terms.lanes, Lanes::width, whole_width);
    writer.finish(whole_width, top);
}

// A block of the columns of a product, from `offset` on.
template <bool Negative, class Lanes>
void add_band(Block<Lanes>& block, const Cell& weight, const Cell& value, int offset, int width) {
    if (weight.used <= short_weight) {
        if (offset <= -Lanes::width || offset > value.used) return;
        for (int i = 0; i < short_weight; ++i) {
            block.template add_product<Negative, true>(weight.limbs[i], value.limbs + offset - i);
        }
        return;
    }
    const int end = std::min({value.used, offset + Lanes::width, width});
    for (int i = std::max(0, offset + 1 - weight.used); i < end; ++i) {
        block.template add_product<Negative, false>(value.limbs[i], weight.limbs + offset - i);
    }
}

// The same digits as sum_narrow gives, for any width.
template <class Lanes>
void sum_wide(Cell* result, const Terms<Lanes>* terms, std::int64_t top, int width) {
    const int whole_width = rounded_up(width, digit_step);
    const auto drop_of = [&](std::int64_t exponent) {
        return static_cast<int>(std::min<std::int64_t>(top - exponent, whole_width));
    };
    BlockWriter<Lanes> writer(*result);
    for (int first = 0; first < width; first += Lanes::width) {
        Block<Lanes> block;
        for (const auto& [weight, value, negative] : terms->products) {
            const int offset = first - drop_of(weight->exponent + value->exponent);
            if (negative) {
                add_band<true>(block, *weight, *value, offset, width);
            } else {
                add_band<false>(block, *weight, *value, offset, width);
            }
        }
        for (const auto& [value, negative] : terms->addends) {
            const int offset = first - drop_of(value->exponent);
            if (offset > -Lanes::width && offset < value->used) block.add(value->limbs + offset, negative);
        }
        writer.write(block, terms->lanes, first, whole_width);
    }
    writer.finish(whole_width, top);
}

// Sums `width` digits or a few more.
template <class Lanes>
void sum_terms(Cell& result, const Terms<Lanes>& terms, std::int64_t top, int width) {
    if constexpr (Lanes::unrolls) {
        if (width <= 4) return sum_narrow<4, typename Lanes::Narrow>(result, terms, top);
        if (width <= 6) return sum_narrow<6, Lanes>(result, terms, top);
        if (width <= 8) return sum_narrow<8, Lanes>(result, terms, top);
    }
    const Terms<Lanes> copy = terms;  // so that the original can stay in registers
    Lanes::template call<&sum_wide<Lanes>>(&result, &copy, top, width + width % 2);
}

}  // namespace ulpine::detail::limbs
