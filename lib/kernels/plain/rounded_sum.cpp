#include "lib/kernels/plain/rounded_sum.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "lib/kernels/best_vectors.hpp"

namespace ulpine::detail::plain {
namespace {

using vectors::load;

constexpr std::uint64_t bits_of_double(double value) { return std::bit_cast<std::uint64_t>(value); }

// The sum is held in fixed point, as a number of Limbs + 1 digits that is under 2^top. Its rounding unit
// then lies in the lowest digit, so only that digit has to be summed in sequence. Sums in double foretell
// where the unit is, and any doubt ends the run.
template <class Lanes, int Limbs>
class FixedPointSum {
public:
    static int add(LimbNumber* sum, const Factors* factors, int bits) {
        FixedPointSum run(*sum, *factors, bits);
        int done = 0;
        for (int count = std::min(factors->count, most_terms); done < count;) {
            const int taken = std::min(count - done, Lanes::width);
            const unsigned doubts = run.add_vector(*factors, done, taken);
            if (doubts == 0) {
                done += taken;
            } else {
                count = done + std::countr_zero(doubts);
            }
        }
        if (done > 0) run.finish(*sum);
        return done;
    }

private:
    using Reals = typename Lanes::Reals;
    using Words = typename Lanes::Words;
    using Integers = typename Lanes::Integers;
    using Digits = Words[Limbs + 1];  // the lowest first

    // The sums in double then err by under half this share of the sum of the terms' sizes.
    static constexpr int most_terms = 256;
    static constexpr double forecast_error = 0x1p-44;

    // The bit of the lowest digit at which a sum just under 2^top is rounded.
    static constexpr int highest_place = limb_bits - 1;

    // In units of the last digit that is computed, the dropped parts of a product are less than this.
    static constexpr std::uint64_t product_error = 16;

    // Adding the first in an FMA rounds the product of two limbs to its upper half. A second FMA then gives
    // the rest, less the other. Within an octave the bits of a double count its units, so both are summed as
    // integers.
    static constexpr double high_octave = 0x1p104;
    static constexpr double low_octave = 0x1.8p52;

    struct Constants {
        // Cancels the bits of the octaves, and borrows from the next digit so that none is negative.
        static constexpr std::uint64_t bias(int digit) {
            constexpr std::uint64_t loan = 1ULL << 56;
            const std::uint64_t highs = digit == 0 ? Limbs - 1 : Limbs + 1 - digit;
            const std::uint64_t lows = Limbs - digit;
            return lows * bits_of_double(-low_octave) - highs * bits_of_double(high_octave) +
                   (digit < Limbs ? loan : 0) - (digit > 0 ? loan >> limb_bits : -product_error);
        }
        constexpr Constants() {
            for (int i = 0; i <= Limbs; ++i) biases[i] = Words{} + bias(i);
        }

        Digits biases{};
        Words one = Words{} + 1;
        Words mask = Words{} + limb_mask;
        Words digit = Words{} + limb_bits;
        Words unsigned_part = Words{} + (~0ULL >> 1);
        Words exponent_bias = Words{} + 1023;
        Words to_place = Words{} + (1022 - highest_place);
        Words half = Words{} + bits_of_double(0.5);
        Words near_half = Words{} + 64;
        Words near_tie = Words{} + (2 * product_error + 1);
    };

    FixedPointSum(const LimbNumber& start, const Factors& factors, int bits)
        : spare_bits_(limb_bits * Limbs - bits) {
        const auto exponent_of = [&](int term) {
            const std::ptrdiff_t place = Factors::exponent * factors.pitch + term;
            return std::bit_cast<std::int64_t>(factors.left[place]) +
                   std::bit_cast<std::int64_t>(factors.right[place]);
        };
        // The first sum must be within a digit of the top. The rest is a guess, which a wrong one only cuts
        // short.
        const int last = factors.count - 1;
        const std::int64_t first = start.limbs[0] != 0 ? start.exponent : exponent_of(0);
        top_ = std::min(first + 42, std::max({first, exponent_of(last / 2), exponent_of(last)}) + 10);
        Lanes::broadcast(tops_, top_);
        Lanes::broadcast(least_shift_, shift_for(0));
        Lanes::broadcast(widest_gap_, limb_bits * (Limbs + 1) - 1 - shift_for(0));
        Lanes::broadcast(product_unit_, std::int64_t{1} << spare_bits_);
#pragma GCC unroll 11
        for (Words& digit : totals_) digit = Words{};
        forecast_ = sizes_ = Reals{};
        if (start.limbs[0] != 0) begin_with(start);
    }

    // A significand, with a digit of zeros below it, moves down this far to its place in the sum.
    int shift_for(std::int64_t gap) const { return static_cast<int>(gap) + 1 + spare_bits_; }

