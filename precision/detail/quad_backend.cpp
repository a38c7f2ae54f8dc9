#include "precision/detail/quad_backend.hpp"

#include "precision/error_free.hpp"
#include "precision/format.hpp"

namespace ulpine::detail {
namespace {

Format extended_format() { return {Precision{ScalarKind::extended, 64}, true}; }

}  // namespace

// A binary128 is the sum of two long doubles, which MPFR converts quickly. They share its exponent range, so
// the split is made on the significand alone.
Mpfr mpfr_of_binary128(Binary128 value, int bits) {
    const WorkingBits width(bits);
    if (!__builtin_isfinite(value) || value == 0) return Mpfr(static_cast<double>(value));
    int exponent = 0;
    const Binary128 fraction = ULPINE_QUAD(frexp)(value, &exponent);
    const auto high = static_cast<long double>(fraction);
    return ldexp(Mpfr(high) + Mpfr(static_cast<long double>(fraction - high)), exponent);
}

Binary128 nearest_binary128(const Mpfr& value, int bits) {
    const Mpfr nearest = bits == 64 ? rounded_into(value, {extended_format()}) : rounded(value, bits);
    if (!mpfr_regular_p(raw(nearest))) return static_cast<double>(nearest);
    const WorkingBits width(113);
    int exponent = 0;
    const Mpfr fraction = frexp(nearest, &exponent);
    const auto high = static_cast<long double>(fraction);
    const auto low = static_cast<long double>(fraction - Mpfr(high));
    return ULPINE_QUAD(ldexp)(static_cast<Binary128>(high) + low, exponent);
}

Binary128 extended_at_tie(Op op, Binary128 a, Binary128 b) {
    if (op == Op::add || op == Op::subtract) {
        // Most ties are sums that are exact.
        const Split<Binary128> sum = two_sum(a, op == Op::add ? b : -b);
        if (sum.low == 0) return QuadBackend<64>(sum.high).value();
    }
    return nearest_binary128(
        rounded_result(op, mpfr_of_binary128(a, 64), mpfr_of_binary128(b, 64), {extended_format()}), 64);
}

}  // namespace ulpine::detail
