#pragma once

// Sums the few products and addends of a formula, with four neighbouring digits in the lanes of a vector,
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

// Four digits. The lower halves of their products belong one lane further on.
template <class Lanes>
struct Block {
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
        high +=
            Digits(negative ? whole_octave - limbs : whole_octave + limbs) - constants().whole_octave_bits;
    }
};

// Carries blocks of digits, from the first on, into a cell. One round is enough, since a limb may be a
// little over B/2.
template <class Lanes>
class BlockWriter {
public:
    explicit BlockWriter(Cell& result) : result_(result), next_(result.home - lane_count) {}

    void write(Block<Lanes>& block, LaneSum<Lanes>* lanes, int first) {
        if (lanes != nullptr) lanes->take(first, block.high);
        const Digits bias = block.count * Lanes::bias + Digits{};
        const Digits low = block.low + bias;
        const Digits raised =
            block.high - bias + constants_.raise + __builtin_shufflevector(low_, low, 3, 4, 5, 6);
        flush(raised >> limb_bits);
        low_ = low;
        rests_ = raised & constants_.mask;
    }

    void finish(int width, std::int64_t top) {
        flush(constants_.no_carry);
        for (int i = 0; i < zeros_after; i += lane_count) *reinterpret_cast<Limbs*>(next_ + i) = Limbs{};
        result_.settle(width, top);
    }

private:
    void flush(const Digits& carries) {
        const Digits bits =
            rests_ + constants_.to_octave + __builtin_shufflevector(carries_, carries, 1, 2, 3, 4);
        *reinterpret_cast<Limbs*>(next_) = Limbs(bits) - whole_octave;
        next_ += lane_count;
        carries_ = carries;
    }

    const Constants& constants_ = constants();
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
        if (i < lane_count) first.template add_product<Negative, is_weight>(single[i], shifted - i);
        if (Width > lane_count)
            second.template add_product<Negative, is_weight>(single[i], shifted + lane_count - i);
    }
}

template <int Rows, int Width, class Lanes>
[[gnu::always_inline]] inline void add_rows(Block<Lanes>& first, Block<Lanes>& second, const double* single,
                                            const double* shifted, bool negative) {
    if (negative) return add_signed_rows<Rows, Width, true>(first, second, single, shifted);
    add_signed_rows<Rows, Width, false>(first, second, single, shifted);
}

// With a Width of up to two blocks every loop is fixed, and the zeros around the limbs stand in for bounds.
template <int Width, class Lanes>
void sum_narrow(Cell& result, const Terms<Lanes>& terms, std::int64_t top) {
    constexpr int count = vectors_for(Width);
    const auto shifted = [top](const Cell* cell, std::int64_t exponent) {
        return cell->limbs - std::min<std::int64_t>(top - exponent, count * lane_count);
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
        if constexpr (count > 1) second.add(limbs + lane_count, negative);
    }
    BlockWriter<Lanes> writer(result);
    writer.write(first, terms.lanes, 0);
    if constexpr (count > 1) writer.write(second, terms.lanes, lane_count);
    writer.finish(count * lane_count, top);
}

// Columns offset .. offset + 3 of a product.
template <bool Negative, class Lanes>
void add_band(Block<Lanes>& block, const Cell& weight, const Cell& value, int offset, int width) {
    if (weight.used <= short_weight) {
        if (offset <= -lane_count || offset > value.used) return;
        for (int i = 0; i < short_weight; ++i) {
            block.template add_product<Negative, true>(weight.limbs[i], value.limbs + offset - i);
        }
        return;
    }
    const int end = std::min({value.used, offset + lane_count, width});
    for (int i = std::max(0, offset + 1 - weight.used); i < end; ++i) {
        block.template add_product<Negative, false>(value.limbs[i], weight.limbs + offset - i);
    }
}

// The same digits as sum_narrow gives, for any width.
template <class Lanes>
void sum_wide(Cell* result, const Terms<Lanes>* terms, std::int64_t top, int width) {
    const int whole_width = vectors_for(width) * lane_count;
    const auto drop_of = [&](std::int64_t exponent) {
        return static_cast<int>(std::min<std::int64_t>(top - exponent, whole_width));
    };
    BlockWriter<Lanes> writer(*result);
    for (int first = 0; first < width; first += lane_count) {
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
            if (offset > -lane_count && offset < value->used) block.add(value->limbs + offset, negative);
        }
        writer.write(block, terms->lanes, first);
    }
    writer.finish(whole_width, top);
}

// Sums `width` digits or a few more.
template <class Lanes>
void sum_terms(Cell& result, const Terms<Lanes>& terms, std::int64_t top, int width) {
    if constexpr (Lanes::unrolls) {
        if (width <= 4) return sum_narrow<4>(result, terms, top);
        if (width <= 6) return sum_narrow<6>(result, terms, top);
        if (width <= 8) return sum_narrow<8>(result, terms, top);
    }
    const Terms<Lanes> copy = terms;  // so that the original can stay in registers
    Lanes::template call<&sum_wide<Lanes>>(&result, &copy, top, width + width % 2);
}

}  // namespace ulpine::detail::limbs
