#include "lib/proof/detail/sign_scan.hpp"

namespace ulpine::detail::proof {

// With G(s) - remainder > v and |G''| <= c, the function exceeds v + G'(s) d - c d^2 / 2 at s + d. So it is
// positive up to that parabola's root. The steps converge quadratically on a simple zero.
Mpfr keeps_sign_until(const Enclosure& function, int side, const Mpfr& from) {
    if (function.range.sign() == side) return Mpfr(1);
    Model value = ModelArithmetic{WorkingBits::current(), INT_MAX}.combined({}, function.model, side);
    value.remainder += value.norm() * Bound(1.0, 16 - WorkingBits::current());
    const Model slope = value.slope();
    const Interval curvature = Interval::of(slope.slope().norm().to_mpfr());
    const Mpfr resolution = value.remainder.to_mpfr();
    Mpfr s = from;
    for (int round = 0; round < 200 && s < 1; ++round) {
        const Interval here = Interval::of(s), height = Interval::of(value.at(here).low);
        if (height.sign() <= 0 || (round > 0 && height.low < resolution)) break;
        const Interval rise = Interval::of(slope.at(here).low), twice = height + height;
        const Interval square = rise * rise + curvature * twice, root = enclose(Op::sqrt, square, square);
        const Interval reach = rise.sign() < 0 ? twice / (root - rise) : (root + rise) / curvature;
        if (rise.sign() >= 0 && curvature.is_zero()) return Mpfr(1);
        s = (here + reach).low;
    }
    return std::min(s, Mpfr(1));
}

}  // namespace ulpine::detail::proof
