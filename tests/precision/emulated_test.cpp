// Emulated formats against the processor's types, and against MPFR with a narrowed exponent range.

#include "precision/emulated.hpp"

#include <boost/test/unit_test.hpp>
#include <cfenv>
#include <random>

#include "precision/errors.hpp"

using namespace ulpine;

namespace {

constexpr std::array modes{MPFR_RNDN, MPFR_RNDZ, MPFR_RNDU, MPFR_RNDD};

// Numbers of a format: near its ends and near 1, and often with few bits set, which makes ties.
class Operands {
public:
    explicit Operands(const Precision& precision)
        : format_(precision, true), random_(precision.bits), top_(std::min(format_.max_exponent, 3000L)) {}

    Mpfr next() {
        const long bits = format_.bits;
        const std::array centres{0L, 0L, top_, 1 - top_, -top_ / 2, top_ / 2, 1 - top_ - bits / 2};
        const long exponent = std::min(
            centres[random_() % centres.size()] + between(-bits - 1, bits + 1) / between(1, 4), top_);
        const long kept = std::min(bits, exponent - (1 - top_) + bits);
        const auto pattern = random_() % 4;
        Mpfr value = mpfr_zero(bits);
        for (long bit = 0; bit < kept; ++bit) {
            const bool is_set = pattern == 0 || (pattern == 1 ? random_() % 2 == 0 : random_() % bits == 0);
            if (bit == 0 || is_set) value += ldexp(rounded(Mpfr(1), 2), static_cast<int>(exponent - bit));
        }
        return random_() % 2 == 0 ? value : Mpfr(-value);
    }

private:
    long between(long least, long most) { return least + static_cast<long>(random_() % (most - least + 1)); }

