#pragma once

#include <vector>

#include "precision/arb.hpp"

namespace ulpine::detail::proof {

// An upper bound on a size, with 30 bits and any exponent. Sums and products round up.
class Bound : public Magnitude {
public:
    Bound() = default;
    explicit Bound(double value, long exponent = 0) {
        mag_set_d(*this, value);
        mag_mul_2exp_si(*this, *this, exponent);
    }
    explicit Bound(const Ball& ball) { arb_get_mag(*this, ball); }
    explicit Bound(const Mpfr& value) : Bound(to_ball(Interval::of(value))) {}

    static Bound infinite() { return Bound(HUGE_VAL); }

    bool is_zero() const { return mag_is_zero(*this) != 0; }
    bool is_finite() const { return mag_is_finite(*this) != 0; }
    // An estimate, for choices that no proof rests on.
    double log_size() const { return is_zero() ? -1e30 : is_finite() ? mag_get_d_log2_approx(*this) : 1e30; }

    Mpfr to_mpfr() const {
        const WorkingBits width(32);
        Ball ball;
        mag_set(arb_radref(ball), *this);
        return to_interval(ball).high;
    }

    Bound& operator+=(const Bound& other) {
        mag_add(*this, *this, other);
        return *this;
    }
    friend Bound operator+(Bound a, const Bound& b) { return a += b; }
    friend Bound operator*(Bound a, const Bound& b) {
        mag_mul(a, a, b);
        return a;
    }
    // Over the least size in the ball.
    friend Bound operator/(Bound a, const Ball& divisor) {
        Magnitude least;
        arb_get_mag_lower(least, divisor);
        mag_div(a, a, least);
        return a;
    }
    friend bool operator<=(const Bound& a, const Bound& b) { return mag_cmp(a, b) <= 0; }

    // e^x - 1.
    Bound expm1() const {
        Bound result;
        mag_expm1(result, *this);
        return result;
    }
};

using Bounds = std::vector<Bound>;

}  // namespace ulpine::detail::proof
