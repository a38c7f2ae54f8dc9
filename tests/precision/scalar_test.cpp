#include "precision/scalar.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <boost/test/unit_test.hpp>
#include <iomanip>
#include <random>
#include <sstream>
#include <tuple>

#include "lib/kernels/select.hpp"
#include "precision/apply.hpp"
#include "precision/detail/quad_backend.hpp"
#include "precision/errors.hpp"

using namespace ulpine;

namespace {

using Scalars = std::tuple<float, double, long double, DoubleDouble, detail::QuadFloat<64>, Float128, Mpfr,
                           boost::multiprecision::cpp_bin_float_50>;

// Full of random bits, with magnitude in 2^[-spread - 1, spread).
Mpfr random_number(std::mt19937_64& random, int bits, int spread) {
    const WorkingBits width(bits + 64);
    Mpfr value;
    for (int filled = 0; filled < bits; filled += 64) value = ldexp(value + Mpfr(random() | 1UL << 63), -64);
    const int exponent = static_cast<int>(random() % (2 * spread + 1)) - spread;
    return rounded(ldexp(random() % 2 == 0 ? value : -value, exponent), bits);
}

}  // namespace

BOOST_AUTO_TEST_CASE(a_value_carries_its_exact_width) {
    const WorkingBits width(256);
    const Mpfr third = Mpfr(1) / 3;
    {
        const WorkingBits narrow(53);
        BOOST_TEST(bits_of(third * third + 1) == 256);
        BOOST_TEST(bits_of(Mpfr(1) + third) == 256);
        BOOST_TEST(bits_of(1 / sqrt(third)) == 256);
        BOOST_TEST(static_cast<double>(Mpfr(1) / 3) == 1.0 / 3);
    }
    BOOST_TEST(bits_of(Mpfr(7)) == 256);
    BOOST_TEST(to_decimal(pi(400), 50) == "3.1415926535897932384626433832795028841971693993751");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(text_reads_back_to_the_same_bits, T, Scalars) {
    const WorkingBits width(777);
    std::mt19937_64 random(1);
    for (int trial = 0; trial < 300; ++trial) {
        const Mpfr exact = random_number(random, scalar_bits<T>(), 60);
        const T value = from_mpfr<T>(exact);
        BOOST_REQUIRE_EQUAL(to_mpfr(value), exact);
        BOOST_CHECK(from_mpfr<T>(from_decimal(to_decimal(exact), scalar_bits<T>())) == value);
        BOOST_CHECK(from_exact_text<T>(to_exact_text(value)) == value);
        BOOST_CHECK_SMALL(log_size(value) - log_size(exact), 2e-6);
        BOOST_CHECK_SMALL(log_size(value) - log10_of(exact) / std::log10(2.0), 0.09);
    }
}

BOOST_AUTO_TEST_CASE(short_decimals_print_short) {
    for (const char* text : {"0.1", "12100", "-0.3", "1e-400", "1.5e20", "0", "inf", "nan", "0.00012"}) {
        for (const int bits : {24, 53, 113, 1000}) BOOST_TEST(to_decimal(from_decimal(text, bits)) == text);
    }
    for (const char* text : {"", "1,5", "1e", " 1", "0x10"})
        BOOST_CHECK_THROW(from_decimal(text, 53), InputError);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(operations_agree_with_wider_mpfr, T, Scalars) {
    const WorkingBits width(200);
    std::mt19937_64 random(2);
    for (int code = 0; code <= static_cast<int>(Op::erf); ++code) {
        const auto op = static_cast<Op>(code);
        for (int trial = 0; trial < 10; ++trial) {
            Mpfr a = abs(random_number(random, scalar_bits<T>(), 0));
            if (op == Op::acosh || op == Op::sech_squared || op == Op::floor) a = ldexp(a, 2);
            const Mpfr b = op == Op::sech_squared ? tanh(a)
                           : op == Op::bessel     ? Mpfr(trial)
                                                  : random_number(random, scalar_bits<T>(), 2);
            const Mpfr found = to_mpfr(ulpine::apply(op, from_mpfr<T>(a), from_mpfr<T>(b)));
            const Mpfr exact = ulpine::apply(op, rounded(a, 400), rounded(b, 400));
            // Library functions are good to a few units; Boost's generic ones to a few tens.
            const int units = std::same_as<T, boost::multiprecision::cpp_bin_float_50> ? 64 : 4;
            BOOST_TEST_INFO("operation " << code << " of " << to_decimal(a) << ", " << to_decimal(b));
            BOOST_CHECK_LE(abs(found / exact - 1), units * to_mpfr(epsilon<T>()));
        }
    }
}

BOOST_AUTO_TEST_CASE(float128_square_root_is_correctly_rounded) {
    std::mt19937_64 random(3);
    for (int trial = 0; trial < 200; ++trial) {
        const Mpfr value = abs(random_number(random, 113, 50));
        BOOST_CHECK_EQUAL(to_mpfr(square_root(from_mpfr<Float128>(value))), sqrt(value));
    }
}

BOOST_AUTO_TEST_CASE(precisions_are_named_and_bounded) {
    for (const char* name : {"float", "double", "long-double", "double-double", "float128", "mpfr:100000"}) {
        BOOST_TEST(Precision::parse(name).name() == name);
    }
    for (const char* name : {"quad", "mpfr:7", "mpfr:", "mpfr:1e3", "mpfr:99999999999999999999"}) {
        BOOST_CHECK_THROW(Precision::parse(name), InputError);
    }
}

BOOST_AUTO_TEST_CASE(an_mpfr_of_53_bits_prints_and_is_limited_as_a_double_is) {
    const WorkingBits width(53);
    for (const auto form : {std::fixed, std::scientific, std::showpos, std::showpoint}) {
        for (const double value : {0.0, 1234.5678, -1e-7, 2.5, 1e22}) {
            for (const int digits : {1, 3, 20}) {
                const auto printed = [&](const auto& number) {
                    return (std::ostringstream()
                            << form << std::setprecision(digits) << std::setw(12) << number)
                        .str();
                };
                BOOST_TEST(printed(Mpfr(value)) == printed(value));
            }
        }
    }
    using Limits = std::numeric_limits<Mpfr>;
    BOOST_TEST((std::ostringstream() << std::setprecision(Limits::max_digits10) << Mpfr(0.1)).str() ==
               "0.10000000000000001");
    BOOST_TEST(Limits::epsilon() == std::numeric_limits<double>::epsilon());
    BOOST_TEST((Limits::min() > 0 && Limits::lowest() == -Limits::max() && is_finite(Limits::max())));
    BOOST_TEST((Limits::max() * 2 == Limits::infinity() && isnan(Limits::quiet_NaN())));
}

BOOST_AUTO_TEST_CASE(a_double_double_converts_to_the_rounded_sum_of_its_parts) {
    std::mt19937_64 random(7);
    for (int round = 0; round < 20000; ++round) {
        const auto high = static_cast<double>(random_number(random, round % 5 == 0 ? 1 : 53, 900));
        const double share = static_cast<double>(random_number(random, round % 7 == 0 ? 2 : 53, 0));
        const double low = std::ldexp(share, std::ilogb(high) - 53 - round % 31);
        Mpfr exact = mpfr_zero(106);
        mpfr_set_d(raw(exact), high, MPFR_RNDN);
        mpfr_add_d(raw(exact), raw(exact), low, MPFR_RNDN);
        BOOST_REQUIRE_EQUAL(to_mpfr(DoubleDouble(Split<double>{high, low})), exact);
    }
}
