// The portable long-double and float128 against MPFR, and against the x87 unit where there is one.

#include "precision/detail/quad_backend.hpp"

#include <boost/test/unit_test.hpp>
#include <random>

#include "precision/apply.hpp"

namespace ulpine::test {
namespace {

using Extended = detail::QuadFloat<64>;

// Near 1 or near an end of the range. Few set or few clear bits make ties, and results next to ties.
long double awkward_number(std::mt19937_64& random) {
    std::uint64_t significand = random() % 4 == 0 ? random() : 0;
    for (auto count = random() % 4; count > 0; --count) significand ^= std::uint64_t{1} << random() % 64;
    if (random() % 2 == 0) significand = ~significand;
    constexpr std::array centres{0, 0, 0, 16380, -16382, 8192, -8200};
    const int exponent = centres[random() % centres.size()] + static_cast<int>(random() % 3) * 32 - 64 +
                         static_cast<int>(random() % 5);
    const long double size = std::ldexp(static_cast<long double>(significand | 1UL << 63), exponent - 64);
    return static_cast<long double>(Extended(random() % 2 == 0 ? size : -size));
}

// The result in the x87 format: from the processor, or else as the MPFR manual emulates IEEE 754.
long double as_x87(Op op, long double a, long double b) {
    if (LDBL_MANT_DIG == 64) return ulpine::apply(op, a, b);
    const WorkingBits width(64);
    const Mpfr x(a), y(b);
    Mpfr result;
    const long emin = mpfr_get_emin(), emax = mpfr_get_emax();
    mpfr_set_emin(-16444);
    mpfr_set_emax(16384);
    const auto binary = op == Op::add        ? mpfr_add
                        : op == Op::subtract ? mpfr_sub
                        : op == Op::multiply ? mpfr_mul
                                             : mpfr_div;
    const int error = op == Op::sqrt ? mpfr_sqrt(raw(result), raw(x), MPFR_RNDN)
                                     : binary(raw(result), raw(x), raw(y), MPFR_RNDN);
    mpfr_subnormalize(raw(result), error, MPFR_RNDN);
    mpfr_set_emin(emin);
    mpfr_set_emax(emax);
    return mpfr_get_ld(raw(result), MPFR_RNDN);
}

bool is_identical(long double a, long double b) {
    return std::isnan(a) ? std::isnan(b) : a == b && std::signbit(a) == std::signbit(b);
}

}  // namespace

BOOST_AUTO_TEST_CASE(portable_long_double_has_the_bits_of_x87) {
    std::mt19937_64 random(1);
    int wrong = 0, subnormal = 0, infinite = 0, spoiled_by_rounding_twice = 0;
    for (int trial = 0; trial < 20000; ++trial) {
        const long double a = awkward_number(random), b = awkward_number(random);
        for (const Op op : {Op::add, Op::subtract, Op::multiply, Op::divide, Op::sqrt}) {
            const long double expected = as_x87(op, a, b);
            const auto found = static_cast<long double>(ulpine::apply<Extended>(op, a, b));
            const Extended twice =
                detail::QuadBackend<64>(ulpine::apply<Float128>(op, a, b).backend().value());
            wrong += is_identical(found, expected) ? 0 : 1;
            spoiled_by_rounding_twice += is_identical(static_cast<long double>(twice), expected) ? 0 : 1;
            subnormal += std::fpclassify(expected) == FP_SUBNORMAL ? 1 : 0;
            infinite += std::isinf(expected) ? 1 : 0;
        }
    }
    BOOST_TEST(wrong == 0);
    BOOST_TEST(spoiled_by_rounding_twice > 100);
    BOOST_TEST((subnormal > 100 && infinite > 100));
}

// The limits are those that g++ defines on x86-64.
BOOST_AUTO_TEST_CASE(portable_types_have_the_limits_and_text_of_their_formats) {
    using Narrow = std::numeric_limits<Extended>;
    using Wide = std::numeric_limits<detail::QuadFloat<113>>;
    BOOST_CHECK_EQUAL(Narrow::max(), Extended("1.18973149535723176502e4932"));
    BOOST_CHECK_EQUAL(Narrow::denorm_min(), Extended("3.64519953188247460253e-4951"));
    BOOST_TEST(Narrow::epsilon().str(21) == "1.08420217248550443401e-19");
    BOOST_TEST((Narrow::digits10 == 18 && Narrow::max_digits10 == 21));
    BOOST_TEST(Wide::max().str(36) == "1.18973149535723176508575932662800702e4932");
    BOOST_TEST(Wide::min().str(36) == "3.36210314311209350626267781732175260e-4932");
    BOOST_TEST(Wide::epsilon().str(36) == "1.92592994438723585305597794258492732e-34");
    BOOST_TEST((Wide::digits10 == 33 && Wide::max_digits10 == 36));
    BOOST_CHECK_EQUAL(ldexp(Extended(3), -16447), Narrow::denorm_min());
    BOOST_CHECK_EQUAL(ldexp(1 + Narrow::epsilon(), -16446),
                      Narrow::denorm_min());  // just above a tie with zero
}

}  // namespace ulpine::test