    detail::Format format_;
    std::mt19937_64 random_;
    long top_;
};

// As the MPFR manual emulates IEEE 754, under mpfr_subnormalize.
template <class Operation>
Mpfr by_mpfr(const Precision& precision, mpfr_rnd_t mode, bool subnormals, Operation operation) {
    Mpfr result = mpfr_zero(precision.bits);
    int error = operation(raw(result), mode);
    if (precision.exponent_width() == 0) return result;
    const long top = 1L << (precision.exponent_width() - 1), emin = mpfr_get_emin(), emax = mpfr_get_emax();
    if (!subnormals && mpfr_regular_p(raw(result)) != 0 && mpfr_get_exp(raw(result)) < 3 - top)
        mpfr_set_zero(raw(result), mpfr_sgn(raw(result)));
    mpfr_set_emin(4 - top - precision.bits);
    mpfr_set_emax(top);
    error = mpfr_check_range(raw(result), error, mode);
    mpfr_subnormalize(raw(result), error, mode);
    mpfr_set_emin(emin);
    mpfr_set_emax(emax);
    return result;
}

bool same_bits(const Mpfr& a, const Mpfr& b) {
    if (mpfr_nan_p(raw(a)) != 0 || mpfr_nan_p(raw(b)) != 0) return mpfr_nan_p(raw(a)) == mpfr_nan_p(raw(b));
    return a == b && mpfr_signbit(raw(a)) == mpfr_signbit(raw(b));
}

// Calls check(name, ours, MPFR's function) for each operation.
template <class T, class Check>
void each_operation(const T& a, const T& b, bool with_functions, Check check) {
    const Mpfr x = to_mpfr(a), y = to_mpfr(b);
    const auto binary = [&](const char* name, const T& ours, auto function) {
        check(name, ours, [&](mpfr_ptr out, mpfr_rnd_t mode) { return function(out, raw(x), raw(y), mode); });
    };
    const auto unary = [&](const char* name, const T& ours, auto function) {
        check(name, ours, [&](mpfr_ptr out, mpfr_rnd_t mode) { return function(out, raw(x), mode); });
    };
    binary("+", a + b, mpfr_add);
    binary("-", a - b, mpfr_sub);
    binary("*", a * b, mpfr_mul);
    binary("/", a / b, mpfr_div);
    unary("sqrt", sqrt(a), mpfr_sqrt);
    if (!with_functions) return;
    binary("pow", pow(a, b), mpfr_pow);
    binary("atan2", atan2(a, b), mpfr_atan2);
    unary("cbrt", cbrt(a), mpfr_cbrt);
    unary("exp", exp(a), mpfr_exp);
    unary("log", log(a), mpfr_log);
    unary("sin", sin(a), mpfr_sin);
    unary("cos", cos(a), mpfr_cos);
    unary("tan", tan(a), mpfr_tan);
    unary("asin", asin(a), mpfr_asin);
    unary("acos", acos(a), mpfr_acos);
    unary("atan", atan(a), mpfr_atan);
    unary("sinh", sinh(a), mpfr_sinh);
    unary("cosh", cosh(a), mpfr_cosh);
    unary("tanh", tanh(a), mpfr_tanh);
    unary("asinh", asinh(a), mpfr_asinh);
    unary("acosh", acosh(a), mpfr_acosh);
    unary("atanh", atanh(a), mpfr_atanh);
    unary("erf", erf(a), mpfr_erf);
}

template <class T>
void check_against_mpfr(const Precision& precision, const NumberOptions& numbers) {
    Emulation emulation(precision, numbers);
    const Emulation::Scope scope(&emulation);
    Operands operands(precision);
    int wrong = 0;
    for (int round = 0; round < 1000 && wrong < 3; ++round) {
        const T a = from_mpfr<T>(operands.next()), b = from_mpfr<T>(operands.next());
        each_operation(a, b, round % 10 == 0, [&](const char* name, const T& ours, const auto& operation) {
            const auto is = [&](mpfr_rnd_t mode) {
                return same_bits(to_mpfr(ours), by_mpfr(precision, mode, numbers.subnormals, operation));
            };
            if (numbers.rounding == Rounding::stochastic ? is(MPFR_RNDU) || is(MPFR_RNDD) || is(MPFR_RNDN)
                                                         : is(modes.at(static_cast<int>(numbers.rounding))))
                return;
            ++wrong;
            BOOST_ERROR(precision.name()
                        << " " << name_of(numbers.rounding) << " " << numbers.subnormals << ": " << a.text()
                        << " " << name << " " << b.text() << " gave " << ours.text());
        });
    }
    BOOST_TEST(wrong == 0);
}

template <class Native>
void check_against_type(const char* name, std::initializer_list<std::pair<Rounding, int>> roundings) {
    using T = Emulated<double>;
    const Precision precision = Precision::parse(name);
    for (const auto& [rounding, mode] : roundings) {
        Emulation emulation(precision, {.rounding = rounding});
        const Emulation::Scope scope(&emulation);
        Operands operands(precision);
        int wrong = 0, infinite = 0, subnormal = 0;
        for (int round = 0; round < 5000; ++round) {
            const T a = from_mpfr<T>(operands.next()), b = from_mpfr<T>(operands.next());
            const volatile auto x = static_cast<Native>(a.held()), y = static_cast<Native>(b.held());
            std::fesetround(mode);
            const std::array<volatile Native, 4> theirs{Native(x + y), Native(x - y), Native(x * y),
                                                        Native(x / y)};
            std::fesetround(FE_TONEAREST);
            const std::array ours{a + b, a - b, a * b, a / b};
            for (std::size_t i = 0; i < ours.size(); ++i) {
                const double value = ours[i].held();
                wrong += same_bits(to_mpfr(value), to_mpfr(static_cast<double>(theirs[i]))) ? 0 : 1;
                infinite += std::isinf(value) ? 1 : 0;
                subnormal += value != 0 && log_size(value) < T::underflow_log_size() - 1 ? 1 : 0;
            }
        }
        BOOST_TEST(wrong == 0, name << " " << name_of(rounding) << ": " << wrong << " differ");
        BOOST_TEST((infinite > 100 && subnormal > 100));
    }
}

// How many standard errors the mean of so many results lies from the exact value.
template <class Draw>
double bias_of(const Draw& draw, const Mpfr& exact) {
    const int count = 20000;
    double sum = 0, squares = 0;
    for (int i = 0; i < count; ++i) {
        const auto error = static_cast<double>(rounded(draw(), 300) / exact - 1);
        sum += error;
        squares += error * error;
    }
    return std::abs(sum) / std::sqrt(squares);
}

template <class T>
void check_unbiased(const char* name) {
    Emulation emulation(Precision::parse(name), {.rounding = Rounding::stochastic, .seed = 7});
    const Emulation::Scope scope(&emulation);
    const WorkingBits wide(300);
    const T tiny = ldexp(T(1.0) / T(5), -scalar_bits<T>()), one = 1.0, seven = -7.0;
    BOOST_TEST(bias_of([&] { return to_mpfr(one + tiny); }, Mpfr(1) + to_mpfr(tiny)) < 4);
    BOOST_TEST(bias_of([&] { return to_mpfr(one - tiny); }, Mpfr(1) - to_mpfr(tiny)) < 4);
    BOOST_TEST(bias_of([&] { return to_mpfr(one / seven); }, Mpfr(-1) / 7) < 4);
    BOOST_TEST(bias_of([&] { return to_mpfr(sqrt(-seven)); }, sqrt(Mpfr(7))) < 4);
    BOOST_TEST(bias_of([&] { return to_mpfr(exp(one)); }, exp(Mpfr(1))) < 4);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(emulated_formats)

BOOST_AUTO_TEST_CASE(three_formats_give_the_bits_of_the_compilers_types) {
#if defined(__FLT16_MANT_DIG__) && (ULPINE_X86 || __GNUC__ > 12)  // g++ 12 has it in C++ only for x86
    check_against_type<_Float16>("binary:11:5", {{Rounding::nearest, FE_TONEAREST}});
#endif
    const auto all = {
        std::pair{Rounding::nearest, FE_TONEAREST}, {Rounding::up, FE_UPWARD}, {Rounding::down, FE_DOWNWARD}};
    check_against_type<float>("binary:24:8", all);
    check_against_type<double>("binary:53:11", all);
}

BOOST_AUTO_TEST_CASE(every_format_and_rounding_agrees_with_mpfr) {
    for (const char* name :
         {"half", "bfloat16", "binary:2:2", "binary:4:4", "binary:25:8", "binary:26:8", "binary:52:11",
          "float", "double", "binary:11:12", "long-double", "float128", "mpfr:70"}) {
        const Precision precision = Precision::parse(name);
        for (int mode = 0; mode < 5; ++mode) {
            for (const bool subnormals : {true, false}) {
                const NumberOptions numbers{.rounding = static_cast<Rounding>(mode),
                                            .subnormals = subnormals};
                if (!conflict_between(precision, numbers).empty()) continue;
                if (Emulation::fits_double(precision, numbers)) {
                    check_against_mpfr<Emulated<double>>(precision, numbers);
                } else {
                    check_against_mpfr<Emulated<Mpfr>>(precision, numbers);
                }
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(stochastic_rounding_has_no_bias) {
    check_unbiased<Emulated<double>>("half");
    check_unbiased<Emulated<double>>("double");
    check_unbiased<Emulated<Mpfr>>("float128");
}

BOOST_AUTO_TEST_CASE(the_test_of_bias_fails_draws_with_one_bit_stuck) {
    const detail::Format half(Precision::parse("half"), true);
    std::mt19937_64 random(1);
    const auto bias_with = [&](std::uint64_t stuck) {
        const auto seventh = [&] {
            const double draw = std::ldexp(static_cast<double>(random() >> 11 | stuck), -53);
            return to_mpfr(detail::rounded_result(Op::divide, 1.0, 7.0, {half, Rounding::stochastic, draw}));
        };
        return bias_of(seventh, rounded(Mpfr(1), 300) / 7);
    };
    BOOST_TEST(bias_with(0) < 4);
    for (const int bit : {52, 51, 50, 49, 48})
        BOOST_TEST(bias_with(std::uint64_t{1} << bit) > 4, "bit " << bit);
}

BOOST_AUTO_TEST_CASE(an_overflow_is_noted_even_where_it_gives_the_largest_number) {
    Emulation emulation(Precision::parse("half"), {.rounding = Rounding::zero});
    const Emulation::Scope scope(&emulation);
    const Emulated<double> largest = 65504.0;
    BOOST_TEST(((largest + 31).held() == 65504 && !emulation.overflowed));
    BOOST_TEST(((largest + 32).held() == 65504 && emulation.overflowed));
}

BOOST_AUTO_TEST_SUITE_END()