    static std::uint64_t digit_at(const std::uint64_t* digits, unsigned position) {
        const unsigned shift = position % limb_bits;
        digits += position / limb_bits;
        return (digits[0] >> shift | digits[1] << (limb_bits - shift)) & limb_mask;
    }

    void begin_with(const LimbNumber& start) {
        const std::int64_t gap = top_ - start.exponent;
        std::array<std::uint64_t, Limbs + 3> digits{};
        for (int i = 0; i < Limbs; ++i) digits[Limbs - i] = start.limbs[i];
#pragma GCC unroll 11
        for (int i = 0; i <= Limbs; ++i) {
            const std::uint64_t digit = digit_at(&digits[i], shift_for(gap));
            totals_[i] = Words{start.negative ? -digit : digit};
        }
        lowest_digit_ = totals_[0][0];
        const double size = static_cast<double>(static_cast<std::int64_t>(start.limbs[0])) *
                            std::bit_cast<double>((1023 - limb_bits - gap) << 52);
        Lanes::broadcast(sizes_, size);
        forecast_ = start.negative ? -sizes_ : sizes_;
    }

    // Adds `count` terms, or else returns a bit for each that is in doubt.
    unsigned add_vector(const Factors& factors, int first, int count) {
        const double* left = factors.left + first;
        const double* right = factors.right + first;
        Words unused;
        Lanes::broadcast(unused, count - 1);
        unused -= Lanes::places;
        Reals left_leading;
        Reals right_leading;
        Words left_exponent;
        Words right_exponent;
        load(left_leading, left);
        load(right_leading, right);
        load(left_exponent, left + Factors::exponent * factors.pitch);
        load(right_exponent, right + Factors::exponent * factors.pitch);
        Words gap = tops_ - left_exponent - right_exponent;
        Words doubts = gap;  // in the signs
        Lanes::set_where_negative(gap, gap | unused, Words{});
        Lanes::set_where_negative(gap, widest_gap_ - gap, widest_gap_);

        auto product = Words(left_leading * right_leading);
        Lanes::set_where_negative(product, unused, Words{});
        const Words size = product & known_.unsigned_part;
        Reals forecast = Reals(product) * Reals((known_.exponent_bias - gap) << 52);
        auto sizes = Reals(Words(forecast) & known_.unsigned_part);
        Lanes::accumulate(forecast);
        Lanes::accumulate(sizes);
        forecast += forecast_;
        sizes += sizes_;
        const Words least =
            Words(Reals(Words(forecast) & known_.unsigned_part) - forecast_error * sizes) >> 52;
        const Words most =
            Words(Reals(Words(forecast) & known_.unsigned_part) + forecast_error * sizes) >> 52;
        const Words place = most - known_.to_place;
        doubts |= -(least ^ most) | (place - known_.one - known_.one) | ~(place - known_.digit);

        // The leading limbs are cut and their product is rounded, so near a half it may be on the wrong side.
        const Words under_half = size - known_.half;
        doubts |= (under_half - known_.one) & ~(under_half + known_.near_half);
        Digits digits;
        multiply(digits, doubts, left, right, factors.pitch, product_unit_ >> (under_half >> 63));
        if (const unsigned found = Lanes::signs(doubts & ~unused); found != 0) [[unlikely]]
            return found;

        shift_down(digits, gap + least_shift_);
        const auto negative = Words(Integers(product) >> 63);
#pragma GCC unroll 11
        for (int i = 0; i <= Limbs; ++i) {
            digits[i] = (digits[i] ^ negative) - negative;
            Lanes::set_where_negative(digits[i], unused, Words{});
            if (i > 0) totals_[i] += digits[i];
        }
        add_in_sequence(digits[0], known_.one << place);
        Lanes::broadcast(forecast_, forecast[Lanes::width - 1]);
        Lanes::broadcast(sizes_, sizes[Lanes::width - 1]);
        return 0;
    }

    // Digits 1 and up get the products of the significands, rounded to multiples of `unit`.
    void multiply(Digits& digits, Words& doubts, const double* left, const double* right,
                  std::ptrdiff_t pitch, const Words& unit) const {
#pragma GCC unroll 11
        for (int i = 0; i <= Limbs; ++i) digits[i] = known_.biases[i];
        digits[0] += unit << 63 >> (64 - limb_bits);
        digits[1] += unit >> 1;
#pragma GCC unroll 10
        for (int i = 0; i < Limbs; ++i) {
            Reals a;
            load(a, left + (Factors::first_limb + i) * pitch);
#pragma GCC unroll 10
            for (int j = 0; j < Limbs; ++j) {
                const int digit = Limbs - i - j;
                if (digit < 0) continue;
                Reals b;
                load(b, right + (Factors::first_limb + j) * pitch);
                Reals high = Reals{} + high_octave;
                Lanes::multiply_add(high, a, b);
                digits[digit] += Words(high);
                Lanes::fence(digits[digit]);
                if (digit == 0) continue;
                Reals low = (high_octave - low_octave) - high;
                Lanes::multiply_add(low, a, b);
                digits[digit - 1] -= Words(low);
            }
        }
#pragma GCC unroll 10
        for (int i = 0; i < Limbs; ++i) {
            digits[i + 1] += digits[i] >> limb_bits;
            digits[i] &= known_.mask;
        }
        // A tie, or a product so near one that the dropped parts decide.
        doubts |= ((digits[1] & (unit - known_.one)) - known_.one) & (digits[0] - known_.near_tie);
        digits[0] = Words{};
        digits[1] &= -unit;
    }

