#include "studies/validate/validate.hpp"

#include <cmath>

#include "lib/table/input/array_source.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/oscillator.hpp"

using namespace ulpine;
using namespace ulpine::test;

namespace {

using Trajectory = double (*)(double);

// The verdict on 65 rows of the oscillator, from t = 0 to 8.
Validation validate_rows(Trajectory x, Trajectory v, const ValidateOptions& options = {}) {
    std::vector<double> table;
    for (int row = 0; row <= 64; ++row) table.insert(table.end(), {row / 8.0, x(row / 8.0), v(row / 8.0)});
    const auto column = [&](int index) {
        return ArrayColumn{reinterpret_cast<const char*>(&table[index]), 3 * sizeof(double), {}};
    };
    ArraySource rows({"rows", "arrays", {{"t", ""}, {"x", ""}, {"v", ""}}, {}},
                     {column(0), column(1), column(2)}, 65);
    return validate(oscillator_job().problem, rows, options);
}

double true_x(double t) { return std::sin(t); }
double true_v(double t) { return std::cos(t); }

}  // namespace

BOOST_AUTO_TEST_SUITE(validation)

BOOST_AUTO_TEST_CASE(rounded_true_values_have_all_the_digits_of_a_double) {
    const Validation found = validate_rows(true_x, true_v);
    BOOST_TEST(found.rows == 65);
    BOOST_TEST((found.digits.min > 15.9 && found.digits.min < 16.5), found.digits.min);
    BOOST_TEST((found.limit == Limit::print && found.diagnosis.empty()));
}

BOOST_AUTO_TEST_CASE(a_planted_error_is_measured_and_its_law_is_named) {
    const Validation found =
        validate_rows(true_x, [](double t) { return true_v(t) + 1e-8 * t * t; }, {.trusted_digits = 7});
    BOOST_TEST(std::abs(found.digits.last + std::log10(64e-8)) < 0.01);
    BOOST_TEST(found.variables.at(0).digits.min > 15);
    BOOST_TEST(found.variables.at(1).digits.min == found.digits.min);
    // The last row before the error passes 1e-7, at t = sqrt(10).
    BOOST_TEST(std::stod(found.trusted_until.value()) == 3.125);
    BOOST_TEST((found.growth.law == GrowthLaw::quadratic && found.limit == Limit::truncation));
}

BOOST_AUTO_TEST_CASE(swapped_columns_are_diagnosed_and_can_be_named) {
    const Validation swapped = validate_rows(true_v, true_x);
    BOOST_TEST(!swapped.trusted_until.has_value());
    BOOST_TEST((swapped.diagnosis.at(0).cause == Cause::column_order));
    BOOST_TEST(validate_rows(true_v, true_x, {.columns = {"t", "v", "x"}}).digits.min > 15);
}

BOOST_AUTO_TEST_CASE(another_start_is_diagnosed_and_can_be_taken_from_the_table) {
    const Trajectory x = [](double t) { return true_x(t + 0.001); },
                     v = [](double t) { return true_v(t + 0.001); };
    BOOST_TEST((validate_rows(x, v).diagnosis.at(0).cause == Cause::initial_state));
    BOOST_TEST(validate_rows(x, v, {.start_from_file = true}).digits.min > 14.5);
}

BOOST_AUTO_TEST_CASE(rows_are_judged_up_to_the_first_that_is_no_number) {
    const Validation found = validate_rows(true_x, [](double t) { return t < 4 ? true_v(t) : std::nan(""); });
    BOOST_TEST(found.rows == 32);
    check_contains(found.unread, "row 33");
}

BOOST_AUTO_TEST_SUITE_END()
