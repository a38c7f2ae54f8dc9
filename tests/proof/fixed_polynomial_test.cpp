// Against FLINT's exact polynomials.

#include "lib/proof/detail/fixed_polynomial.hpp"

#include "tests/proof/random.hpp"

namespace ulpine::test {
namespace {

using namespace detail::proof;

constexpr long no_limit = -100'000;

// Runs of ones, lone ones and digits of the largest size find faulty carries.
IntegerPolynomial random_polynomial(Draws& draws, int most_terms) {
    IntegerPolynomial polynomial;
    Integer coefficient;
    const int bits = draws.whole(1, 200), length = draws.whole(0, most_terms), kind = draws.whole(0, 3);
    const int taper = draws.whole(0, 1) * bits;
    for (int k = 0; k < length; ++k) {
        const int width = bits - taper * k / length;
        fmpz_set_si(coefficient, kind == 2 ? draws.whole(0, 1 << 30) : 1);
        fmpz_pow_ui(coefficient, coefficient, 1 + width / 30);
        if (kind < 2) fmpz_mul_2exp(coefficient, coefficient, draws.whole(0, width));
        for (int place = 0; kind == 3 && place <= width / digit_bits; ++place) {
            fmpz_mul_2exp(coefficient, coefficient, digit_bits);
            fmpz_add_ui(coefficient, coefficient, (1 << (digit_bits - 1)) - 1);
        }
        if (kind == 1) fmpz_sub_ui(coefficient, coefficient, 1);
        if (kind != 3 && draws.sign() < 0) fmpz_neg(coefficient, coefficient);
        fmpz_poly_set_coeff_fmpz(polynomial, k, coefficient);
    }
    return polynomial;
}

FixedPolynomial fixed(const IntegerPolynomial& polynomial, long lowest, Bound& lost) {
    std::vector<mpz_class> wholes(polynomial->length);
    std::vector<BinaryNumber> numbers(wholes.size());
    for (std::size_t k = 0; k < wholes.size(); ++k) {
        mpz_ptr whole = wholes[k].get_mpz_t();
        fmpz_get_mpz(whole, polynomial->coeffs + k);
        numbers[k] = {{mpz_limbs_read(whole), mpz_size(whole)}, 0, wholes[k] < 0};
    }
    return {numbers, lowest, lost};
}

// Whether the sizes of the differences of the terms add up to at most `lost`.
bool is_within(const FixedPolynomial& ours, const IntegerPolynomial& exact, const Bound& lost) {
    Ball total, limit;
    for (long k = 0; k < std::max(ours.length(), exact->length); ++k) {
        Ball error = ours.coefficient(k);
        if (k < exact->length) arb_sub_fmpz(error, error, exact->coeffs + k, ARF_PREC_EXACT);
        arb_abs(error, error);
        arb_add(total, total, error, ARF_PREC_EXACT);
    }
    arf_set_mag(&limit->mid, lost);
    return arb_le(total, limit) != 0;
}

BOOST_AUTO_TEST_CASE(fixed_polynomials_are_exact_or_say_what_they_lost) {
    Draws draws(4);
    for (int round = 0; round < 900; ++round) {
        BOOST_TEST_INFO_SCOPE("round " << round);
        const int most_terms = round % 30 < 2 ? 700 : round % 3 == 0 ? 40 : 3;
        const IntegerPolynomial a = random_polynomial(draws, most_terms),
                                b = random_polynomial(draws, most_terms);
        const long lowest = round % 2 == 0 ? no_limit : draws.whole(0, 250);
        const auto check = [&](const IntegerPolynomial& exact, const auto& operation) {
            Bound lost;
            const FixedPolynomial ours = operation(lost);
            BOOST_REQUIRE(is_within(ours, exact, lost));
            BOOST_REQUIRE(lost <= Bound(lowest == no_limit ? 0.0 : 16.0 * most_terms, lowest));
        };
        Bound none;
        const FixedPolynomial x = fixed(a, no_limit, none), y = fixed(b, no_limit, none);
        check(a, [&](Bound& lost) { return fixed(a, lowest, lost); });
        BOOST_REQUIRE(is_within({}, a, x.norm()));

        IntegerPolynomial exact;
        fmpz_poly_derivative(exact, a);
        check(exact, [&](Bound&) { return x.slope(); });
        fmpz_poly_sub(exact, a, b);
        check(exact, [&](Bound& lost) { return FixedPolynomial::sum(x, y, -1, lowest, lost); });
        for (const RowLoops& loops : row_loops()) {
            fmpz_poly_mul(exact, a, b);
            check(exact, [&](Bound& lost) { return FixedPolynomial::product(x, y, lowest, lost, loops); });
            fmpz_poly_sqr(exact, a);
            check(exact, [&](Bound& lost) { return FixedPolynomial::product(x, x, lowest, lost, loops); });
        }

        // A copy is cut, and the original stays whole.
        FixedPolynomial head = x;
        Bound lost;
        head.cut(draws.whole(0, most_terms), lowest, lost);
        BOOST_REQUIRE(is_within(head, a, lost) && is_within(x, a, none));
        for (const long s : {0, 1, 2}) {
            Integer place, value;
            fmpz_set_si(place, s);
            fmpz_poly_evaluate_fmpz(value, a, place);
            BOOST_REQUIRE(arb_contains_fmpz(x.at(to_ball(Interval::of(Mpfr(s))), 2000), value) != 0);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_norm_counts_small_terms_beside_a_large_one) {
    IntegerPolynomial polynomial;
    Integer large;
    fmpz_setbit(large, 4L * digit_bits);
    fmpz_poly_set_coeff_fmpz(polynomial, 0, large);
    fmpz_set_si(large, 15L << (2 * digit_bits - 5));  // just below half a unit of the third row
    for (long k = 1; k < 1 << 20; ++k) fmpz_poly_set_coeff_fmpz(polynomial, k, large);
    Bound none;
    _fmpz_vec_sum(large, polynomial->coeffs, polynomial->length);
    Ball exact;
    arb_set_fmpz(exact, large);
    BOOST_TEST((Bound(exact) <= fixed(polynomial, no_limit, none).norm()));
}

}  // namespace
}  // namespace ulpine::test