    // The last bit also tells whether any lower ones were dropped, which is all that rounding needs.
    void shift_down(Digits& digits, const Words& distance) const {
        Words shift = distance;
        Words dropped{};
#pragma GCC unroll 4
        for (int power = std::bit_width(unsigned{Limbs}) - 1; power >= 0; --power) {
            const int step = 1 << power;
            const Words moves = ~(shift - (known_.digit << power));
            if (step > 1 && Lanes::signs(moves) == 0) continue;
            Lanes::set_where_negative(shift, moves, ~moves);
#pragma GCC unroll 11
            for (int i = 0; i <= Limbs; ++i) {
                if (i < step) Lanes::set_where_negative(dropped, moves, dropped | digits[i]);
                Lanes::set_where_negative(digits[i], moves, i + step <= Limbs ? digits[i + step] : Words{});
            }
        }
        const Words rest = known_.digit - shift;
        dropped |= digits[0] << rest & known_.mask;
#pragma GCC unroll 10
        for (int i = 0; i < Limbs; ++i)
            digits[i] = digits[i] >> shift | (digits[i + 1] << rest & known_.mask);
        digits[Limbs] >>= shift;
        digits[0] |= -dropped >> 63;
    }

    // Only in a tie does taking 1 from the raised sum change the unit's bit, which then makes it even.
    void add_in_sequence(const Words& terms, const Words& units) {
        std::uint64_t rows[3][Lanes::width];
        vectors::store(rows[0], terms + (units >> 1));
        vectors::store(rows[1], -units);
        vectors::store(rows[2], ~units);
        asm("" : "+m"(rows));  // loads are quicker than taking the lanes apart
#pragma GCC unroll 8
        for (int lane = 0; lane < Lanes::width; ++lane) {
            const std::uint64_t raised = lowest_digit_ + rows[0][lane];
            lowest_digit_ = raised & rows[1][lane] & ((raised - 1) | rows[2][lane]);
        }
    }

    void finish(LimbNumber& sum) const {
        const std::uint64_t forecast = bits_of_double(forecast_[0]);
        const auto gap = static_cast<std::int64_t>(1022 - (forecast << 1 >> 53));
        const std::uint64_t negative = -(forecast >> 63);
        std::array<std::uint64_t, Limbs + 3> digits{};
        std::int64_t carry = 0;
#pragma GCC unroll 11
        for (int i = 0; i <= Limbs; ++i) {
            const std::uint64_t total = i == 0 ? lowest_digit_ : Lanes::total(totals_[i]);
            carry += static_cast<std::int64_t>((total ^ negative) - negative);
            digits[i + 1] = carry & limb_mask;
            carry >>= limb_bits;
        }
#pragma GCC unroll 10
        for (int i = 0; i < Limbs; ++i)
            sum.limbs[i] = digit_at(&digits[Limbs - 1 - i], 2 * limb_bits - shift_for(gap));
        sum.exponent = top_ - gap;
        sum.negative = negative != 0;
    }

    const Constants& known_ = vectors::in_memory<Constants>();
    Digits totals_;
    Words tops_;
    Words least_shift_;
    Words widest_gap_;    // beyond which a term is only its last bit
    Words product_unit_;  // for products of at least a half
    Reals forecast_;      // the sum over 2^top, in every lane
    Reals sizes_;         // the same without signs
    std::uint64_t lowest_digit_ = 0;
    std::int64_t top_ = 0;
    int spare_bits_;
};

template <class Lanes, int Limbs = 2>
RoundedSum sum_in_lanes(int limbs) {
    if (limbs == Limbs)
        return &Lanes::template call<&FixedPointSum<Lanes, Limbs>::add, LimbNumber*, const Factors*, int>;
    if constexpr (Limbs < most_limbs) return sum_in_lanes<Lanes, Limbs + 1>(limbs);
    return nullptr;
}

}  // namespace

RoundedSum rounded_sum_for(int bits) {
    // The forecast takes no account of the roundings, so they must be far finer than double's.
    if (bits <= 64) return nullptr;
    return vectors::with_best_vectors([&]<class Vectors>(Vectors) -> RoundedSum {
        if constexpr (std::same_as<Vectors, vectors::Portable>) {
            return nullptr;
        } else {
            return sum_in_lanes<Vectors>(bits / limb_bits + 1);
        }
    });
}

}  // namespace ulpine::detail::plain
