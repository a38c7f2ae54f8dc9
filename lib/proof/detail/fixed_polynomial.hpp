#pragma once

#include <memory>

#include "lib/proof/detail/bound.hpp"
#include "lib/proof/detail/digit_rows.hpp"

namespace ulpine::detail::proof {

// A number of MPFR's or Arb's: the whole number in its limbs, times 2^exponent.
struct BinaryNumber {
    std::span<const mp_limb_t> limbs{};  // empty for zero
    long exponent = 0;
    bool negative = false;

    long top() const { return exponent + GMP_LIMB_BITS * std::ssize(limbs); }
};

// A polynomial whose coefficients are in fixed point, as signed digits of at most 2^22 in base 2^23. A row
// holds one digit of each coefficient. The terms of a series fall, so the upper rows are short and cheap.
// A function that takes `lowest` may drop what is below about 2^lowest, and adds a bound on that to `lost`.
class FixedPolynomial {
public:
    FixedPolynomial() = default;
    FixedPolynomial(std::span<const BinaryNumber> coefficients, long lowest, Bound& lost);

    long length() const { return length_; }
    // The largest coefficient is within a factor of four of 2^log_size. Not for zero.
    long log_size() const;
    // The sum of the sizes of the terms from order `first` on.
    Bound norm(long first = 0) const;
    Ball coefficient(long k) const;
    // Times 2^shift. It errs by just over one rounding, or by underflow.
    double approximate(long k, long shift) const;
    Ball at(const Ball& s, long bits) const;

    void cut(long order, long lowest, Bound& lost);
    FixedPolynomial slope() const;
    static FixedPolynomial sum(const FixedPolynomial& a, const FixedPolynomial& b, int sign_of_b, long lowest,
                               Bound& lost);
    static FixedPolynomial product(const FixedPolynomial& a, const FixedPolynomial& b, long lowest,
                                   Bound& lost, const RowLoops& loops = row_loops().back());

private:
    // Zeros at the places from `top` down to `bottom`, with room above for carries.
    FixedPolynomial(long top, long bottom, long length);

    // The digits at a place count in units of 2^(23 place).
    double* row(long place) const { return rows_->row(place - base_); }
    long& count(long place) const { return rows_->lengths[place - base_]; }
    std::span<const double> used(long place) const { return {row(place), row(place) + count(place)}; }
    template <class Digit>
    Integer whole_number(const Digit& digit_at) const;
    Bound below(long place) const;
    void carry_row(long place, const RowLoops& loops);
    void carry(const RowLoops& loops = row_loops().back());
    void trim();

    long top_ = -1, bottom_ = 0;  // the outermost places that are not all zero
    long length_ = 0;
    long base_ = 0;                    // the first place that is stored
    std::shared_ptr<DigitRows> rows_;  // copies share them, and then leave them as they are
    mutable std::shared_ptr<const IntegerPolynomial> whole_;  // kept by at()
};

}  // namespace ulpine::detail::proof
