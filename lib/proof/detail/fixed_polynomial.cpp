#include "lib/proof/detail/fixed_polynomial.hpp"

#include <algorithm>
#include <bit>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <numeric>
#include <utility>

namespace ulpine::detail::proof {
namespace {

constexpr double digit_base = 1 << digit_bits;
// A product of digits is at most 2^44. Twice this many of them, with what was carried in, stay below 2^53.
constexpr long most_products = 128;

long place_of(long bit) { return bit >= 0 ? bit / digit_bits : -((digit_bits - 1 - bit) / digit_bits); }
long bit_length(long count) { return std::bit_width(static_cast<unsigned long>(count)); }

long lowest_bit(const BinaryNumber& number) {
    return number.exponent + static_cast<long>(mpn_scan1(number.limbs.data(), 0));
}

// The bits from `first` on, which is above -23 and below the top.
mp_limb_t bits_from(std::span<const mp_limb_t> limbs, long first) {
    if (first < 0) return limbs[0] << -first;
    const std::size_t limb = first / GMP_LIMB_BITS, shift = first % GMP_LIMB_BITS;
    const mp_limb_t next = limb + 1 < limbs.size() ? limbs[limb + 1] : 0;
    return limbs[limb] >> shift | next << 1 << (GMP_LIMB_BITS - 1 - shift);
}

}  // namespace

// Sums and products here stay below 2^67 units of the place `top`, so two more places hold them.
FixedPolynomial::FixedPolynomial(long top, long bottom, long length)
    : top_(top + 2),
      bottom_(bottom),
      length_(length),
      base_(bottom),
      rows_(DigitRows::zeros(top_ + 2 - bottom, length)) {}

FixedPolynomial::FixedPolynomial(std::span<const BinaryNumber> coefficients, long lowest, Bound& lost) {
    const long last = place_of(lowest);
    long top = last - 1, bottom = LONG_MAX, inexact = 0;
    for (const BinaryNumber& number : coefficients) {
        if (number.limbs.empty()) continue;
        top = std::max(top, place_of(number.top() - 1));
        bottom = std::max(std::min(bottom, place_of(lowest_bit(number))), last);
        inexact += lowest_bit(number) < digit_bits * last ? 1 : 0;
    }
    lost += Bound(static_cast<double>(inexact), digit_bits * last);
    if (top < last) return;
    *this = FixedPolynomial(top, bottom, std::ssize(coefficients));
    for (long k = 0; k < length_; ++k) {
        const auto& [limbs, exponent, negative] = coefficients[k];
        if (limbs.empty()) continue;
        const long end = std::max(bottom, place_of(exponent)), sign = negative ? -1 : 1;
        for (long place = place_of(coefficients[k].top() - 1); place >= end; --place) {
            const mp_limb_t digit = bits_from(limbs, digit_bits * place - exponent) % (1 << digit_bits);
            row(place)[k] = static_cast<double>(sign * static_cast<long>(digit));
            count(place) = k + 1;
        }
    }
    carry();
}

void FixedPolynomial::carry_row(long place, const RowLoops& loops) {
    const auto [length, carried] = loops.carry({row(place), row(place) + count(place)}, row(place + 1));
    count(place) = length;
    count(place + 1) = std::max(count(place + 1), carried);
}

void FixedPolynomial::carry(const RowLoops& loops) {
    for (long place = bottom_; place <= top_; ++place) {
        if (count(place) > 0) carry_row(place, loops);
    }
    trim();
}

void FixedPolynomial::trim() {
    while (top_ >= bottom_ && count(top_) == 0) --top_;
    while (top_ >= bottom_ && count(bottom_) == 0) ++bottom_;
    length_ = 0;
    for (long place = bottom_; place <= top_; ++place) length_ = std::max(length_, count(place));
}

long FixedPolynomial::log_size() const {
    double largest = 1;
    for (const double digit : used(top_)) largest = std::max(largest, std::abs(digit));
    return digit_bits * top_ + bit_length(static_cast<long>(largest));
}

// The digits of a coefficient below a place add up to less than 0.51 of its unit.
Bound FixedPolynomial::below(long place) const {
    if (length_ == 0 || bottom_ >= place) return {};
    return Bound(0.51 * static_cast<double>(length_), digit_bits * std::min(place, top_ + 1));
}

Bound FixedPolynomial::norm(long first) const {
    if (first >= length_) return {};
    long place = top_;
    while (count(place) <= first) --place;
    const long last = std::max(place - 2, bottom_);
    long end = 0;
    for (long p = place; p >= last; --p) end = std::max(end, count(p));
    double total = 0;
    for (long k = first; k < end; ++k) {
        double value = 0;
        for (long p = place; p >= last; --p) value = value * digit_base + row(p)[k];
        total += std::abs(value);
    }
    // The factor takes in the rounding of under 2^22 terms.
    return Bound(total * (1 + 0x1p-29), digit_bits * last) + below(last);
}

template <class Digit>
Integer FixedPolynomial::whole_number(const Digit& digit_at) const {
    // Two's complement, with room for the carries and the sign.
    boost::container::small_vector<mp_limb_t, 32> limbs;
    __int128 pending = 0;
    long shift = 0;
    for (long place = bottom_; place <= top_ || shift > 0; ++place) {
        if (place <= top_)
            pending += static_cast<long>(digit_at(place)) * (static_cast<__int128>(1) << shift);
        shift = place <= top_ ? shift + digit_bits : GMP_LIMB_BITS;
        if (shift < GMP_LIMB_BITS) continue;
        limbs.push_back(static_cast<mp_limb_t>(pending));
        pending >>= GMP_LIMB_BITS;
        shift -= GMP_LIMB_BITS;
    }
    limbs.push_back(static_cast<mp_limb_t>(pending));
    Integer value;
    fmpz_set_signed_ui_array(value, limbs.data(), std::ssize(limbs));
    return value;
}

Ball FixedPolynomial::coefficient(long k) const {
    Ball value;
    if (k < length_) arb_set_fmpz(value, whole_number([&](long place) { return row(place)[k]; }));
    arb_mul_2exp_si(value, value, digit_bits * bottom_);
    return value;
}

double FixedPolynomial::approximate(long k, long shift) const {
    long place = top_;
    while (place >= bottom_ && row(place)[k] == 0) --place;
    const auto digit = [&](long p) { return p >= bottom_ ? row(p)[k] : 0; };
    const double high = digit(place) * digit_base + digit(place - 1),
                 low = digit(place - 2) * digit_base + digit(place - 3);
    const long exponent = std::clamp(digit_bits * (place - 3) + shift, -2000L, 2000L);
    return std::ldexp(high * digit_base * digit_base + low, static_cast<int>(exponent));
}

Ball FixedPolynomial::at(const Ball& s, long bits) const {
    if (arb_is_zero(s) != 0) return coefficient(0);
    Ball value;
    if (arb_is_one(s) != 0) {
        arb_set_fmpz(value,
                     whole_number([&](long p) { return std::reduce(used(p).begin(), used(p).end()); }));
    } else {
        if (!whole_) {
            IntegerPolynomial whole;
            for (long k = length_ - 1; k >= 0; --k)
                fmpz_poly_set_coeff_fmpz(whole, k, whole_number([&](long place) { return row(place)[k]; }));
            whole_ = std::make_shared<IntegerPolynomial>(std::move(whole));
        }
        arb_fmpz_poly_evaluate_arb(value, *whole_, s, bits);
    }
    arb_mul_2exp_si(value, value, digit_bits * bottom_);
    return value;
}

void FixedPolynomial::cut(long order, long lowest, Bound& lost) {
    whole_.reset();
    lost += below(place_of(lowest));
    bottom_ = std::max(bottom_, place_of(lowest));
    trim();
    if (length_ <= order + 1) return;
    lost += norm(order + 1);
    FixedPolynomial kept = rows_.use_count() == 1 ? *this : FixedPolynomial(top_, bottom_, order + 1);
    for (long place = bottom_; place <= top_; ++place) {
        long end = std::min(count(place), order + 1);
        while (end > 0 && row(place)[end - 1] == 0) --end;
        if (kept.rows_ == rows_)
            std::fill(row(place) + end, row(place) + count(place), 0);
        else
            std::copy_n(row(place), end, kept.row(place));
        kept.count(place) = end;
    }
    *this = std::move(kept);
    trim();
}

FixedPolynomial FixedPolynomial::slope() const {
    if (length_ < 2) return {};
    FixedPolynomial result(top_, bottom_, length_ - 1);
    for (long place = bottom_; place <= top_; ++place) {
        for (long k = 1; k < count(place); ++k)
            result.row(place)[k - 1] = static_cast<double>(k) * row(place)[k];
        result.count(place) = std::max(count(place) - 1, 0L);
    }
    result.carry();
    return result;
}

FixedPolynomial FixedPolynomial::sum(const FixedPolynomial& a, const FixedPolynomial& b, int sign_of_b,
                                     long lowest, Bound& lost) {
    const FixedPolynomial &x = a.length_ > 0 ? a : b, &y = b.length_ > 0 ? b : a;
    const long top = std::max(x.top_, y.top_);
    const long bottom = std::max(std::min(x.bottom_, y.bottom_), place_of(lowest));
    lost += a.below(bottom) + b.below(bottom);
    if (x.length_ == 0 || top < bottom) return {};
    FixedPolynomial result(top, bottom, std::max(a.length_, b.length_));
    const RowLoops& loops = row_loops().back();
    for (const auto& [part, sign] : {std::pair(&a, 1), {&b, sign_of_b}}) {
        for (long place = std::max(part->bottom_, bottom); place <= part->top_; ++place) {
            loops.add(result.row(place), part->used(place), sign);
            result.count(place) = std::max(result.count(place), part->count(place));
        }
    }
    result.carry();
    return result;
}

// Rows at the places p and q add to the place p + q, unless that is below `bottom`. Each such place lacks at
// most `pairs` products of two digits, which make under 2^21 units of the place above it.
FixedPolynomial FixedPolynomial::product(const FixedPolynomial& a, const FixedPolynomial& b, long lowest,
                                         Bound& lost, const RowLoops& loops) {
    if (a.length_ > b.length_) return product(b, a, lowest, lost, loops);
    if (a.length_ == 0) return {};
    const long top = a.top_ + b.top_, rows = std::min(a.top_ - a.bottom_, b.top_ - b.bottom_) + 1;
    const long pairs = rows * a.length_ * b.length_;
    const long wanted = place_of(lowest - (digit_bits - 2) - bit_length(rows * a.length_));
    const long bottom = std::clamp(wanted, a.bottom_ + b.bottom_, top);
    if (bottom > a.bottom_ + b.bottom_)
        lost += Bound(1.01 * static_cast<double>(pairs), digit_bits * bottom + digit_bits - 2);

    // Four rows of a meet one of b at a time. A square takes each pair of rows once.
    const auto each_group = [&](const auto& take) {
        for (long q = std::max(b.bottom_, bottom - a.top_); q <= b.top_; ++q) {
            for (long p = std::max({a.bottom_, bottom - q, &a == &b ? q : LONG_MIN}); p <= a.top_; p += 4) {
                const long* counts = &a.count(p);
                const long count = *std::max_element(counts, counts + std::min(a.top_ + 1 - p, 4L));
                if (count > 0 && b.count(q) > 0) take(p, q, count);
            }
        }
    };
    long length = 0;
    each_group([&](long, long q, long count) { length = std::max(length, count + b.count(q) - 1); });
    FixedPolynomial result(top, bottom, length);
    // Of the products in a digit of each row, since its last carry.
    boost::container::small_vector<long, 64> piled(top + 1 - bottom);
    each_group([&](long p, long q, long count) {
        for (long first = 0; first < count; first += most_products) {
            const long part = std::min(count - first, most_products);
            std::array<RowProduct, 4> products{};
            for (long r = 0; r < 4; ++r) {
                const long from = std::min(p + r, a.top_), place = from + q;
                const int factor = from < p + r ? 0 : &a == &b && from != q ? 2 : 1;
                const long more = factor * std::min(part, b.count(q));
                piled[place - bottom] += more;
                if (piled[place - bottom] > 2 * most_products) {
                    result.carry_row(place, loops);
                    piled[place - bottom] = more;
                }
                if (factor > 0) result.count(place) = std::max(result.count(place), count + b.count(q) - 1);
                products[r] = {result.row(place) + first, a.row(from) + first, static_cast<double>(factor)};
            }
            loops.add_products(products, part, b.used(q));
        }
    });
    result.carry(loops);
    return result;
}

}  // namespace ulpine::detail::proof
