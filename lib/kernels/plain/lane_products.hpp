#pragma once

#include "lib/kernels/plain/fixed_float.hpp"
#include "lib/kernels/plain/rounded_sum.hpp"
#include "lib/kernels/vectors.hpp"
#include "lib/series/generic_kernel.hpp"

namespace ulpine::detail::plain {

// Gives the bits of RoundedProducts, by way of a RoundedSum where there is one.
template <int N>
class LaneProducts {
public:
    using Fixed = FixedFloat<N>;

    LaneProducts(const SeriesProgram& program, int bits)
        : bits_(bits), rounded_sum_(rounded_sum_for(bits)), copies_(program.series_count) {
        if (rounded_sum_ == nullptr) return;
        for (const auto& convolution : program.convolutions) {
            copies_[convolution.left].is_left = copies_[convolution.right].is_right = true;
        }
        for (int series = 0; series < program.series_count; ++series) {
            if (copies_[series].is_left || copies_[series].is_right) factors_.push_back(series);
        }
    }

    void reserve(int order) {
        capacity_ = order;
        pitch_ = std::ptrdiff_t{8} * ((order / 8 + 2) | 1);
        for (const int series : factors_) {
            Copies& copies = copies_[series];
            if (copies.is_left) copies.rising.assign((Factors::first_limb + limb_count) * pitch_, 0);
            if (copies.is_right) copies.falling.assign((Factors::first_limb + limb_count) * pitch_, 0);
        }
    }

    void note_order(const Fixed* coefficients, std::ptrdiff_t stride, int k) {
        for (const int series : factors_) {
            LimbNumber number;
            split(coefficients[series * stride], number);
            Copies& copies = copies_[series];
            if (copies.is_left) write(number, &copies.rising[k - 1]);
            if (copies.is_right) write(number, &copies.falling[capacity_ - k]);
        }
    }

    void add(Fixed& sum, const SeriesProgram::Convolution& convolution, const Fixed* left, const Fixed* right,
             int k, int end) {
        for (int j = 1; j < end; ++j) {
            if (rounded_sum_ != nullptr) {
                const Factors factors{&copies_[convolution.left].rising[j - 1],
                                      &copies_[convolution.right].falling[capacity_ - (k - j)], pitch_,
                                      end - j};
                LimbNumber number;
                split(sum, number);
                const int taken = rounded_sum_(&number, &factors, bits_);
                if (taken > 0) join(number, sum);
                j += taken;
                if (j == end) break;
            }
            sum += left[j] * right[k - j];
        }
    }

private:
    static constexpr int limb_count = 64 * N / limb_bits + 1;

    struct Copies {
        bool is_left = false;
        bool is_right = false;
        vectors::AlignedVector<double> rising;  // by order
        vectors::AlignedVector<double> falling;
    };

    static void split(const Fixed& value, LimbNumber& number) {
#pragma GCC unroll 10
        for (int i = 0; i < limb_count; ++i) {
            const int word = N - 1 - limb_bits * i / 64;
            const TwoWords pair = TwoWords{value.words[word]} << 64 | (word > 0 ? value.words[word - 1] : 0);
            number.limbs[i] = static_cast<Word>(pair >> (128 - limb_bits - limb_bits * i % 64)) & limb_mask;
        }
        number.exponent = value.is_zero() ? exponent_of_zero : value.exponent;
        number.negative = value.negative;
    }

    void join(const LimbNumber& number, Fixed& value) const {
        value.words = {};
#pragma GCC unroll 10
        for (int i = 0; i < limb_count; ++i) {
            const int word = N - 1 - limb_bits * i / 64;
            const TwoWords pair = TwoWords{number.limbs[i]} << (128 - limb_bits - limb_bits * i % 64);
            value.words[word] |= static_cast<Word>(pair >> 64);
            if (word > 0) value.words[word - 1] |= static_cast<Word>(pair);
        }
        value.exponent = number.exponent;
        value.negative = number.negative;
        value.spare_bits = static_cast<std::uint8_t>(64 * N - bits_);
    }

    void write(const LimbNumber& number, double* column) const {
        const auto real = [](Word limb) { return static_cast<double>(static_cast<std::int64_t>(limb)); };
        column[Factors::leading] = std::bit_cast<double>(
            std::bit_cast<Word>(real(number.limbs[0]) * 0x1p-52) | Word{number.negative} << 63);
        column[Factors::exponent * pitch_] = std::bit_cast<double>(number.exponent);
#pragma GCC unroll 10
        for (int i = 0; i < limb_count; ++i)
            column[(Factors::first_limb + i) * pitch_] = real(number.limbs[i]);
    }

    int bits_;
    RoundedSum rounded_sum_;
    std::vector<Copies> copies_;  // by series
    std::vector<int> factors_;
    int capacity_ = 0;
    std::ptrdiff_t pitch_ = 0;
};

}  // namespace ulpine::detail::plain
